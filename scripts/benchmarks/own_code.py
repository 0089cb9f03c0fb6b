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

#: `work` is least squares on some lags, which takes about 100 microseconds. Run as a script, a file
#: prints the seconds that a bare loop takes to call the function on samples that are ready.
PYTHON = f"""
import sys, time
import numpy as np

def work(known, horizon, rng):
    y, forecasts = known["y"], []
    for lags in (1, 4):
        columns = [y[lag : len(y) - lags + lag + 1] for lag in range(lags)]
        x = np.column_stack([np.ones(len(y) - lags + 1), *columns])
        forecasts.append(x[-1] @ np.linalg.lstsq(x[:-1], y[lags:], rcond=None)[0])
    return sum(forecasts) / len(forecasts)

def empty(known, horizon, rng):
    return 0.0

if __name__ == "__main__":
    function, rng = globals()[sys.argv[1]], np.random.default_rng(1)
    samples = [{{"y": rng.normal(size={SIZE})}} for _ in range({CALLS})]
    began = time.perf_counter()
    for known in samples:
        function(known, 1, rng)
    print(time.perf_counter() - began)
"""
R = f"""
work <- function(known, horizon) {{
  y <- known$y
  mean(vapply(c(1, 2, 4), function(lags) {{
    x <- cbind(1, embed(y, lags))
    sum(x[nrow(x), ] * .lm.fit(x[-nrow(x), ], y[-seq_len(lags)])$coefficients)
  }}, 0))
}}

empty <- function(known, horizon) 0

if (sys.nframe() == 0) {{
  own <- get(commandArgs(TRUE))
  samples <- lapply(seq_len({CALLS}), function(index) list2DF(list(y = rnorm({SIZE}))))
  cat(system.time(for (known in samples) own(known, 1))[["elapsed"]])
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


def language(name: str, interpreter: str, file: Path) -> None:
    loop = [interpreter, str(file), "work"]
    rounds = [
        (float(subprocess.check_output(loop)), *(seconds(file, "work", CALLS, n) for n in (1, 2)))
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
            file.write_text(text)
            language(name, interpreter, file)
