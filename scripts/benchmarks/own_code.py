"""A user's function under the program, against a bare loop over the same calls, in Python and in R."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from . import measure

CALLS = 40_000
SIZE = 100
#: Wall times are noisy, so the three ways take turns and each counts with its median.
ROUNDS = 3

#: A function is given as many fits as bring a call nearest to this on the machine at hand.
MICROSECONDS = 100

#: `work` averages the forecasts of FITS autoregressions. Run as a script, a file prints the seconds
#: that a bare loop takes to make so many calls of the function, on samples that are ready.
PYTHON = f"""
import sys, time
import numpy as np

def work(known, horizon, rng):
    y, forecasts = known["y"], []
    for lags in range(1, FITS + 1):
        columns = [y[lag : len(y) - lags + lag + 1] for lag in range(lags)]
        x = np.column_stack([np.ones(len(y) - lags + 1), *columns])
        forecasts.append(x[-1] @ np.linalg.lstsq(x[:-1], y[lags:], rcond=None)[0])
    return sum(forecasts) / len(forecasts)

def empty(known, horizon, rng):
    return 0.0

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    samples = [{{"y": rng.normal(size={SIZE})}} for _ in range(int(sys.argv[1]))]
    began = time.perf_counter()
    for known in samples:
        work(known, 1, rng)
    print(time.perf_counter() - began)
"""
R = f"""
work <- function(known, horizon) {{
  y <- known$y
  mean(vapply(seq_len(FITS), function(lags) {{
    x <- cbind(1, embed(y, lags))
    sum(x[nrow(x), ] * .lm.fit(x[-nrow(x), ], y[-seq_len(lags)])$coefficients)
  }}, 0))
}}

empty <- function(known, horizon) 0

if (sys.nframe() == 0) {{
  samples <- lapply(seq_len(as.integer(commandArgs(TRUE))), function(index) list2DF(list(y = rnorm({SIZE}))))
  cat(system.time(for (known in samples) work(known, 1))[["elapsed"]])
}}
"""


def experiment(file: Path, function: str) -> Path:
    path = file.with_name("own.json")
    model = {"kind": "code", "file": file.name, "function": function}
    table = {
        "name": "own",
        "study": "forecast",
        "figure": [],
        "dgp": {"kind": "ar", "size": SIZE, "coefficients": [0.5]},
        "forecast": {"model": model},
        "method": [{"name": function}],
    }
    path.write_text(json.dumps(table))
    return path


def seconds(file: Path, function: str, calls: int, threads: int) -> float:
    """The wall time of a whole run, with the simulation and the start of its interpreters."""
    flags = ("--reps", str(calls), "--allow-code", "--python", sys.executable)
    command = ("run", str(experiment(file, function)), *flags)
    return measure.runner(*command, threads=threads).wall


def bare_loop(interpreter: str, file: Path, calls: int) -> float:
    return float(subprocess.check_output([interpreter, str(file), str(calls)]))


def calibrate(interpreter: str, file: Path, text: str) -> None:
    """Writes the file with the number of fits whose time is nearest to the one wanted."""

    def gap(fits: int) -> float:
        file.write_text(text.replace("FITS", str(fits)))
        each = min(bare_loop(interpreter, file, 5000) for _ in range(2)) / 5000
        return abs(1e6 * each - MICROSECONDS)

    file.write_text(text.replace("FITS", str(min(range(1, 8), key=gap))))


def language(name: str, interpreter: str, file: Path) -> None:
    rounds = [
        (bare_loop(interpreter, file, CALLS), *(seconds(file, "work", CALLS, n) for n in (1, 2)))
        for _ in range(ROUNDS)
    ]
    bare, one, two = map(statistics.median, zip(*rounds, strict=True))
    start, empty = (seconds(file, "empty", calls, 1) for calls in (1, CALLS))
    measure.line(f"{name}: a call in a bare loop", 1e6 * bare / CALLS, "us")
    remark = f"{one / bare:.2f} times the bare loop, start included"
    measure.line(f"{name}: a call in a run on one thread", 1e6 * one / CALLS, "us", remark)
    remark = f"{one / two:.2f} times as fast as one"
    measure.line(f"{name}: on two threads", 1e6 * two / CALLS, "us", remark)
    measure.line(f"{name}: an empty call", 1e6 * (empty - start) / CALLS, "us")
    measure.line(f"{name}: a run of one call", start, "s")


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, interpreter, file, text in (
            ("Python", sys.executable, Path(folder, "own.py"), PYTHON),
            ("R", "Rscript", Path(folder, "own.R"), R),
        ):
            calibrate(interpreter, file, text)
            language(name, interpreter, file)
