"""A scratch folder in which to run the program as from a shell."""

import json
import shlex
import subprocess
import sys
import textwrap
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from forecast_runner._program import program

REPOSITORY = Path(__file__).parents[2]
ALLOW = f"--allow-code --python {shlex.quote(sys.executable)}"


def simulation(*models: dict[str, Any], **keys: object) -> dict[str, Any]:
    """A small experiment with a built-in method `ols`, and a method `m0`, `m1`, ... for each model."""
    own = [{"name": f"m{index}", "model": model} for index, model in enumerate(models)]
    return {
        "name": "own",
        "study": "forecast",
        "replications": 20,
        "figure": [],
        "dgp": {"kind": "ar", "size": 30, "coefficients": [0.5]},
        "forecast": {"model": {"kind": "ar"}},
        "method": [{"name": "ols"}, *own],
        **keys,
    }


def code(file: str, function: str = "f", /, **keys: object) -> dict[str, Any]:
    return {"kind": "code", "file": file, "function": function, **keys}


def both(py: str, R: str) -> pytest.MarkDecorator:
    """Runs a test once for each language, with the name of a file of that text in `file`."""
    texts = [("mine.py", py), ("mine.R", R)]
    return pytest.mark.parametrize("file", texts, ids=["python", "r"], indirect=True)


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(process: int) -> bool:
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True).stdout
    return bool(state.strip()) and not state.strip().startswith(b"Z")


class Workspace:
    def __init__(self, path: Path) -> None:
        self.path = path

    def write(self, name: str, content: str | dict[str, Any]) -> None:
        text = (
            textwrap.dedent(content) if isinstance(content, str) else json.dumps(content, indent=1)
        )
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(text, "utf-8")

    def read(self, name: str) -> str:
        return (self.path / name).read_text()

    def start(self, arguments: str) -> "subprocess.Popen[str]":
        return subprocess.Popen(
            [program(), *shlex.split(arguments)],
            cwd=self.path,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, arguments: str, status: int = 0) -> str:
        """Runs the program, requires the exit status, and gives all that it printed."""
        with self.start(arguments) as process:
            output = process.communicate(timeout=300)[0]
        assert process.returncode == status, output
        return output
