"""What functions in Python and R are handed, and what is made of what they return."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import forecast_runner as fr
from programs import ALLOW, REPOSITORY, Workspace, both, code, simulation


def values(folder: str, statistic: str) -> pd.Series:
    cells = fr.load(folder).cells
    return cells[cells.statistic == statistic].set_index("method").value


def backtest(here: Workspace, model: dict[str, object], **forecast: object) -> dict[str, object]:
    """On the series y = 1, 2, ..., 70 and x = -y."""
    here.write("data.csv", "y,x\n" + "".join(f"{t},{-t}\n" for t in range(1, 71)))
    return {
        "name": "own",
        "study": "forecast",
        "figure": [],
        "data": {"files": ["data.csv"]},
        "forecast": {"target": "y", "initial": 10, **forecast},
        "method": [{"name": "m0", "model": model}],
    }


@pytest.mark.parametrize("name", ["python", "r"])
def test_the_manuals_forecast_without_its_correction_is_the_built_in(
    here: Workspace, name: str
) -> None:
    file = REPOSITORY / f"examples/code/{name}.toml"
    here.run(f"run {file} --reps 20 --set method.corrected.model.with.share=0 {ALLOW}")
    losses = values(f"results/own-{name}", "mean_loss")
    np.testing.assert_allclose(losses["corrected"], losses["ols"], rtol=1e-9)


def test_the_manuals_estimator_is_the_same_in_both_languages(here: Workspace) -> None:
    shutil.copytree(REPOSITORY / "examples/code", "code")
    here.run(f"run code/estimator.toml --reps 400 --out py {ALLOW}")
    here.run(f"run code/estimator.toml --reps 400 --set method.jackknife.model.file=mine.R {ALLOW}")
    python, r = (fr.load(f"{out}/own-estimator").cells for out in ("py", "results"))
    np.testing.assert_allclose(python.value, r.value, rtol=1e-9)
    assert {"b1_se", "b1_coverage"} < set(python.query("method == 'jackknife'").statistic)
    bias = values("py/own-estimator", "b1_bias").abs()
    assert bias["jackknife"].max() < bias["ols"].min()


@pytest.mark.parametrize("kind", ["python", "r"])
def test_a_new_file_with_a_function_runs_as_it_is(here: Workspace, kind: str) -> None:
    here.run(f"new mine --kind {kind}")
    here.run(f"run mine.toml --reps 16 {ALLOW}")
    assert values("results/mine", "loss_ratio")["mine"].between(0.5, 2).all()


def test_the_manuals_lasso_beats_twelve_free_lags(here: Workspace) -> None:
    here.run(f"run {REPOSITORY}/examples/code/lasso.toml --reps 64 --set sweep.T=[30] {ALLOW}")
    assert values("results/own-lasso", "loss_ratio")["lasso"] < 1


@both(
    py="""
    def f(known, horizon, rng, step, more):
        y, x = known["y"], known["x"]
        assert y.base is None and x.base is None and len(y) == min(y[-1], 25)
        assert (x == -y).all() and more == {"list": [1, 2], "on": True, "word": "é"}
        print("A\\0\\0\\0\\0 noise", end="")
        forecast = y[-1] + step * horizon
        y[:] = 0
        more["list"].clear()
        return forecast
    """,
    R="""
    f <- function(known, horizon, step, more) {
      stopifnot(is.data.frame(known), nrow(known) == min(tail(known$y, 1), 25), known$x == -known$y)
      stopifnot(identical(more, list(list = c(1, 2), on = TRUE, word = "é")))
      cat("A noise")
      tail(known$y, 1) + step * horizon
    }
    """,
)
def test_a_forecast_gets_its_own_copy_of_the_rows_up_to_the_origin(
    here: Workspace, file: str
) -> None:
    given = {"step": 1, "more": {"on": True, "list": [1, 2], "word": "é"}}
    model = code(file, predictors=["x"], **{"with": given})
    here.write("own.json", backtest(here, model, horizon=3, window=25))
    assert "noise" in here.run(f"run own.json {ALLOW}")
    assert values("results/own", "mean_loss")["m0"] == 0


@both(
    py="def f(known, horizon, rng, future): return known['y'][-1] + len(future['y']) + 1",
    R="f <- function(known, horizon, future) tail(known$y, 1) + nrow(future) + 1",
)
def test_the_future_is_empty_without_look_ahead(here: Workspace, file: str) -> None:
    for look_ahead, loss in ((False, 4), (True, 0)):
        here.write("own.json", backtest(here, code(file), horizon=3, look_ahead=look_ahead))
        said = here.run(f"run own.json --force {ALLOW}")
        assert values("results/own", "mean_loss")["m0"] == loss
        assert ("Look-ahead" in said) == look_ahead


@both(
    py="def f(known, horizon, rng): return [-2.0, -3.0]",
    R="f <- function(known, horizon) c(-2, -3)",
)
def test_under_fz0_a_forecast_is_two_numbers(here: Workspace, file: str) -> None:
    here.write("own.json", backtest(here, code(file), loss={"kind": "fz0", "level": 0.05}))
    here.run(f"run own.json {ALLOW}")
    assert values("results/own", "mean_loss")["m0"] == pytest.approx(2 / 3 + np.log(3) - 1)


RANDOM = both(
    py="""
    import random
    import numpy as np
    def f(known, horizon, rng):
        return (rng.normal() + np.random.normal() + random.gauss(0, 1)) / 3**0.5
    def path(periods, rng):
        return {"x": np.random.normal(size=periods), "y": 2 * rng.normal(size=periods)}
    """,
    R="""
    f <- function(known, horizon) rnorm(1)
    path <- function(periods) list(x = rnorm(periods), y = 2 * rnorm(periods))
    """,
)


@RANDOM
def test_random_numbers_are_independent_and_repeat_under_threads_and_shards(
    here: Workspace, file: str
) -> None:
    process = code(file, "path", series=["y", "x"], size=12)
    experiment = simulation(code(file), dgp=process, replications=1000, sweep={"h": [1, 2]})
    experiment["forecast"].update(origins=3, horizon="$h")
    here.write("own.json", experiment)
    here.run(f"run own.json --threads 1 --out one {ALLOW}")
    here.run(f"run own.json --threads 2 --out two {ALLOW}")
    for shard in range(2):
        here.run(f"run own.json --shard {shard}/2 --out shard{shard} {ALLOW}")
    here.run("merge shard0 shard1 --out pooled")
    cells = here.read("one/own/cells.csv")
    assert cells == here.read("two/own/cells.csv") == here.read("pooled/own/cells.csv")

    here.run(f"run own.json --set sweep.h=[1] --out alone {ALLOW}")
    assert set(here.read("alone/own/cells.csv").splitlines()) < set(cells.splitlines())
    own = fr.load("one/own").cells.query("method == 'm0' and statistic == 'mean_loss'")
    # The error is normal with variance 5, and a replication averages three independent squares.
    assert (abs(own.value - 5) < 4 * own.mcse).all()
    np.testing.assert_allclose(own.mcse, np.sqrt(2 * 25 / 3 / 1000), rtol=0.15)


@RANDOM
def test_simulate_writes_the_path_that_the_study_reads(here: Workspace, file: str) -> None:
    here.write("own.json", simulation(dgp=code(file, "path", series=["y", "x"], size=12)))
    here.run(f"run own.json {ALLOW}")
    here.run(f"replay results/own --rep 3 --out replayed {ALLOW}")
    here.run(f"simulate own.json --rep 3 --out path.csv {ALLOW}")
    assert pd.read_csv("path.csv")[["y", "x"]].equals(
        pd.read_csv("replayed/data.csv")[["y", "x"]][:12]
    )


@both(
    py="""
    def f(known, horizon, rng):
        if known["y"][-1] == 20:
            raise ValueError("twenty")
        return float("nan") if known["y"][-1] == 30 else 0.0
    """,
    R="""
    f <- function(known, horizon) {
      if (nrow(known) == 20) stop("twenty")
      if (nrow(known) == 30) NA else 0
    }
    """,
)
def test_an_exception_stops_the_run_unless_it_is_counted(here: Workspace, file: str) -> None:
    here.write("own.json", backtest(here, code(file)))
    said = here.run(f"run own.json {ALLOW}", status=1)
    assert "twenty" in said and file in said and "line " in said and "--rep 10" in said
    here.run(f"run own.json --set method.m0.model.on_error=count {ALLOW}")
    assert fr.load("results/own").cells.query("statistic == 'mean_loss'").failed.item() == 2


@pytest.mark.parametrize("role", ["forecast", "process", "estimator"])
def test_the_printed_command_replays_an_exception(here: Workspace, role: str) -> None:
    text = """
    def draw(rng, rate):
        if rng.random() < rate:
            raise ValueError(f"drew {rng.random()}")
        return 0.5
    def forecast(known, horizon, rng, rate): return draw(rng, rate)
    def process(periods, rng, rate): return {"y": rng.normal(draw(rng, rate), size=periods)}
    def estimator(sample, rng, rate): return {"b": draw(rng, rate)}
    """
    model = code("mine.py", role, **{"with": {"rate": "$rate"}})
    experiment = simulation(model, sweep={"rate": [0, 0.02]}, replications=1000)
    if role == "process":
        experiment.update(dgp={**model, "series": ["y"], "size": 9}, method=[{"name": "ols"}])
    if role == "estimator":
        del experiment["forecast"], experiment["method"][0]
        experiment.update(study="estimation", estimation={"truth": {"b": 0}})
    here.write("own.json", experiment)
    # The folder holds a result of earlier code.
    here.write("mine.py", text.replace("< rate", "< 0"))
    here.run(f"run own.json --reps 8 {ALLOW}")
    here.write("mine.py", text)
    said = here.run(f"run own.json --force {ALLOW}", status=1)
    error = next(line for line in said.splitlines() if line.startswith("ValueError"))
    command = said.splitlines()[-1].strip().removeprefix("runner ")
    assert "rate=0.02" in command and error in here.run(command, status=1)
    here.write("mine.py", text.replace("raise ValueError", "print"))
    assert error.removeprefix("ValueError: ") in here.run(command)


@pytest.mark.parametrize(
    ("file", "text", "status", "words"),
    [
        ("m.py", "def g(): pass", 2, "method.2.model: `f` in m.py is not a function"),
        ("m.py", "def f(:", 2, "SyntaxError"),
        ("m.py", "def f(known): pass", 2, "is called with (known, horizon, rng)"),
        ("m.py", "def f(k, h, r): pass", 1, "returned None as its forecast"),
        ("m.py", "def f(k, h, r): return [1, 2]", 1, "returned 2 values"),
        ("m.py", "def f(k, h, r): return k['z']", 1, "KeyError: 'z'"),
        ("m.R", "g <- function() 1", 2, "which defines: g"),
        ("m.R", "f <- function(", 2, "unexpected end of input"),
        ("m.R", "f <- function(known) 1", 2, "is called with (known, horizon)"),
        ("m.R", "f <- function(k, h) 'a'", 1, "which is not numeric"),
        ("m.R", "f <- function(k, h) numeric()", 1, "returned 0 values"),
    ],
)
def test_a_function_of_the_wrong_form_is_told_so(
    here: Workspace, file: str, text: str, status: int, words: str
) -> None:
    here.write(file, text)
    here.write("own.json", simulation(code(file)))
    said = here.run(f"run own.json {ALLOW}", status)
    assert words in said
    assert not Path("results/own/cells.csv").exists()
