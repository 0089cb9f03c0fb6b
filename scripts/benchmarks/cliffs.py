"""One change at a time to a base sweep: its time against the arithmetic that it needs.

The base is least squares and a window of 60 on an AR(2), with 400 rows and 200 origins. The
arithmetic is counted from the design alone: the draws, running sums wherever the weights allow them,
and one solve for each origin and candidate.
"""

from . import measure
from .designs import AR2, ar, decay, sweep, validated, window
from .measure import Table

ROWS, ORIGINS = 400, 200
#: ChaCha8 takes 400 integer operations for 8 draws. An exponential takes about 25 operations.
DRAW, EXPONENTIAL = 50, 25
WINDOWS = [float(length) for length in range(20, 201, 10)]
WINDOW = window(60)


def products(size: int) -> float:
    """The sums of a regression on so many coefficients."""
    return size * (size + 3) / 2


def sums(size: int, rows: float = ROWS + ORIGINS, powers: int = 1) -> float:
    """A pass over the pairs, under each of so many powers of the lag."""
    return 2 * products(size) * rows * powers


def fits(size: int, count: float = ORIGINS, powers: int = 1) -> float:
    """So many systems that are set up from sums, solved, and scored."""
    solve = size**3 / 3 + 2 * size**2 + 2 * size
    return count * (products(size) * (3 * powers - 2) + solve + 3)


def both(size: int = 3, origins: int = ORIGINS, period: float = DRAW + 4) -> float:
    """The path, one pass, and the fits of least squares and of one other method."""
    return period * (ROWS + origins) + sums(size, ROWS + origins) + 2 * fits(size, origins)


def regret(size: int) -> float:
    """61 Epanechnikov candidates, and a pilot with twice the coefficients."""
    return (
        both(size) + sums(size, powers=4) + fits(size, 61 * ORIGINS, 3) + fits(2 * size, powers=3)
    )


def kernel(name: str, bandwidth: float | Table = 60) -> Table:
    """A method with a kernel in time, whose fixed bandwidth is in periods."""
    unit = {} if isinstance(bandwidth, dict) else {"unit": "periods"}
    return {"weights": {"kind": "time", "kernel": name, "bandwidth": bandwidth, **unit}}


def processed(**step: float | str) -> Table:
    """The base with one step of post-processing."""
    return {**sweep(WINDOW), "postprocess": [{"of": ["ols", "local"], **step}]}


BASE = both()
REGRET = kernel("epanechnikov", {"rule": "regret", "from": 1, "to": 7, "step": 0.1})
LEFT_OUT = {"rule": "leave-one-out", "values": [0.1, 0.2, 0.3, 0.4, 0.5]}
GARCH = {"kind": "garch", "omega": 0.05, "alpha": 0.08, "beta": 0.87}
PAIR = {"kind": "var", "coefficients": [[0.5, 0.1], [0.2, 0.4]]}
VAR = {"kind": "var", "series": ["y1", "y2"], "order": 1}
STUDENT = {**AR2, "innovation": {"kind": "t", "degrees": 6}}
STATE = {"weights": {"kind": "state", "variable": "y", "bandwidth": 1}}
#: The mean number of pairs at an origin, and at one of a validation sample.
PAIRS, VALIDATED = ROWS + ORIGINS / 2, ROWS / 2

CHANGES: dict[str, tuple[Table, float]] = {
    "a third lag": (sweep(WINDOW, model=ar(3)), both(4)),
    "eight lags": (sweep(WINDOW, model=ar(8)), both(9)),
    "HAR": (sweep(WINDOW, model={"kind": "har"}), both(4, period=DRAW + 10)),
    "ridge": (sweep({"model": {**ar(2), "penalty": 0.1}}), BASE + 10 * ORIGINS),
    "ridge without an intercept": (
        sweep({"model": {**ar(2), "intercept": False, "penalty": 0.1}}),
        BASE + 10 * ORIGINS,
    ),
    "order by BIC, to 4": (
        sweep({"model": {"kind": "ar", "order": {"rule": "bic", "to": 4}}}),
        BASE + sums(5) + fits(5) + 5 * EXPONENTIAL * ORIGINS,
    ),
    "a VAR(1) of two series as the model": (
        sweep(WINDOW, dgp=PAIR, target="y1", model=VAR),
        both(period=2 * (DRAW + 7)),
    ),
    "a VAR of two series, its order by AIC to 4": (
        sweep(WINDOW, dgp=PAIR, target="y1", model={**VAR, "order": {"rule": "aic", "to": 4}}),
        both(10, period=2 * (DRAW + 7)),
    ),
    "exponential weights": (sweep(decay(0.98)), BASE + sums(3)),
    "Epanechnikov kernel": (sweep(kernel("epanechnikov")), BASE + sums(3, powers=2) + 54 * ORIGINS),
    "Gaussian kernel": (sweep(kernel("gaussian")), BASE + ORIGINS * sums(3, PAIRS)),
    "state kernel": (sweep(STATE), BASE + ORIGINS * (sums(3, PAIRS) + EXPONENTIAL * PAIRS)),
    "validation among 19": (sweep(window(validated(WINDOWS))), BASE + fits(3, 19 * VALIDATED)),
    "the same, retuned at each origin": (
        sweep(window(validated(WINDOWS, retune=1))),
        BASE + fits(3, 19 * (VALIDATED + ORIGINS)) + 19 * 3 * ORIGINS,
    ),
    "validation among 7, then a finer search": (
        sweep(window(validated(WINDOWS[::3], refine=10))),
        BASE + fits(3, (7 + 5) * VALIDATED),
    ),
    "leave-one-out among 5": (
        sweep(kernel("epanechnikov", LEFT_OUT)),
        BASE + sums(3, powers=2) + fits(3, 5 * ROWS, 3),
    ),
    "the average of 19 windows": (
        sweep(window({"rule": "average", "values": WINDOWS})),
        BASE + fits(3, 18 * ORIGINS),
    ),
    "regret among 61": (sweep(REGRET), regret(3)),
    "regret, with a third lag": (sweep(REGRET, model=ar(3)), regret(4)),
    "regret, iterated to horizon 6": (
        sweep(REGRET, horizon=6, steps="iterated"),
        regret(3) + 40 * ORIGINS,
    ),
    "horizon 6, direct": (sweep(WINDOW, horizon=6), BASE),
    "horizon 6, iterated": (sweep(WINDOW, horizon=6, steps="iterated"), BASE + 40 * ORIGINS),
    "horizon 6, iterated and corrected for LinEx loss": (
        sweep(WINDOW, horizon=6, steps="iterated", loss={"kind": "linex", "c": 1}),
        BASE + 2 * (20 + 36 + EXPONENTIAL) * ORIGINS,
    ),
    "1 origin": (sweep(WINDOW, origins=1), both(origins=1)),
    "2,000 origins": (sweep(WINDOW, origins=2000), both(origins=2000)),
    "a rolling sample of 300": (sweep(WINDOW, window=300), BASE),
    "Student's t shocks": (sweep(WINDOW, dgp=STUDENT), both(period=3 * DRAW + 20)),
    "a GARCH process": (sweep(WINDOW, dgp=GARCH), both(period=1.3 * (DRAW + 7))),
    "exact evaluation": (sweep(WINDOW, evaluation="exact"), BASE + 6 * ORIGINS),
    "their equal combination": (processed(kind="equal"), BASE + 5 * ORIGINS),
    "their combination by discounted MSE": (
        processed(kind="discounted-mse", discount=0.9),
        BASE + 18 * ORIGINS,
    ),
    "their correction by VAFEM": (
        processed(kind="vafem", window=50),
        both(origins=ORIGINS + 50) + sums(4, ORIGINS + 50) + fits(4),
    ),
}


def run() -> None:
    measure.table("change", "µs:", "time, base = 1:", "arithmetic, base = 1:", "time / arithmetic:")
    base = measure.replication(sweep(WINDOW), 1.0)
    measure.row("none", 1e6 * base, 1, 1, 1)
    for name, (experiment, arithmetic) in CHANGES.items():
        each = measure.replication(experiment)
        time, need = each / base, arithmetic / BASE
        measure.row(name, 1e6 * each, time, need, time / need)
