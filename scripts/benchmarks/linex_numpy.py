"""Hansen & Dumitrescu's Table 4 in plain NumPy: a fresh sample for each d, an exponential for each c."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
DISTANCES = np.arange(7) / 2
ASYMMETRIES = np.array([0, 0.25, 0.5, 1, 2])


def replicate(size: int, generator: np.random.Generator) -> Array:
    """One replication's estimates, by d, by c, and innate then likelihood-based."""
    estimates = np.empty((len(DISTANCES), len(ASYMMETRIES), 2))
    for by_c, d in zip(estimates, DISTANCES, strict=True):
        sample = generator.standard_normal(size)
        if d > 0:
            xi = d / np.cbrt(size)
            mixing = generator.wald(1 - xi, (1 - xi) * (1 / xi**2 - 1), size)
            beta = -np.sqrt((1 + xi) / (1 - xi) / xi)
            sample = beta * (mixing - (1 - xi)) + np.sqrt(mixing) * sample
        mean, variance = sample.mean(), sample.var()
        for pair, c in zip(by_c, ASYMMETRIES, strict=True):
            innate = np.log(np.exp(c * sample).mean()) / c if c else mean
            pair[:] = innate, mean + c * variance / 2
    return estimates
