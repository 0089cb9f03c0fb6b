"""Everyday sweeps as a careful user of Numba would write them.

One replication at a time, in scalar code: prefix sums of the products of each pair, and one small
solve for each origin and candidate. Each function returns, for every replication, the mean loss of
least squares on all pairs and that of the method which is compared with it.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]

#: A window that holds every pair.
ALL = 1 << 40


@njit(fastmath=True)
def autoregression(rng: np.random.Generator, length: int) -> Array:
    """An AR(2) with coefficients 0.5 and 0.2, whose start has been forgotten."""
    y, last, before = np.empty(length), 0.0, 0.0
    for t in range(-60, length):
        last, before = 0.5 * last + 0.2 * before + rng.standard_normal(), last
        y[max(t, 0)] = last
    return y


@njit(fastmath=True)
def lagged(y: Array, order: int) -> Array:
    """A row for each pair: a one, so many values newest first, and the next value."""
    pairs = np.ones((len(y) - order, order + 2))
    for row in range(len(pairs)):
        for lag in range(order):
            pairs[row, 1 + lag] = y[row + order - 1 - lag]
        pairs[row, order + 1] = y[row + order]
    return pairs


@njit(fastmath=True)
def averaged(y: Array) -> Array:
    """The same for a HAR, with the means of 1, 5 and 22 values."""
    pairs, week, month = np.ones((len(y) - 22, 5)), y[17:22].sum(), y[:22].sum()
    for row in range(len(pairs)):
        pairs[row, 1], pairs[row, 2], pairs[row, 3] = y[row + 21], week / 5, month / 22
        pairs[row, 4] = y[row + 22]
        week += y[row + 22] - y[row + 17]
        month += y[row + 22] - y[row]
    return pairs


@njit(fastmath=True)
def prefix_sums(pairs: Array, decay: float) -> Array:
    """At each row, the upper triangle of the discounted products of the rows before it."""
    width = pairs.shape[1]
    sums = np.empty((len(pairs) + 1, width - 1, width))
    sums[0] = 0.0
    for row in range(len(pairs)):
        for i in range(width - 1):
            for j in range(i, width):
                sums[row + 1, i, j] = decay * sums[row, i, j] + pairs[row, i] * pairs[row, j]
    return sums


@njit(fastmath=True, inline="always")
def fit(sums: Array, row: int, window: int, ridge: float, system: Array) -> None:
    """Leaves in the last column of `system` the coefficients of the pairs before a row."""
    size, first = len(system), max(row - window, 0)
    for i in range(size):
        for j in range(i, size + 1):
            system[i, j] = sums[row, i, j] - sums[first, i, j]
    if ridge > 0:
        for i in range(1, size):
            system[i, i] += ridge * (system[i, i] - system[0, i] ** 2 / system[0, 0])
    for i in range(size):
        inverse = system[i, i] = 1 / system[i, i]
        for below in range(i + 1, size):
            multiple = system[i, below] * inverse
            for j in range(below, size + 1):
                system[below, j] -= multiple * system[i, j]
    for i in range(size - 1, -1, -1):
        rest = system[i, size]
        for j in range(i + 1, size):
            rest -= system[i, j] * system[j, size]
        system[i, size] = rest * system[i, i]


@njit(fastmath=True)
def losses(pairs: Array, sums: Array, start: int, stop: int, window: int, ridge: float) -> Array:
    """The squared error of the forecast of each of some rows."""
    size = pairs.shape[1] - 1
    system, squares = np.empty((size, size + 1)), np.empty(stop - start)
    for row in range(start, stop):
        fit(sums, row, window, ridge, system)
        error = pairs[row, size]
        for i in range(size):
            error -= system[i, size] * pairs[row, i]
        squares[row - start] = error * error
    return squares


@njit(fastmath=True)
def compared(
    rng: np.random.Generator,
    count: int,
    order: int,
    size: int,
    origins: int,
    candidates: Array,
) -> Array:
    """An AR of some order, or a HAR if that is 0. Each candidate is a window, a decay and a penalty.

    Of several, the one is used that forecast the second half of the sample best.
    """
    means = np.empty((count, 2))
    for replication in range(count):
        y = autoregression(rng, size + origins)
        pairs = lagged(y, order) if order else averaged(y)
        end, equal = len(pairs), prefix_sums(pairs, 1.0)
        start, least = end - origins, np.inf
        means[replication, 0] = losses(pairs, equal, start, end, ALL, 0.0).mean()
        for index in range(len(candidates)):
            window, decay, ridge = (
                int(candidates[index, 0]),
                candidates[index, 1],
                candidates[index, 2],
            )
            sums = equal if decay == 1 else prefix_sums(pairs, decay)
            past = 0.0
            if len(candidates) > 1:
                past = losses(pairs, sums, start - size // 2, start, window, ridge).sum()
            if past < least:
                least = past
                means[replication, 1] = losses(pairs, sums, start, end, window, ridge).mean()
    return means


@njit(fastmath=True)
def retuned(
    rng: np.random.Generator, count: int, size: int, origins: int, last: int, windows: Array
) -> Array:
    """An AR(2) whose window is, at each origin, the best of the `last` forecasts."""
    means, least, chosen = np.empty((count, 2)), np.empty(origins), np.empty(origins)
    for replication in range(count):
        pairs = lagged(autoregression(rng, size + origins), 2)
        end, sums = len(pairs), prefix_sums(pairs, 1.0)
        least[:] = np.inf
        for window in windows:
            own = losses(pairs, sums, end - origins - last, end, int(window), 0.0)
            past = own[:last].sum()
            for origin in range(origins):
                if past < least[origin]:
                    least[origin], chosen[origin] = past, own[origin + last]
                past += own[origin + last] - own[origin]
        means[replication, 0] = losses(pairs, sums, end - origins, end, ALL, 0.0).mean()
        means[replication, 1] = chosen.mean()
    return means


@njit(fastmath=True)
def iterated(
    rng: np.random.Generator,
    count: int,
    order: int,
    size: int,
    origins: int,
    horizon: int,
    window: int,
) -> Array:
    """An autoregression that is run forward, on all pairs and on a window."""
    means, system = np.zeros((count, 2)), np.empty((order + 1, order + 2))
    path = np.empty(order + horizon)
    for replication in range(count):
        y = autoregression(rng, size + origins + horizon - 1)
        sums = prefix_sums(lagged(y, order), 1.0)
        for method in range(2):
            for known in range(size, size + origins):
                fit(sums, known - order, window if method else ALL, 0.0, system)
                for lag in range(order):
                    path[lag] = y[known - order + lag]
                for step in range(order, order + horizon):
                    value = system[0, order + 1]
                    for lag in range(1, order + 1):
                        value += system[lag, order + 1] * path[step - lag]
                    path[step] = value
                means[replication, method] += (y[known - 1 + horizon] - path[-1]) ** 2 / origins
    return means
