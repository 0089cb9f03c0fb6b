"""How a backtest's time and memory grow with the rows of its file."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from . import measure

EXPERIMENT = """
name = "growth"
study = "forecast"
figure = []
data = { files = ["rows.csv"], series = { y = "ln(c0)", x = "mean(diff(c1), 5)" } }
forecast = { target = "y", model = { kind = "har" }, %s }
method = [{ name = "ols" }, %s]
"""
LOCAL = '{ name = "local", weights = { kind = "state", variable = "x", bandwidth = 1 } }'


def usage(folder: Path, settings: tuple[str, str]) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of one run."""
    (folder / "growth.toml").write_text(EXPERIMENT % settings)
    command = [str(measure.program()), "run", "growth.toml", "--force", "--threads", "1"]
    quiet = subprocess.DEVNULL
    # The program's own peak: a forked child would start from this process's.
    peak = 0
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as child:
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            for line in Path(f"/proc/{child.pid}/status").read_text().splitlines():
                peak = int(line.split()[1]) if line.startswith("VmHWM") else peak
            time.sleep(0.002)
    if ended[1] != 0:
        raise RuntimeError(f"the backtest with {settings} failed")
    return ended[2].ru_utime + ended[2].ru_stime, peak / 1024


def run() -> None:
    """Runs four backtests on 6,000 and on 60,000 rows of 40 columns."""
    found: dict[tuple[str, int], list[tuple[float, float]]] = {}
    for rows in 6_000, 60_000:
        values = np.random.default_rng(1).lognormal(size=(rows, 40))
        table = pd.DataFrame(values, pd.date_range("1850-01-01", periods=rows)).add_prefix("c")
        # Each job, and the factor by which its arithmetic grows: a state kernel weighs every
        # pair anew at each origin.
        jobs = {
            ("reading, 20 origins", 10): (f"initial = {rows - 25}", LOCAL),
            ("rolling sample", 10): (f"initial = {rows // 2}, window = 1000", LOCAL),
            ("expanding, OLS", 10): (f"initial = {rows // 2}", ""),
            ("expanding, kernel", 100): (f"initial = {rows // 2}", LOCAL),
        }
        with tempfile.TemporaryDirectory() as folder:
            table.to_csv(Path(folder) / "rows.csv", index_label="date", float_format="%.6f")
            for job, settings in jobs.items():
                found.setdefault(job, []).append(usage(Path(folder), settings))
    for (name, need), (small, large) in found.items():
        remark = f"{small[0]:.2f} s to {large[0]:.2f} s; the job grows {need} times"
        measure.line(f"{name}: time at 10x rows", large[0] / small[0], "x", remark)
        remark = f"{small[1]:.0f} MB to {large[1]:.0f} MB"
        measure.line(f"{name}: memory at 10x rows", large[1] / small[1], "x", remark)
