"""Bai, Peng, Shi & Yao's Tables 2 and S2 in vectorized NumPy: a speed peer and an independent check.

A batch of replications is simulated at once, both horizons share their draws, and each kernel's whole
grid is one matrix product.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import signal, special

Array = NDArray[np.float64]
#: A horizon, and "stale", "latest" or "look-ahead": the row forecast from, and the pairs fitted.
Timing = tuple[int, str]
#: By design, sample size and timing: the squared errors, one row for each method.
Losses = dict[tuple[str, int, Timing], Array]

NAMES = [family + str(number) for family in ("V", "C") for number in range(1, 8)]
SIZES = (200, 400, 800)
METHODS = ("ols", "opt_r", "opt_g", "opt_e", "opt_t")
MEMORY = {"V5": 0.4, "V6": 0.0, "V7": -0.3}
CONSTANTS = np.linspace(1.0, 7.0, 61)
LONGEST_HORIZON = 5
AS_PUBLISHED = ((1, "stale"), (5, "stale"))
PER_BATCH = 1000


def paths_of(name: str, size: int, horizon: int) -> tuple[Array, Array, Array]:
    """The coefficients a, b and rho by period; b is zero where it is random."""
    t = 1.0 + np.arange(2 * size + LONGEST_HORIZON)
    span = 2 * size + horizon
    u = t / span
    smooth: dict[str, Callable[[], tuple[Array, Array]]] = {
        "V1": lambda: (0.9 - 0.4 * u, 1 + u),
        "V2": lambda: (0.9 - 0.4 * u * u, 1 + u * u),
        "V3": lambda: (0.9 - 0.4 / np.exp(3.5 * u), 1 + np.exp(-((4 * u - 2) ** 2))),
        "V4": lambda: (0.7 + np.cos(4 * np.pi * u) / 5, 1.5 + np.sin(4 * np.pi * u) / 2),
        "C1": lambda: (np.full_like(u, 0.9), np.ones_like(u)),
    }
    if name in smooth:
        a, b = smooth[name]()
    elif name in MEMORY:
        a, b = 0.75 - np.sin(3 * np.pi * u) / 5, np.zeros_like(u)
    else:
        small, quarter = divmod(int(name[1]) - 2, 3)
        jump = np.where(
            t > size + size * (quarter + 1) // 4, span ** (-0.5 if small else -0.2), 0.0
        )
        a, b = 0.9 - jump, 1 + jump
    return a, b, 0.55 + 0.4 * np.sin(4 * np.pi * u)


def random_slope(d: float, periods: int, count: int, generator: np.random.Generator) -> Array:
    """Integrates noise to the order 1 + d, and scales it."""
    steps = np.arange(periods)[:, None]
    noise = generator.normal(0.0, 0.1, (periods, count))
    walk = signal.fftconvolve(noise, special.binom(steps + d, steps), axes=0)[:periods]
    return np.asarray(walk / (steps + 1.0) ** (d + 0.5))


def samples(
    name: str, size: int, count: int, generator: np.random.Generator
) -> Iterator[tuple[int, Array]]:
    """For each horizon, the series y and x after the presample, by period and replication."""
    periods = 2 * size + LONGEST_HORIZON
    slope = random_slope(MEMORY[name], periods, count, generator) if name in MEMORY else None
    shocks = generator.standard_normal((2, periods, count))
    for horizon in 1, LONGEST_HORIZON:
        a, b, rho = paths_of(name, size, horizon)
        b = b if slope is None else slope
        series = shocks if horizon == LONGEST_HORIZON else shocks.copy()
        y, x = series
        for before, now in enumerate(range(1, periods)):
            y[now] += a[before] * y[before] + b[before] * x[before]
            x[now] += rho[before] * x[before]
        yield horizon, series[:, size:]


def weights_of(pairs: int) -> tuple[list[Array], Array]:
    """Each method's weights by candidate and pair, and the pilot's times 1, age and its square."""
    age = np.arange(pairs - 1.0, -1.0, -1.0)
    distance = age / (CONSTANTS[:, None] * pairs ** (2 / 3))
    inside = (distance < 1).astype(float)
    kernels = [
        inside,
        np.exp(-0.5 * distance**2),
        inside * (1 - distance**2),
        inside * (1 - distance),
    ]
    pilot = np.clip(1 - (age / (1.06 * pairs**0.8)) ** 2, 0, None)
    return [np.ones((1, pairs)), *kernels], pilot * (age / pairs) ** np.arange(3)[:, None]


def squared_errors(series: Array, size: int, horizon: int, timing: str) -> Array:
    """The loss of each method's forecast, by replication."""
    pairs = size - (1 if timing == "look-ahead" else horizon)
    y, x = series[:, :pairs]
    ahead = series[0, horizon : horizon + pairs]
    now = series[:, pairs if timing == "stale" else size - 1]
    products = np.array([y * y, y * x, x * x, y * ahead, x * ahead])
    methods, pilot_weights = weights_of(pairs)

    moments = (pilot_weights @ products).transpose(2, 1, 0)
    powers = np.array([0, 0, 1, 1])
    regressors = np.array([0, 1, 0, 1])
    gram = moments[:, powers[:, None] + powers, regressors[:, None] + regressors]
    pilot = (np.linalg.solve(gram, moments[:, powers, 3 + regressors, None])[:, :2, 0] * now.T).sum(
        axis=1
    )

    forecasts = []
    for weights in methods:
        yy, yx, xx, y_ahead, x_ahead = weights @ products
        numerator = now[0] * (xx * y_ahead - yx * x_ahead) + now[1] * (yy * x_ahead - yx * y_ahead)
        candidates = numerator / (yy * xx - yx * yx)
        nearest = np.argmin(np.abs(candidates - pilot), axis=0)
        forecasts.append(np.take_along_axis(candidates, nearest[None], axis=0)[0])
    return np.asarray((series[0, size - 1 + horizon] - np.array(forecasts)) ** 2)


def simulate(replications: int, timings: tuple[Timing, ...] = AS_PUBLISHED) -> Losses:
    """Every design and size under the given timings."""
    generator = np.random.default_rng(2025)
    batches: dict[tuple[str, int, Timing], list[Array]] = {}
    for name in NAMES:
        for size in SIZES:
            for first in range(0, replications, PER_BATCH):
                count = min(PER_BATCH, replications - first)
                for horizon, series in samples(name, size, count, generator):
                    for timing in (own for own in timings if own[0] == horizon):
                        losses = squared_errors(series, size, *timing)
                        batches.setdefault((name, size, timing), []).append(losses)
    return {cell: np.hstack(parts) for cell, parts in batches.items()}


def loss_ratios(losses: Losses) -> Iterator[tuple[tuple[str, ...], float, float]]:
    """Each design, size, horizon, timing and method, its ratio to OLS, and the paired standard error."""
    for (name, size, (horizon, timing)), (benchmark, *others) in losses.items():
        for method, own in zip(METHODS[1:], others, strict=True):
            ratio = own.sum() / benchmark.sum()
            error = np.std(own - ratio * benchmark) * np.sqrt(len(own)) / benchmark.sum()
            yield (name, str(size), str(horizon), timing, method), ratio, error
