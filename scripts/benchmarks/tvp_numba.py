"""The same tables in Numba, with the program's own short cuts.

Designs share their draws, polynomial kernels use running sums, the Gaussian grid goes through its
leading singular vectors, and the innermost loops run across replications so that they vectorize.
"""

import numpy as np
from numba import njit
from scipy import fft, special

from . import tvp_numpy
from .tvp_numpy import Array, Losses

LANES = 32


@njit(fastmath=True, error_model="numpy")
def recurse(a: Array, b: Array, rho: Array, walk: Array, shocks: Array, series: Array) -> None:
    """Fills `series`, by period and lane; the slope is `b` plus `walk`."""
    y, x = series[0], series[1]
    y[0], x[0] = shocks[0, 0], shocks[1, 0]
    for t in range(len(a) - 1):
        for lane in range(LANES):
            y[t + 1, lane] = (
                a[t] * y[t, lane] + (b[t] + walk[t, lane]) * x[t, lane] + shocks[0, t + 1, lane]
            )
        for lane in range(LANES):
            x[t + 1, lane] = rho[t] * x[t, lane] + shocks[1, t + 1, lane]


@njit(fastmath=True, error_model="numpy")
def score(
    series: Array, size: int, horizon: int, widths: Array, basis: Array, mixture: Array, out: Array
) -> None:
    """Writes each method's squared error to `out`. The last four rows of `basis` are the pilot's and OLS's."""
    pairs, width = size - horizon, 5 * LANES
    y, x = series[0], series[1]
    products = np.empty((pairs, width))
    for lag in range(pairs):
        p, q, ahead = y[size + pairs - 1 - lag], x[size + pairs - 1 - lag], y[2 * size - 1 - lag]
        row = products[lag]
        for lane in range(LANES):
            row[lane] = p[lane] * p[lane]
            row[LANES + lane] = p[lane] * q[lane]
            row[2 * LANES + lane] = q[lane] * q[lane]
            row[3 * LANES + lane] = p[lane] * ahead[lane]
            row[4 * LANES + lane] = q[lane] * ahead[lane]
    sums = basis @ products
    gaussian = mixture @ sums[:-4]
    # The forecast starts from the row after the last fitted one.
    y_now, x_now, actual = y[size + pairs], x[size + pairs], y[2 * size - 1 + horizon]

    system = np.empty((4, 6, LANES))
    for i in range(4):
        for j in range(4):
            system[i, j] = sums[i // 2 + j // 2 - 4, (i % 2 + j % 2) * LANES :][:LANES]
        system[i, 4] = sums[i // 2 - 4, (3 + i % 2) * LANES :][:LANES]
    system[:, 5] = 0.0
    system[0, 5], system[1, 5] = y_now, x_now
    pilot = np.zeros(LANES)
    for i in range(4):
        for lane in range(LANES):
            pilot[lane] += system[i, 4, lane] * system[i, 5, lane] / system[i, i, lane]
        for k in range(i + 1, 4):
            for j in range(k, 6):
                for lane in range(LANES):
                    system[k, j, lane] -= (
                        system[i, j, lane] * system[i, k, lane] / system[i, i, lane]
                    )

    m0, m1, m2, s = np.zeros(width), np.zeros(width), np.zeros(width), np.empty(width)
    least, best = np.full((5, LANES), 1e300), np.zeros((5, LANES))
    lag = 0
    for candidate, bandwidth in enumerate(widths):
        while lag < min(bandwidth, pairs):
            row, once, twice = products[lag], float(lag), float(lag * lag)
            for k in range(width):
                m0[k] += row[k]
                m1[k] += row[k] * once
                m2[k] += row[k] * twice
            lag += 1
        for method in range(0 if candidate == 0 else 1, 5):
            first = sums[-1] if method == 0 else gaussian[candidate] if method == 2 else m0
            second = m2 if method == 3 else m1
            factor = 1 / bandwidth**2 if method == 3 else 1 / bandwidth if method == 4 else 0.0
            for k in range(width):
                s[k] = first[k] - factor * second[k]
            gaps, chosen = least[method], best[method]
            for lane in range(LANES):
                yy, yx, xx = s[lane], s[LANES + lane], s[2 * LANES + lane]
                ya, xa = s[3 * LANES + lane], s[4 * LANES + lane]
                forecast = (
                    y_now[lane] * (xx * ya - yx * xa) + x_now[lane] * (yy * xa - yx * ya)
                ) / (yy * xx - yx * yx)
                gap = abs(forecast - pilot[lane])
                chosen[lane] = forecast if gap < gaps[lane] else chosen[lane]
                gaps[lane] = min(gap, gaps[lane])
    out[:] = (best - actual) ** 2


def plan(pairs: int) -> tuple[Array, Array, Array]:
    """The candidate widths, the rows to sum by (newest pair first), and the Gaussian grid's mixture of them."""
    methods, pilot = tvp_numpy.weights_of(pairs)
    left, values, right = np.linalg.svd(methods[2], full_matrices=False)
    rank = int(np.sum(values > 1e-11))
    basis = np.vstack([right[:rank], pilot, methods[0]])[:, ::-1]
    return (
        tvp_numpy.CONSTANTS * pairs ** (2 / 3),
        basis.copy(),
        (left[:, :rank] * values[:rank]).copy(),
    )


def simulate(replications: int) -> Losses:
    """Every design and size at horizons 1 and 5, for a multiple of `LANES` replications."""
    generator = np.random.Generator(np.random.SFC64(2025))
    losses: Losses = {}
    for size in tvp_numpy.SIZES:
        periods = 2 * size + tvp_numpy.LONGEST_HORIZON
        steps, padded = np.arange(periods)[:, None], fft.next_fast_len(2 * periods, real=True)
        plans = {horizon: plan(size - horizon) for horizon in (1, 5)}
        paths = {
            name: {horizon: tvp_numpy.paths_of(name, size, horizon) for horizon in plans}
            for name in tvp_numpy.NAMES
        }
        filters = {
            d: fft.rfft(0.1 * special.binom(steps + d, steps), padded, axis=0) for d in (0.4, -0.3)
        }
        scales = {d: (steps + 1.0) ** -(d + 0.5) for d in tvp_numpy.MEMORY.values()}
        losses |= {
            (name, size, (h, "stale")): np.empty((5, replications)) for name in paths for h in plans
        }
        series, still = np.empty((2, periods, LANES)), np.zeros((periods, LANES))
        for first in range(0, replications, LANES):
            shocks = generator.standard_normal((3, periods, LANES))
            spectrum = fft.rfft(shocks[2], padded, axis=0)
            walks = {
                d: fft.irfft(spectrum * own, padded, axis=0)[:periods] for d, own in filters.items()
            }
            walks[0.0] = 0.1 * shocks[2].cumsum(axis=0)
            for name, coefficients in paths.items():
                d = tvp_numpy.MEMORY.get(name)
                walk = still if d is None else walks[d] * scales[d]
                for horizon, own in plans.items():
                    recurse(*coefficients[horizon], walk, shocks, series)
                    score(
                        series,
                        size,
                        horizon,
                        *own,
                        losses[name, size, (horizon, "stale")][:, first : first + LANES],
                    )
    return losses
