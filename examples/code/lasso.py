"""A forecast by scikit-learn."""

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LassoLarsIC


def lasso(
    known: dict[str, NDArray[np.float64]], horizon: int, rng: np.random.Generator, lags: int
) -> float:
    """A direct forecast from so many lags, by the lasso with the penalty that BIC chooses."""
    y = known["y"]
    rows = np.lib.stride_tricks.sliding_window_view(y, lags)
    fit = LassoLarsIC("bic").fit(rows[:-horizon], y[lags - 1 + horizon :])
    return float(fit.predict(rows[-1:])[0])
