"""A forecast function. It is called once for each replication and origin."""

import numpy as np
from numpy.typing import NDArray


def forecast(
    known: dict[str, NDArray[np.float64]], horizon: int, rng: np.random.Generator, strength: float
) -> float:
    """An AR(1) whose slope is moved against its bias. `known` has each series up to the origin."""
    y = known["y"] - known["y"].mean()
    slope = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    slope = min(slope + strength * (1 + 3 * slope) / len(y), 1.0)
    return float(known["y"].mean() + slope**horizon * y[-1])
