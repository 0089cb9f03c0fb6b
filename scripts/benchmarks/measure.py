"""Timing the program and its peers, and printing the figures."""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
T = TypeVar("T")

#: A table of an experiment file, or the whole of one.
Table = dict[str, Any]

#: Runs a command from a fresh interpreter, so that it inherits no large peak of memory.
PEAK = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], capture_output=True, check=True);"
    "usage = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)"
)

_programs: dict[str, Path] = {}
_headers: list[str] = []


@dataclass(frozen=True)
class Usage:
    """What one whole run of the program took, from start-up to its last file, and what it found."""

    cpu: float
    wall: float
    cells: list[dict[str, str]]


def choose(current: Path | None, earlier: Path | None) -> None:
    """Names the program to time, and an older release's."""
    named = {"current": current, "older": earlier}
    _programs.update({role: path.resolve() for role, path in named.items() if path})


def _built(*target: str) -> Path:
    subprocess.run(["cargo", "build", "--release", "--quiet", *target], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"


def program() -> Path:
    """The program that was named, or else the release build."""
    if "current" not in _programs:
        _programs["current"] = _built() / "runner"
    return _programs["current"]


def older() -> Path | None:
    """An older release's program, if one was named."""
    return _programs.get("older")


def example(name: str) -> Path:
    """Builds one of the crates' examples."""
    return _built("--example", name) / "examples" / name


def children_seconds() -> float:
    """The CPU seconds of all child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def child_seconds(command: list[str]) -> float:
    """Runs a command, and returns the CPU seconds that it took."""
    before = children_seconds()
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return children_seconds() - before


def _command(arguments: tuple[str, ...], out: str, threads: int, path: Path | None) -> list[str]:
    return [str(path or program()), *arguments, "--out", out, "--threads", str(threads)]


def runner(*arguments: str, threads: int = 1, program: Path | None = None) -> Usage:
    """Times `runner ARGUMENTS` into a fresh folder."""
    with tempfile.TemporaryDirectory() as out:
        command = _command(arguments, out, threads, program)
        began = time.perf_counter()
        cpu = child_seconds(command)
        wall = time.perf_counter() - began
        tables = [path.read_text().splitlines() for path in sorted(Path(out).glob("*/cells.csv"))]
        return Usage(cpu, wall, [row for lines in tables for row in csv.DictReader(lines)])


def footprint(*arguments: str, threads: int = 1) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of `runner ARGUMENTS`."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-S", "-c", PEAK, *_command(arguments, out, threads, None)]
        seconds, peak = subprocess.check_output(command, cwd=ROOT).split()
    return float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def written(experiment: Table, folder: str) -> str:
    """Writes a forecast experiment without figures into a folder, and gives the file's path."""
    path = Path(folder) / "timed.json"
    path.write_text(json.dumps({"name": "timed", "study": "forecast", "figure": [], **experiment}))
    return str(path)


def replication(experiment: Table, seconds: float = 0.4) -> float:
    """The CPU seconds that one more replication takes, from a run of about so many `seconds`."""
    with tempfile.TemporaryDirectory() as folder:
        file = written(experiment, folder)

        def spent(count: int) -> float:
            return runner("run", file, "--reps", str(count)).cpu

        start, count = spent(8), 40
        while (more := spent(count) - start) < 0.6 * seconds:
            count = 8 * round(count / 8 * min(20, seconds / max(more, 1e-3)))
        return more / (count - 8)


def peer(work: Callable[[], T]) -> tuple[float, T]:
    """The CPU seconds that `work` takes in this process, and its result."""
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def heading(name: str) -> None:
    """Begins the figures of a part."""
    _headers.clear()
    print(f"\n### `{name}`", flush=True)


def table(*headers: str) -> None:
    """Begins a table. A header that ends in a colon is that of a column of numbers."""
    _headers[:] = headers
    print()
    row(*(header.removesuffix(":") for header in headers))
    row(*("--:" if header.endswith(":") else "---" for header in headers))


def figure(value: float) -> str:
    """A number to three digits, without an exponent."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def row(*cells: str | float) -> None:
    """Prints a row of the table that was begun last."""
    texts = (cell if isinstance(cell, str) else figure(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def line(label: str, value: float, unit: str, remark: str = "") -> None:
    """Prints one figure, in a table of such figures."""
    headers = ["what", "figure:", "remark"]
    if _headers != headers:
        table(*headers)
    row(label, f"{figure(value)} {unit}", remark)
