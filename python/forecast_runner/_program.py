"""Finding the program, running it, and passing on what it says."""

import atexit
import functools
import importlib.metadata
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ._errors import InputError, RunError, RunnerError

#: Starts each of the program's own messages. All else on standard error was printed by a function.
SEPARATOR = "\x1e"
#: The seconds that an interrupted run is given to save what it has.
PATIENCE = 10


def program() -> Path:
    """The program that came with the package, or the one that FORECAST_RUNNER_PROGRAM names."""
    if named := os.environ.get("FORECAST_RUNNER_PROGRAM"):
        return Path(named)
    try:
        files = importlib.metadata.files("forecast-runner") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    for file in files:
        if file.name in ("runner", "runner.exe") and (path := Path(str(file.locate()))).is_file():
            return path
    if found := shutil.which("runner"):
        return Path(found)
    raise RunnerError(
        "the program `runner` is not found; install the package with pip, "
        "or give the program's path in FORECAST_RUNNER_PROGRAM"
    )


@functools.cache
def _session_folder() -> str:
    folder, owner = tempfile.mkdtemp(prefix="forecast-runner-"), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:
            shutil.rmtree(folder, ignore_errors=True)

    return folder


def scratch() -> Path:
    """A new folder that lasts until Python exits."""
    return Path(tempfile.mkdtemp(dir=_session_folder()))


@dataclass
class Messages:
    """What one run of the program has said."""

    shows_progress: bool
    #: The result's folder.
    folder: Path | None = None
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    #: The end of what was no message, such as the usage after a wrong flag.
    other: str = ""
    _width: int = 0

    def follow(self, lines: Iterable[str]) -> None:
        for line in lines:
            printed, _, rest = line.partition(SEPARATOR)
            try:
                message = json.loads(rest)
                kind, text = message["kind"], message["text"]
            except (ValueError, TypeError, KeyError):
                printed, kind, text = line, None, ""
            if printed:
                self.other = (self.other + printed)[-2000:]
                self._show("")
                sys.stderr.write(printed)
            if kind == "progress" and self.shows_progress:
                self._show(text)
            elif kind == "notice":
                print(text, file=sys.stderr)
            elif kind == "warning":
                self.warnings.append(text)
            elif kind == "result":
                self.folder = Path(text)
            elif kind == "error":
                self.error = text
        self._show("")

    def _show(self, text: str) -> None:
        """Writes over the line of progress."""
        if text or self._width:
            sys.stderr.write("\r" + text.ljust(self._width) + ("" if text else "\r"))
            sys.stderr.flush()
        self._width = len(text)


def call(arguments: Sequence[str], progress: bool = False) -> Messages:
    """Runs the program to its end, and raises its error if it has one."""
    # A worker is to find the modules that this session finds.
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    try:
        process = subprocess.Popen(
            [program(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "RUNNER_MESSAGES": "json", "PYTHONPATH": path},
            # The terminal's Ctrl-C then reaches it only through this process, and so only once.
            start_new_session=True,
        )
    except OSError as error:
        raise RunnerError(f"cannot start {program()}: {error}") from None
    messages = Messages(progress)
    with process:
        try:
            messages.follow(process.stderr or ())
        except BaseException:
            _stop(process, messages)
            raise
    if process.returncode == 0:
        return messages
    text = messages.error or messages.other.strip().removeprefix("error: ")
    if process.returncode == 2:
        raise InputError(text)
    raise RunError(messages.error or f"the program ended with status {process.returncode}\n{text}")


def _stop(process: "subprocess.Popen[str]", messages: Messages) -> None:
    """Asks the program to stop, and kills it after a while or at a second interrupt."""
    deadline = threading.Timer(PATIENCE, process.kill)
    try:
        deadline.start()
        process.send_signal(signal.SIGTERM)
        messages.follow(process.stderr or ())
        process.wait()
    finally:
        deadline.cancel()
        process.kill()
