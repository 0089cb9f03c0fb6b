"""Hansen & Dumitrescu's Table 4, against NumPy, Numba and the cost of the random bits."""

from collections.abc import Callable

import numpy as np

from . import linex_numba, linex_numpy
from .linex_numpy import ASYMMETRIES, DISTANCES, Array
from .measure import child_seconds, example, line, older, peer, runner

SIZE, REPLICATIONS = 1_000_000, 200

Replicate = Callable[[int, np.random.Generator], Array]


def nanoseconds(seconds: float, observations: int) -> float:
    """The cost of one observation at one level of d."""
    return 1e9 * seconds / observations / len(DISTANCES)


def random_bits(*arguments: str) -> float:
    """What the bits behind each observation cost, shared among the levels."""
    return nanoseconds(child_seconds([str(example("random_bits")), *arguments]), 100_000_000)


def time_peer(replicate: Replicate, count: int, cells: list[dict[str, str]]) -> float:
    """A peer's cost, without compilation. Its estimates must agree with the runner's."""
    generator = np.random.Generator(np.random.SFC64(1))
    replicate(1000, generator)
    seconds, estimates = peer(lambda: [replicate(SIZE, generator) for _ in range(count)])

    def ours(method: str, statistic: str) -> Array:
        chosen = [row for row in cells if (row["method"], row["statistic"]) == (method, statistic)]
        values = np.array([float(row["value"]) for row in chosen])
        return values.reshape(len(DISTANCES), len(ASYMMETRIES))

    for place, method in enumerate(["innate", "likelihood"]):
        gap = np.mean(estimates, axis=0)[..., place] - ours("", "theta_star") - ours(method, "bias")
        error = np.sqrt(2 * ours(method, "risk_var") / SIZE * (1 / count + 1 / REPLICATIONS))
        if np.any(np.abs(gap) > 4.5 * error):
            raise RuntimeError(f"the peer's {method} estimates differ from the runner's")
    return nanoseconds(seconds, SIZE * count)


def run() -> None:
    command = ("run", "hansen-dumitrescu-2020-table4", "--reps", str(REPLICATIONS))
    usage = runner(*command)
    ours = nanoseconds(usage.cpu, SIZE * REPLICATIONS)
    line("ours, for each observation and level of d", ours, "ns")
    if older():
        then = nanoseconds(runner(*command, program=older()).cpu, SIZE * REPLICATIONS)
        line("the older release", then, "ns", f"{then / ours:.2f} times ours")
    peers: list[tuple[str, Replicate, int]] = [
        ("NumPy", linex_numpy.replicate, 6),
        ("Numba, tuned", linex_numba.replicate, 100),
    ]
    for name, replicate, count in peers:
        theirs = time_peer(replicate, count, usage.cells)
        line(name, theirs, "ns", f"{theirs / ours:.1f} times ours")
    floor = random_bits()
    line("the random bits alone", floor, "ns", f"ours takes {ours / floor:.1f} times this")
    line("the same bits from rand_chacha", random_bits("library"), "ns")
