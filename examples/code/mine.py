"""A forecast, an estimator and a process, each as one function."""

import numpy as np
from numpy.typing import NDArray

Series = dict[str, NDArray[np.float64]]


def corrected(known: Series, horizon: int, rng: np.random.Generator, share: float) -> float:
    """An AR(1) forecast, with a share of the slope's small-sample bias taken out."""
    past, later = known["y"][:-1], known["y"][1:]
    slope = np.cov(past, later)[0, 1] / past.var(ddof=1)
    slope += share * (1 + 3 * slope) / len(past)
    forecast = later[-1]
    for _ in range(horizon):
        forecast = later.mean() + slope * (forecast - past.mean())
    return float(forecast)


def jackknife(sample: Series, rng: np.random.Generator) -> dict[str, float]:
    """The slope of an AR(1): twice that of the whole sample, less the mean of its halves'."""
    y = sample["y"]
    whole, first, second = (
        np.polyfit(part[:-1], part[1:], 1)[0] for part in (y, *np.array_split(y, 2))
    )
    error = np.sqrt(max(1 - whole**2, 0) / (len(y) - 1))
    return {"b1": 2 * whole - (first + second) / 2, "b1_se": error}


def switching(periods: int, rng: np.random.Generator, rho: float) -> Series:
    """An AR(1) whose shocks switch between a deviation of 1 and of 3, about every 20 periods."""
    total = 200 + periods
    turbulent = np.cumsum(rng.random(total) < 0.05) % 2
    y = (1 + 2 * turbulent) * rng.standard_normal(total)
    for t in range(1, total):
        y[t] += rho * y[t - 1]
    return {"y": y[-periods:]}
