"""Bai, Peng, Shi & Yao's Tables 2 and S2: the program against NumPy and Numba, and on two threads."""

import math
from concurrent.futures import ThreadPoolExecutor

from . import measure, tvp_numba, tvp_numpy

#: The 84 designs and horizons of the printed tables, which is what the peers compute.
TABLES = ("run", "bai-2025-table2", "bai-2025-tableS2", "--set", "sweep.look_ahead=[false]")
REPLICATIONS = 5000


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
    measure.line("runner, a replication of all 84 cells", 1e3 * each, "ms")
    plain = measure.runner(*TABLES, "--reps", str(REPLICATIONS), "--no-simd")
    measure.line("runner --no-simd", 1e3 * plain.cpu / REPLICATIONS, "ms")
    tvp_numba.simulate(tvp_numba.LANES)  # Compiling is not counted.
    for name, count, work in (
        ("NumPy", 2000, tvp_numpy.simulate),
        ("Numba", 4992, tvp_numba.simulate),
    ):
        seconds, losses = measure.peer(lambda: work(count))  # noqa: B023
        remark = f"{seconds / count / each:.1f} times ours; {disagreement(ours, losses)}"
        measure.line(name, 1e3 * seconds / count, "ms", remark)
    threads(REPLICATIONS, 7)
    threads(10 * REPLICATIONS, 2)


def threads(replications: int, rounds: int) -> None:
    """Two threads against one, and two separate runs at once, which show what the second core is worth."""

    def wall(threads: int) -> float:
        return measure.runner(*TABLES, "--reps", str(replications), threads=threads).wall

    with ThreadPoolExecutor(2) as pool:
        times = [(wall(1), wall(2), max(pool.map(wall, (1, 1)))) for _ in range(rounds)]
    one, two, both = (min(own) for own in zip(*times, strict=True))
    remark = (
        f"{one:.2f} s to {two:.2f} s, best of {rounds}; separate runs gain {2 * one / both:.2f}"
    )
    measure.line(f"two threads, {replications} replications", one / two, "times", remark)
