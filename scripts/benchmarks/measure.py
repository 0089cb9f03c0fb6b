"""Timing the release build and its peers."""

import csv
import functools
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
T = TypeVar("T")


@dataclass(frozen=True)
class Usage:
    """What one whole run of the program took, from start-up to its last file, and what it found."""

    cpu: float
    wall: float
    cells: list[dict[str, str]]


@functools.cache
def program() -> Path:
    """Builds the release binary."""
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "runner"


def child_seconds(command: list[str]) -> float:
    """Runs a command, and returns the CPU seconds that it took."""
    before = os.times()
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    after = os.times()
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def runner(*arguments: str, threads: int = 1) -> Usage:
    """Times `runner ARGUMENTS` into a fresh folder."""
    with tempfile.TemporaryDirectory() as out:
        command = [str(program()), *arguments, "--out", out, "--threads", str(threads)]
        began = time.perf_counter()
        cpu = child_seconds(command)
        wall = time.perf_counter() - began
        tables = [path.read_text().splitlines() for path in sorted(Path(out).glob("*/cells.csv"))]
        return Usage(cpu, wall, [row for lines in tables for row in csv.DictReader(lines)])


def peer(work: Callable[[], T]) -> tuple[float, T]:
    """The CPU seconds that `work` takes in this process, and its result."""
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def line(label: str, value: float, unit: str, remark: str = "") -> None:
    """Prints one figure."""
    print(f"{label:<46}{value:>10.3f} {unit:<8}{remark}".rstrip(), flush=True)
