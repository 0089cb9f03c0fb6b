"""Hansen & Dumitrescu's Table 4 in tuned Numba.

It has the runner's savings: all d share their base draws, samples stream through the cache, the
transform takes one square root, and one polynomial is squared up to every c. Both inner loops
vectorize, and the draws come from NumPy's fastest generator. Unlike the runner it may fuse and
reorder arithmetic, and it has no guard for outliers.
"""

import numpy as np
from numba import njit

from .linex_numpy import ASYMMETRIES, DISTANCES, Array

BLOCK = 512


@njit(fastmath=True, error_model="numpy")
def add(draws: Array, count: int, xi: float, sums: Array) -> None:
    """Adds a block's x, x^2 and exp(c x) to one level's sums."""
    half = xi / np.sqrt(1 - xi * xi) / 2
    from_normal, from_mixing = np.sqrt(1 - xi), -np.sqrt(xi)
    normal, folded, uniform, sample = draws[0], draws[1], draws[2], draws[3]
    for i in range(count if xi > 0 else 0):
        size = abs(folded[i])
        root = np.sqrt(1 + (half * size) ** 2)
        signed = -size if (2 * uniform[i] - 1) * root < half * size else size
        sample[i] = (root + half * signed) * (from_normal * normal[i] + from_mixing * signed)
    values = sample if xi > 0 else normal
    first = second = quarter = halves = ones = twos = 0.0
    for i in range(count):
        x = values[i]
        t = x / 256
        power = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t / 720)))))
        for _ in range(6):
            power *= power
        first += x
        second += x * x
        quarter += power
        power *= power
        halves += power
        power *= power
        ones += power
        twos += power * power
    for place, value in enumerate((first, second, quarter, halves, ones, twos)):
        sums[place] += value


@njit(fastmath=True, error_model="numpy")
def replicate(size: int, generator: np.random.Generator) -> Array:
    """One replication's estimates, by d, by c, and innate then likelihood-based."""
    draws, sums = np.empty((4, BLOCK)), np.zeros((len(DISTANCES), 6))
    shapes = DISTANCES / size ** (1 / 3)
    for start in range(0, size, BLOCK):
        count = min(BLOCK, size - start)
        for i in range(count):
            draws[0, i] = generator.standard_normal()
            draws[1, i] = generator.standard_normal()
            draws[2, i] = generator.random()
        for level in range(len(DISTANCES)):
            add(draws, count, shapes[level], sums[level])
    estimates = np.empty((len(DISTANCES), len(ASYMMETRIES), 2))
    for level in range(len(DISTANCES)):
        means = sums[level] / size
        for place, c in enumerate(ASYMMETRIES):
            estimates[level, place, 0] = np.log(means[place + 1]) / c if c else means[0]
            estimates[level, place, 1] = means[0] + c * (means[1] - means[0] ** 2) / 2
    return estimates
