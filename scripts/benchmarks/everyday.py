"""Ordinary sweeps of least squares, against Numba with running sums."""

import math
import tempfile
from collections.abc import Callable

import numpy as np

from . import everyday_numba as numba
from . import measure
from .designs import ar, decay, sweep, validated, window
from .everyday_numba import ALL, Array
from .measure import Table

WINDOWS = [float(length) for length in range(20, 201, 10)]
DECAYS = [0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999]
PENALTIES = [0.01, 0.03, 0.1, 0.3, 1.0, 3.0]

Peer = Callable[[np.random.Generator, int], Array]


def compared(order: int, size: int, origins: int, *candidates: tuple[float, float, float]) -> Peer:
    """The peer of a method whose candidates are each a window, a decay and a penalty."""
    table = np.array(candidates, dtype=float)
    return lambda rng, count: numba.compared(rng, count, order, size, origins, table)


#: Each sweep, its peer, and the replications that we run. The peer runs an eighth as many.
SWEEPS: dict[str, tuple[Table, Peer, int]] = {
    "rolling AR(2), 200 origins": (sweep(window(60)), compared(2, 400, 200, (60, 1, 0)), 120_000),
    "rolling HAR, 500 origins": (
        sweep(window(250), 1000, model={"kind": "har"}, origins=500),
        compared(0, 1000, 500, (250, 1, 0)),
        40_000,
    ),
    "a window validated among 19": (
        sweep(window(validated(WINDOWS)), origins=1),
        compared(2, 400, 1, *((length, 1, 0) for length in WINDOWS)),
        32_000,
    ),
    "a decay validated among 10": (
        sweep(decay(validated(DECAYS)), origins=1),
        compared(2, 400, 1, *((ALL, factor, 0) for factor in DECAYS)),
        32_000,
    ),
    "discounted AR(2), 200 origins": (
        sweep(decay(0.98)),
        compared(2, 400, 200, (ALL, 0.98, 0)),
        120_000,
    ),
    "AR(4) iterated 6 steps, 200 origins": (
        sweep(window(100), model=ar(4), horizon=6, steps="iterated"),
        lambda rng, count: numba.iterated(rng, count, 4, 400, 200, 6, 100),
        48_000,
    ),
    "a window retuned at each of 200 origins": (
        sweep(window(validated(WINDOWS[::2], last=40, retune=1))),
        lambda rng, count: numba.retuned(rng, count, 400, 200, 40, np.array(WINDOWS[::2])),
        24_000,
    ),
    "ridge AR(8), its penalty validated among 6": (
        sweep({"model": {**ar(8), "penalty": validated(PENALTIES)}}, model=ar(8), origins=1),
        compared(8, 400, 1, *((ALL, 1, penalty) for penalty in PENALTIES)),
        12_000,
    ),
}


def gap(ours: measure.Usage, losses: Array) -> float:
    """The distance between the two sides' loss ratios, in standard errors."""
    row = next(r for r in ours.cells if (r["method"], r["statistic"]) == ("local", "loss_ratio"))
    benchmark, own = losses.T
    ratio = own.mean() / benchmark.mean()
    error = (own - ratio * benchmark).std() / benchmark.mean() / math.sqrt(len(own))
    return float(abs(float(row["value"]) - ratio) / math.hypot(error, float(row["mcse"])))


def run() -> None:
    measure.table("sweep", "ours, µs:", "Numba, µs:", "times as fast:", "gap, in standard errors:")
    rng = np.random.default_rng(1)
    for name, (experiment, peer, count) in SWEEPS.items():
        with tempfile.TemporaryDirectory() as folder:
            ours = measure.runner("run", measure.written(experiment, folder), "--reps", str(count))
        peer(rng, 1)  # Compiling is not counted.
        seconds, losses = measure.peer(lambda: peer(rng, count // 8))  # noqa: B023
        each, theirs, apart = ours.cpu / count, seconds / len(losses), gap(ours, losses)
        measure.row(name, 1e6 * each, 1e6 * theirs, theirs / each, f"{apart:.1f}")
        if apart > 4.5:
            raise RuntimeError(f"{name}: the peer's loss ratio differs from the program's")
