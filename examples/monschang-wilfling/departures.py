"""Three forecasts that depart from the equations of Monschang & Wilfling (2022).

The departures were inferred from the paper's tables; docs/replication/monschang-wilfling-2022.md
says how far they go. Each fit is a function of its window alone, and is remembered so that the
horizons share it. What is remembered thus changes no value.
"""

from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.signal import lfilter

Array = NDArray[np.float64]
Series = dict[str, Array]

DAYS = 500
#: More than the sample has windows.
REMEMBERED = 5000


def backcast(squares: Array) -> float:
    """The variance at the start of a window, smoothed backwards from its later days."""
    return float(0.3 * np.sum(0.7 ** np.arange(len(squares)) * squares))


def garch(known: Series, horizon: int, rng: np.random.Generator) -> float:
    """GARCH(1,1) whose forecast starts from the variance at the start of its window, not at the end."""
    returns = known["returns"][-DAYS:]
    variance = backcast(returns**2)
    if horizon > 1:
        omega, persistence = fit_garch(returns.tobytes())
        for _ in range(horizon - 1):
            variance = omega + persistence * variance
    return float(np.sqrt(variance))


@lru_cache(REMEMBERED)
def fit_garch(window: bytes) -> tuple[float, float]:
    """omega and alpha + beta, by Gaussian likelihood with the recursion started at the backcast."""
    squares = np.frombuffer(window) ** 2
    unit = squares.mean()
    squares = squares / unit
    first = backcast(squares)

    def loss(parameters: Array) -> tuple[float, Array]:
        omega, persistence, share = parameters
        alpha, beta = persistence * share, persistence * (1 - share)
        variance = lfilter([1], [1, -beta], np.append(first, omega + alpha * squares[:-1]))
        inputs = np.stack([np.ones(DAYS - 1), squares[:-1], variance[:-1]])
        slope = ((variance - squares) / variance**2)[1:]
        by_omega, by_alpha, by_beta = np.sum(lfilter([1], [1, -beta], inputs) * slope, axis=1)
        gradient = [
            by_omega,
            share * by_alpha + (1 - share) * by_beta,
            persistence * (by_alpha - by_beta),
        ]
        return float(np.sum(np.log(variance) + squares / variance)), np.array(gradient)

    bounds = [(1e-8, 10), (0, 0.9999), (0, 1)]
    fit = minimize(loss, [0.05, 0.95, 0.1], jac=True, method="L-BFGS-B", bounds=bounds)
    return float(fit.x[0] * unit), float(fit.x[1])


def har(known: Series, horizon: int, rng: np.random.Generator, future: Series) -> float:
    """HAR whose daily lag is iterated, while its weekly and monthly means are the actual future ones."""
    if len(future["y"]) != horizon - 1:
        raise ValueError("this forecast reads the future, and needs look_ahead = true")
    y = known["y"][-DAYS - 22 :]
    constant, daily, weekly, monthly = fit_har(y.tobytes())
    actual = np.append(y, future["y"])
    forecast = y[-1]
    for end in range(len(y), len(y) + horizon):
        week, month = actual[end - 5 : end].mean(), actual[end - 22 : end].mean()
        forecast = constant + daily * forecast + weekly * week + monthly * month
    return float(forecast)


@lru_cache(REMEMBERED)
def fit_har(window: bytes) -> Array:
    y = np.frombuffer(window)
    past = np.lib.stride_tricks.sliding_window_view(y[:-1], 22)
    means = [past[:, -days:].mean(axis=1) for days in (1, 5, 22)]
    predictors = np.column_stack([np.ones(len(past)), *means])
    return np.asarray(np.linalg.lstsq(predictors, y[22:], rcond=None)[0], dtype=np.float64)


def arfima(known: Series, horizon: int, rng: np.random.Generator) -> float:
    """ARFIMA(1,d,1) by exact likelihood, which then forecasts as an ARMA(1,1) with d dropped."""
    y = known["y"][-DAYS:]
    mean, phi, theta = fit_arfima(y.tobytes())
    shock = lfilter([1, -phi], [1, theta], y - mean)[-1]
    return float(mean + phi ** (horizon - 1) * (phi * (y[-1] - mean) + theta * shock))


@lru_cache(REMEMBERED)
def fit_arfima(window: bytes) -> tuple[float, float, float]:
    """The mean, phi and theta, from a search that starts at d = 0.33, phi = 0.1 and theta = 0."""
    y = np.frombuffer(window)
    unit = y.std()

    def profile(parameters: Array) -> tuple[float, float]:
        found: tuple[float, float] = likelihood(y / unit, autocovariances(len(y), *parameters))
        return found

    bounds = [(0.001, 0.499), (-0.99, 0.99), (-0.99, 0.99)]
    fit = minimize(lambda own: profile(own)[0], [0.33, 0.1, 0], method="L-BFGS-B", bounds=bounds)
    return profile(fit.x)[1] * unit, float(fit.x[1]), float(fit.x[2])


@njit
def autocovariances(count: int, d: float, phi: float, theta: float) -> Array:
    """Those of ARFIMA(1,d,1) up to a factor: of fractional noise, filtered by the MA and AR parts."""
    # Beyond this lag, the AR part's weights are below 1e-16.
    reach = count + 2 + int(-37 / np.log(max(abs(phi), 0.01)))
    noise = np.ones(reach + 1)
    for k in range(1, reach + 1):
        noise[k] = noise[k - 1] * ((k - 1 + d) / (k - d))
    moving, later = np.zeros(reach), np.zeros(reach + 1)
    for k in range(reach - 1, -1, -1):
        moving[k] = (1 + theta**2) * noise[k] + theta * (noise[abs(k - 1)] + noise[k + 1])
        later[k] = moving[k] + phi * later[k + 1]
    covariances, earlier = np.empty(count), later[1]
    for k in range(count):
        covariances[k] = later[k] + phi * earlier
        earlier = moving[k] + phi * earlier
    return covariances


@njit
def likelihood(y: Array, covariances: Array) -> tuple[float, float]:
    """Minus twice the Gaussian log likelihood per value, at the best mean and scale; and that mean.

    Schur's algorithm gives the Cholesky factor of the Toeplitz matrix a column at a time.
    """
    count = len(y)
    column, rest = covariances.copy(), covariances.copy()
    errors, ones = y.copy(), np.ones(count)
    determinant = yy = y1 = ones2 = 0.0
    for t in range(count):
        variance = column[0]
        error, one = errors[t] / variance, ones[t] / variance
        determinant += np.log(variance)
        yy, y1, ones2 = yy + error * errors[t], y1 + error * ones[t], ones2 + one * ones[t]
        # Slices from 0 let the compiler vectorize the loops.
        below, own_errors, own_ones, own_rest = (
            column[1:],
            errors[t + 1 :],
            ones[t + 1 :],
            rest[t + 1 :],
        )
        for k in range(len(own_rest)):
            own_errors[k] -= error * below[k]
            own_ones[k] -= one * below[k]
        reflection = own_rest[0] / variance if t + 1 < count else 0.0
        for k in range(len(own_rest)):
            upper, lower = column[k], own_rest[k]
            column[k], own_rest[k] = upper - reflection * lower, lower - reflection * upper
    return np.log(yy - y1**2 / ones2) + determinant / count, y1 / ones2
