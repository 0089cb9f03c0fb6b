"""HAR backtests: against an older release, and as their file grows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from . import measure
from .designs import decay, validated, window
from .measure import Table

STATE: Table = {"weights": {"kind": "state", "variable": "x", "bandwidth": 1}}
WINDOWS = window(validated([float(length) for length in range(100, 1001, 50)]))
DECAYS = decay(validated([0.95, 0.96, 0.97, 0.98, 0.985, 0.99, 0.993, 0.995, 0.997, 0.999]))


def write_rows(folder: str, rows: int) -> None:
    """Writes a file with two positive columns, the first of which is persistent."""
    logarithms = np.random.default_rng(1).standard_normal((rows, 2))
    logarithms[:, 0] += np.convolve(logarithms[::-1, 1], 0.3 * 0.95 ** np.arange(200))[:rows]
    table = pd.DataFrame(np.exp(logarithms), pd.date_range("1850-01-01", periods=rows))
    table.add_prefix("c").to_csv(Path(folder) / "rows.csv", index_label="date", float_format="%.6g")


def command(folder: str, local: Table, **forecast: int) -> tuple[str, str]:
    """The arguments that run least squares and one other method on that file."""
    experiment = {
        "data": {"files": ["rows.csv"], "series": {"y": "ln(c0)", "x": "mean(diff(c1), 5)"}},
        "forecast": {"target": "y", "model": {"kind": "har"}, **forecast},
        "method": [{"name": "ols"}, {"name": "local", **local}],
    }
    return "run", measure.written(experiment, folder)


def against_older(folder: str) -> None:
    """Times whole runs on 6,000 rows, and requires the two programs' losses to agree."""
    measure.table("on 6,000 rows", "ours, s:", "older release, s:", "times as fast:")
    for name, local, initial in (
        ("a window of 1,000, from 5,000 origins", window(1000), 1000),
        ("a window validated among 19, from 3,000 origins", WINDOWS, 3000),
        ("a decay validated among 10, from 3,000 origins", DECAYS, 3000),
    ):
        arguments = command(folder, local, initial=initial)
        ours = min((measure.runner(*arguments) for _ in range(3)), key=lambda own: own.cpu)
        if not (older := measure.older()):
            measure.row(name, ours.cpu, "", "")
            continue
        runs = (measure.runner(*arguments, program=older) for _ in range(3))
        theirs = min(runs, key=lambda own: own.cpu)
        measure.row(name, ours.cpu, theirs.cpu, theirs.cpu / ours.cpu)
        losses = [
            [float(row["value"]) for row in own.cells if row["statistic"] == "mean_loss"]
            for own in (ours, theirs)
        ]
        if not (losses[0] and np.allclose(losses[0], losses[1], rtol=1e-9, atol=0)):
            raise RuntimeError(f"{name}: the two programs' losses differ: {losses}")


def run() -> None:
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
        files = {small: 6_000, large: 60_000}
        for folder, rows in files.items():
            write_rows(folder, rows)
        against_older(small)
        measure.table("from 6,000 to 60,000 rows", "CPU seconds:", "times as long:", "peak MB:")
        for name, local, sample in (
            ("a window of 1,000", window(1000), {}),
            ("a window validated among 19", WINDOWS, {}),
            ("state weights on a rolling sample", STATE, {"window": 1000}),
        ):
            (first, least), (second, most) = (
                measure.footprint(*command(folder, local, initial=rows // 2, **sample))
                for folder, rows in files.items()
            )
            seconds, peaks = f"{first:.2f} to {second:.2f}", f"{least:.0f} to {most:.0f}"
            measure.row(name, seconds, second / first, peaks)
