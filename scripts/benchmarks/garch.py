"""Rolling GARCH(1,1) fits on 500 observations: the library against arch."""

import subprocess

import numpy as np
from arch import arch_model
from numpy.typing import NDArray

from . import measure

Array = NDArray[np.float64]

WINDOW = 500
WINDOWS = 2000
#: arch fits every so many of the windows, which keeps the benchmark short.
EVERY = 5


def simulate() -> Array:
    shocks = np.random.default_rng(1).standard_normal(WINDOW + WINDOWS - 1)
    returns, variance = np.empty_like(shocks), 1.0
    for t, shock in enumerate(shocks):
        returns[t] = variance**0.5 * shock
        variance = 0.05 + 0.08 * returns[t] ** 2 + 0.87 * variance
    return returns


def ours(returns: Array) -> tuple[float, Array]:
    """The seconds for one fit, and each window's parameters."""
    program, before = measure.example("rolling_garch"), measure.children_seconds()
    lines = subprocess.check_output([program], input="\n".join(map(str, returns)), text=True)
    cpu = measure.children_seconds() - before
    return cpu / WINDOWS, np.array([line.split() for line in lines.splitlines()], dtype=float)


def run() -> None:
    returns = simulate()
    each, parameters = ours(returns)
    starts = range(0, WINDOWS, EVERY)
    models = [arch_model(returns[i : i + WINDOW], mean="zero", rescale=False) for i in starts]
    models[0].fit(disp="off")  # Compiling is not counted.
    seconds, fits = measure.peer(lambda: [model.fit(disp="off") for model in models])
    # Both likelihoods are arch's own, at its estimate and at ours.
    gains = [
        model.fix(parameters[start]).loglikelihood - fit.loglikelihood
        for model, start, fit in zip(models, starts, fits, strict=True)
    ]
    theirs = seconds / len(models)
    measure.line("estimators, a rolling GARCH(1,1) fit", 1e3 * each, "ms")
    remark = f"{theirs / each:.0f} times ours; our log likelihood less arch's: {min(gains):.1e} to {max(gains):.1e}"
    measure.line("arch", 1e3 * theirs, "ms", remark)
