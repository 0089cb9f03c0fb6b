"""Time-varying HAR fits: what leave-one-out and the bootstrap cost beside refitting."""

import csv
import io
import subprocess

import numpy as np
from numpy.typing import NDArray

from . import measure

Array = NDArray[np.float64]

#: One cell of the recovery study at the sample size of Chen et al., with nothing drawn or judged.
CELL = (
    "chen-2013-recovery",
    *("--set", 'sweep={calibration=["manual"], n=[1345]}'),
    *("--set", "figure=[]", "--set", "claim=[]"),
)
FIXED = ("--set", "varying.bandwidth=0.25")
NO_BANDS = ("--set", "varying.bands=false")
GRID = np.arange(1, 13) * 0.05
DRAWS = 199


def ours(replications: int, *settings: str) -> float:
    """CPU seconds for one sample, its simulation included."""
    usage = measure.runner("run", *CELL, *settings, "--reps", str(replications))
    return usage.cpu / replications


def first_sample() -> tuple[Array, Array]:
    command = [str(measure.program()), "simulate", *CELL]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    y = np.array([float(row["y"]) for row in csv.DictReader(io.StringIO(text))])
    means = [np.convolve(y, np.ones(k) / k)[21 : len(y) - 1] for k in (1, 5, 22)]
    return np.column_stack([np.ones(len(y) - 22), *means]), y[22:]


def refit(x: Array, y: Array, share: float) -> float:
    """The leave-one-out criterion, from a weighted fit without each observation."""
    size = len(y)
    reach, errors = int(share * size), np.empty(size)
    for t in range(size):
        rows = np.arange(max(0, t - reach), min(size, t + reach + 1))
        distance = (rows - t) / (share * size)
        design = np.hstack([x[rows], x[rows] * distance[:, None]])
        weighted = design.T * ((1 - distance**2) * (rows != t))
        errors[t] = y[t] - x[t] @ np.linalg.solve(weighted @ design, weighted @ y[rows])[:4]
    return float(np.mean(errors**2))


def run() -> None:
    fit = ours(1000, *FIXED, *NO_BANDS)
    candidate = (ours(500, *NO_BANDS) - fit) / len(GRID)
    draw = (ours(300, *FIXED) - fit) / DRAWS
    measure.line("a local linear fit at 1,323 points", 1e3 * fit, "ms")
    measure.line("leave-one-out, a bandwidth", 1e3 * candidate, "ms", f"{candidate / fit:.2f} fits")
    measure.line("the bootstrap, a draw", 1e3 * draw, "ms", f"{draw / fit:.3f} fits")
    x, y = first_sample()
    seconds, criteria = measure.peer(lambda: [refit(x, y, share) for share in GRID])
    cells = measure.runner("run", *CELL, *NO_BANDS, "--reps", "1").cells
    chosen = next(float(row["value"]) for row in cells if row["statistic"] == "bandwidth")
    each = seconds / len(GRID)
    choices = f"it chooses {GRID[np.argmin(criteria)]:.2f} and we {chosen:.2f}"
    remark = f"{each / candidate:.0f} times ours; {choices}"
    measure.line("NumPy refitting each time, a bandwidth", 1e3 * each, "ms", remark)
