"""Processes that are written as equations, against the built-in kinds.

Each replication is a path of 1,000 periods and one forecast by its mean, so the path is most of it.
"""

from . import measure
from .designs import AR2, ar
from .measure import Table

#: Each built-in, and its equations. A presample stands for the stationary start.
PROCESSES: dict[str, tuple[Table, Table]] = {
    "AR(2)": (
        AR2,
        {
            "presample": 50,
            "shocks": {"e": "normal"},
            "series": {"y": "0.5 * lag(y) + 0.2 * lag(y, 2) + e"},
        },
    ),
    "VAR(1) of two series": (
        {
            "kind": "var",
            "coefficients": [[0.5, 0.1], [0.2, 0.4]],
            "covariance": [[1, 0.3], [0.3, 1]],
        },
        {
            "presample": 50,
            "shocks": {"e": "normal", "v": "normal"},
            "correlation": [["e", "v", 0.3]],
            "series": {
                "y1": "0.5 * lag(y1) + 0.1 * lag(y2) + e",
                "y2": "0.2 * lag(y1) + 0.4 * lag(y2) + v",
            },
        },
    ),
    "GARCH(1,1)": (
        {"kind": "garch", "omega": 0.05, "alpha": 0.08, "beta": 0.87},
        {
            "presample": 200,
            "start": {"variance": 1},
            "shocks": {"e": "normal"},
            "series": {
                "variance": "0.05 + 0.08 * lag(y)^2 + 0.87 * lag(variance)",
                "y": "sqrt(variance) * e",
            },
        },
    ),
}


def seconds(dgp: Table, target: str) -> float:
    """The CPU seconds of one replication."""
    forecast = {"target": target, "model": ar(0)}
    experiment = {"dgp": {**dgp, "size": 1000}, "forecast": forecast, "method": [{"name": "mean"}]}
    return measure.replication(experiment, 0.7)


def run() -> None:
    measure.table("process", "built-in, µs:", "equations, µs:", "times as long:")
    for name, (built_in, written) in PROCESSES.items():
        target = "y" if "y" in written["series"] else "y1"
        own, theirs = seconds({"kind": "equations", **written}, target), seconds(built_in, target)
        measure.row(name, 1e6 * theirs, 1e6 * own, own / theirs)
