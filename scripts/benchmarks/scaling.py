"""How time and memory grow when one size of a simulation grows tenfold, and what saving costs."""

import tempfile
from pathlib import Path

from . import measure
from .designs import sweep, validated, window
from .measure import Table

TABLE = ("run", "bai-2025-table2", "--set", "figure=[]", "--set", "case=[]")
SWEEP = ("run", "examples/first-sweep.toml", "--reps", "200")
AGES = ("--set", "sweep.ago={from=1,to=100,step=1}")


def tenfold(label: str, small: tuple[str, ...], large: tuple[str, ...]) -> None:
    """Compares two runs on two threads, the second of which is ten times the job."""
    (first, least), (second, most) = (measure.footprint(*own, threads=2) for own in (small, large))
    measure.row(label, f"{first:.2f} to {second:.2f}", second / first, f"{least:.0f} to {most:.0f}")


def designs(label: str, count: int, small: Table, large: Table) -> None:
    """The same for two experiments, at so many replications."""
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        files = measure.written(small, one), measure.written(large, other)
        tenfold(label, *(("run", file, "--reps", str(count)) for file in files))


def among(count: int) -> Table:
    """A window from 20 to 320 that is validated among so many."""
    lengths = [float(20 + index * 300 // count) for index in range(count)]
    return sweep(window(validated(lengths)), origins=1)


def saving() -> None:
    """Bounds the cost of saving by that of a second run, which reads and writes everything again."""
    with tempfile.TemporaryDirectory() as out:
        command = [str(measure.program()), *TABLE, "--reps", "5000", "--threads", "1", "--out", out]
        first = measure.child_seconds(command)
        chunks = next(Path(out).glob("*/chunks/*.bin"))
        # Bytes at the end that belong to no chunk make the next run write the whole store anew.
        with chunks.open("ab") as store:
            store.write(b"torn")
        second = measure.child_seconds(command)
    label = "reading and rewriting the store and the results of Bai et al.'s Table 2"
    measure.line(label, 100 * second / first, "%", "of the run")


def run() -> None:
    measure.table("ten times the", "CPU seconds:", "times as long:", "peak MB:")
    rolling = window(60)
    for size, count in (400, 80_000), (4000, 8000):
        both = (sweep(rolling, rows, origins=1) for rows in (size, 10 * size))
        designs(f"rows, from {size:,}", count, *both)
    for origins, count in (1000, 8000), (10_000, 800):
        both = (sweep(rolling, 100, origins=own) for own in (origins, 10 * origins))
        designs(f"origins, from {origins:,}", count, *both)
    designs("candidates, from 30", 4000, among(30), among(300))
    tenfold("replications, from 1,000", (*TABLE, "--reps", "1000"), (*TABLE, "--reps", "10000"))
    jumps = (f"sweep.jump={{from=0.01,to={top},step=0.01}}" for top in (0.1, 1))
    tenfold("cells, from 1,000", *((*SWEEP, *AGES, "--set", own) for own in jumps))
    saving()
