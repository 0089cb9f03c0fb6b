"""The functions of examples/monschang-wilfling, against plain forms of their formulas."""

import runpy

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import fftconvolve, lfilter

from programs import REPOSITORY

DEPARTURES = runpy.run_path(str(REPOSITORY / "examples/monschang-wilfling/departures.py"))


def test_the_arfima_likelihood_is_that_of_the_dense_covariance_matrix() -> None:
    d, phi, theta, count = 0.1, 0.6, -0.3, 40
    lags = np.arange(1, 500_000)
    weights = lfilter([1, theta], [1, -phi], np.cumprod(np.append(1, (lags - 1 + d) / lags)))
    plain = fftconvolve(weights, weights[::-1])[len(weights) - 1 :][:count]
    own = DEPARTURES["autocovariances"].py_func(count, d, phi, theta)
    np.testing.assert_allclose(own / own[0], plain / plain[0], atol=1e-5)

    y, inverse = np.random.default_rng(1).normal(3, 1, count), np.linalg.inv(toeplitz(own))
    mean = inverse.sum(axis=0) @ y / inverse.sum()
    loss = np.log((y - mean) @ inverse @ (y - mean)) - np.linalg.slogdet(inverse)[1] / count
    assert DEPARTURES["likelihood"].py_func(y, own) == pytest.approx((loss, mean), rel=1e-10)


def test_har_is_exact_on_a_series_that_follows_it() -> None:
    y = list(np.random.default_rng(2).normal(size=22))
    for _ in range(504):
        y.append(0.1 + 0.3 * y[-1] + 0.3 * np.mean(y[-5:]) + 0.39 * np.mean(y[-22:]))
    known, future = {"y": np.array(y[:-4])}, {"y": np.array(y[-4:-1])}
    assert DEPARTURES["har"](known, 4, None, future) == pytest.approx(y[-1], rel=1e-9)
    with pytest.raises(ValueError, match="look_ahead"):
        DEPARTURES["har"](known, 4, None, {"y": np.empty(0)})
