"""The small experiments that several parts vary."""

from .measure import Table

AR2: Table = {"kind": "ar", "coefficients": [0.5, 0.2]}


def ar(order: int) -> Table:
    """An autoregression as a model."""
    return {"kind": "ar", "order": order}


def window(length: float | Table) -> Table:
    """A method that is fitted on a window."""
    return {"weights": {"kind": "window", "length": length}}


def decay(factor: float | Table) -> Table:
    """A method with exponential weights."""
    return {"weights": {"kind": "exponential", "decay": factor}}


def validated(values: list[float], **more: float) -> Table:
    """The rule that picks one of the values by its past forecasts."""
    return {"rule": "validation", "non_local": False, "values": values, **more}


def sweep(
    local: Table, size: int = 400, dgp: Table = AR2, **forecast: float | str | Table
) -> Table:
    """Least squares and one other method; by default an AR(2) from 200 origins."""
    return {
        "dgp": {**dgp, "size": size},
        "forecast": {"model": ar(2), "origins": 200, **forecast},
        "method": [{"name": "ols"}, {"name": "local", **local}],
    }
