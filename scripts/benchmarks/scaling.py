"""How time and memory grow with the sample size, the replications and the cells, and what saving costs."""

import subprocess
import sys
import tempfile
from pathlib import Path

from . import measure

ONE_CELL = (
    "--set",
    'sweep.dgp=["V1"]',
    "--set",
    "sweep.h=[1]",
    "--set",
    "sweep.look_ahead=[false]",
)
TABLE = ("run", "bai-2025-table2", "--set", "figure=[]")
SWEEP = (
    "run",
    "examples/first-sweep.toml",
    "--reps",
    "400",
    "--set",
    "sweep.ago={from=1,to=100,step=1}",
)

#: Run in a fresh interpreter, whose children's peak memory is then this one run's.
PEAK = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], capture_output=True, check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def megabytes(*arguments: str) -> float:
    """The peak resident memory of a run on two threads."""
    with tempfile.TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-S",
            "-c",
            PEAK,
            str(measure.program()),
            *arguments,
            "--threads",
            "2",
            "--out",
            out,
        ]
        peak = int(
            subprocess.run(command, cwd=measure.ROOT, capture_output=True, check=True).stdout
        )
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def tenfold(label: str, small: tuple[str, ...], large: tuple[str, ...]) -> None:
    """Compares two runs, the second of which is ten times the job."""
    first, second = measure.runner(*small).cpu, measure.runner(*large).cpu
    remark = (
        f"{first:.2f} s to {second:.2f} s; {megabytes(*small):.0f} MB to {megabytes(*large):.0f} MB"
    )
    measure.line(label, second / first, "times", remark)


def saving() -> None:
    """Bounds the cost of saving by that of a second run, which reads and writes everything again."""
    with tempfile.TemporaryDirectory() as out:
        command = [
            str(measure.program()),
            *TABLE,
            "--reps",
            "50000",
            "--threads",
            "1",
            "--out",
            out,
        ]
        first = measure.child_seconds(command)
        chunks = next(Path(out).glob("*/chunks/*.bin"))
        # Bytes at the end that belong to no chunk make the next run write the whole store anew.
        with chunks.open("ab") as store:
            store.write(b"torn")
        second = measure.child_seconds(command)
    measure.line(
        "reading and rewriting the store and results", 100 * second / first, "%", "of the run"
    )


def run() -> None:
    sizes = [
        (*TABLE, *ONE_CELL, "--reps", "50000", "--set", f"sweep.T=[{size}]") for size in (400, 4000)
    ]
    tenfold("T from 400 to 4,000", *sizes)
    tenfold("replications from 5,000 to 50,000", TABLE, (*TABLE, "--reps", "50000"))
    sweeps = [(*SWEEP, "--set", f"sweep.jump={{from=0.01,to={top},step=0.01}}") for top in (0.1, 1)]
    tenfold("cells from 1,000 to 10,000", *sweeps)
    saving()
