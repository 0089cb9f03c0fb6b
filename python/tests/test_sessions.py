"""Functions that exist only in a session, as in a notebook."""

import functools
import subprocess
import sys
import threading

import numpy as np
import pytest

import forecast_runner as fr
from programs import ALLOW, REPOSITORY, Workspace, simulation

SESSION = """
import numpy as np
import forecast_runner as fr

class Level:
    value = {level}

def mine(known, horizon, rng):
    return np.float64(Level.value)

experiment = {experiment}
experiment["method"].append({{"name": "mine", "model": {{"kind": "code", "function": mine}}}})
print(fr.run(experiment, out="out").cells.value.sum())
"""


def model(function: object) -> dict[str, object]:
    return {"kind": "code", "function": function}


def test_closures_lambdas_and_partials_keep_their_values() -> None:
    weights = np.array([0.25, 0.5])

    def weighted(known: dict[str, np.ndarray], horizon: int, rng: object, scale: float) -> float:
        return float(scale * known["y"][-2:] @ weights)

    experiment = simulation(
        {"kind": "formula", "forecast": "lag(y) / 2 + y"},
        model(functools.partial(weighted, scale=2)),
        model(lambda known, horizon, rng: weighted(known, horizon, rng, 2)),
        model(lambda known, horizon, rng: weighted(known, horizon, rng, 1)),
    )
    losses = fr.run(experiment).cells.query("statistic == 'mean_loss'").value.to_numpy()
    np.testing.assert_allclose(losses[2:4], losses[1], rtol=1e-12)
    assert losses[4] != losses[3]


def test_a_later_session_resumes_unless_the_function_has_changed(
    here: Workspace, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("PYTHONPATH", str(REPOSITORY / "python"))

    def session(level: float) -> "subprocess.CompletedProcess[str]":
        text = SESSION.format(level=level, experiment=simulation())
        return subprocess.run([sys.executable, "-c", text], capture_output=True, text=True)

    first, second = session(0.5), session(0.5)
    assert first.returncode == second.returncode == 0, first.stderr + second.stderr
    assert first.stdout == second.stdout
    assert "force=True" in session(0.75).stderr
    assert "same" in here.run(f"check out --strict {ALLOW}")


def test_an_exception_shows_the_line_that_raised_it() -> None:
    def broken(known: object, horizon: int, rng: object) -> float:
        return 1 / (horizon - 1)

    with pytest.raises(fr.RunError, match=r"(?s)1 / \(horizon - 1\).*ZeroDivisionError"):
        fr.run(simulation(model(broken)))


def test_what_cannot_be_sent_is_named() -> None:
    lock = threading.Lock()
    with pytest.raises(fr.InputError, match="lock"):
        fr.run(simulation(model(lambda known, horizon, rng: lock.locked())))


def test_a_function_gives_no_leave_to_a_named_file(here: Workspace) -> None:
    here.write("mine.py", "def f(known, horizon, rng): return 0")
    named = {"kind": "code", "file": "mine.py", "function": "f"}
    experiment = simulation(model(lambda known, horizon, rng: 0), named)
    with pytest.raises(fr.InputError, match="mine.py"):
        fr.run(experiment)
    losses = fr.run(experiment, allow_code=True).cells.query("statistic == 'mean_loss'").value
    assert losses.iloc[1] == losses.iloc[2]
