"""Bai, Peng, Shi & Yao's Tables 2 and S2: the program against NumPy and Numba."""

import math

from . import measure, tvp_numba, tvp_numpy

#: The 84 designs and horizons of the printed tables, which is what the peers compute.
TABLES = (
    *("run", "bai-2025-table2", "bai-2025-tableS2"),
    *("--set", "sweep.look_ahead=[false]", "--set", "case=[]"),
)
REPLICATIONS = 3000


def disagreement(ours: measure.Usage, theirs: tvp_numpy.Losses) -> str:
    """The root mean square of the gaps in standard errors, which is near 1 if both do the same job."""
    ratios = (row for row in ours.cells if row["statistic"] == "loss_ratio")
    rows: dict[tuple[str, ...], dict[str, str]] = {
        (row["dgp"], row["T"], row["h"], "stale", row["method"]): row for row in ratios
    }
    squares = [
        (float(rows[cell]["value"]) - ratio) ** 2 / (float(rows[cell]["mcse"]) ** 2 + error**2)
        for cell, ratio, error in tvp_numpy.loss_ratios(theirs)
    ]
    return f"values agree to {math.sqrt(sum(squares) / len(squares)):.2f} standard errors (rms)"


def run() -> None:
    ours = measure.runner(*TABLES, "--reps", str(REPLICATIONS))
    each = ours.cpu / REPLICATIONS
    measure.line("ours, a replication of all 84 cells", 1e3 * each, "ms")
    plain = measure.runner(*TABLES, "--reps", str(REPLICATIONS), "--no-simd").cpu / REPLICATIONS
    measure.line("ours with `--no-simd`", 1e3 * plain, "ms", f"{plain / each:.1f} times ours")
    tvp_numba.simulate(tvp_numba.LANES)  # Compiling is not counted.
    for name, count, work in (
        ("NumPy", 1000, tvp_numpy.simulate),
        ("Numba, tuned", 2048, tvp_numba.simulate),
    ):
        seconds, losses = measure.peer(lambda: work(count))  # noqa: B023
        remark = f"{seconds / count / each:.1f} times ours; {disagreement(ours, losses)}"
        measure.line(name, 1e3 * seconds / count, "ms", remark)
