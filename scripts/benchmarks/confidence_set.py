"""The model confidence set against arch's, and its growth with the number of forecasts.

Our time is that of a whole `runner compare`, which starts a process, reads a file and writes a
result. arch's is that of `MCS.compute` alone, on losses already in memory.
"""

import tempfile
from pathlib import Path

import numpy as np
from arch.bootstrap import MCS
from numpy.typing import NDArray

from . import measure

BLOCK = 10
DRAWS = 10_000
REPEATS = 3


def forecast_errors(rows: int, methods: int) -> NDArray[np.float64]:
    """Errors with a shared part, and a part of their own that grows from method to method."""
    rng = np.random.default_rng(1)
    own = rng.standard_normal((rows, methods)) * np.linspace(0.5, 0.6, methods)
    errors: NDArray[np.float64] = (rng.standard_normal((rows, 1)) + own).round(6)
    return errors


def ours(errors: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
    """The CPU seconds of one comparison, and each method's p-value."""
    names = ",".join(f"m{index}" for index in range(errors.shape[1]))
    tests = f'tests={{ run = "mcs", block = {BLOCK}, draws = {DRAWS}, points = 0 }}'
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "forecasts.csv"
        table = np.column_stack([np.zeros(len(errors)), errors])
        np.savetxt(file, table, "%.6f", ",", header=f"actual,{names}", comments="")
        flags = ["--actual", "actual", "--benchmark", "m0", "--set", tests]
        runs = [measure.runner("compare", str(file), *flags) for _ in range(REPEATS)]
    p_values = [float(row["value"]) for row in runs[0].cells if row["statistic"] == "mcs_p"]
    return sum(usage.cpu for usage in runs) / REPEATS, np.array(p_values)


def against_arch(rows: int, methods: int) -> float:
    """Prints both times and their ratio, and gives ours."""
    errors = forecast_errors(rows, methods)
    seconds, p_values = ours(errors)
    peer = MCS(errors**2, 0.05, DRAWS, BLOCK, "r", seed=1)
    theirs, _ = measure.peer(peer.compute)
    gap = np.abs(peer.pvalues.sort_index()["Pvalue"].to_numpy() - p_values).max()
    design = f"{rows} forecasts, {methods} methods"
    measure.line(f"{design}: runner", seconds, "CPU s")
    remark = f"{theirs / seconds:.1f} times ours; p-values within {gap:.3f}"
    measure.line(f"{design}: arch", theirs, "CPU s", remark)
    return seconds


def run() -> None:
    """Ten years of daily forecasts, with few methods and with many; then ten times as long."""
    usual = against_arch(2_600, 10)
    against_arch(2_600, 50)
    measure.line("ten times the forecasts", against_arch(26_000, 10) / usual, "times")
