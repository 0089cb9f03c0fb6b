"""The package on built-in methods."""

import os
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import forecast_runner as fr
from programs import REPOSITORY, Workspace, simulation, wait_for


def test_a_dict_gives_the_programs_own_bytes(here: Workspace) -> None:
    experiment = simulation(sweep={"T": [30, 40]})
    experiment["dgp"]["size"] = "$T"
    here.write("own.json", experiment)
    here.run("run own.json --reps 50 --seed 7")
    result = fr.run({**experiment, "sweep": {"T": np.arange(30, 50, 10)}}, reps=50, seed=7)
    stored = here.read("results/own/cells.csv")
    assert (result.path / "cells.csv").read_text() == stored
    assert result.cells.value[0] == float(stored.splitlines()[1].split(",")[3])
    assert list(result.cells) == ["T", "method", "statistic", "value", "mcse", "reps", "failed"]
    assert result.curves.empty and "at" in result.curves and result.verdicts.empty
    assert not Path("results/.inputs").exists()


def test_a_built_in_has_verdicts_tables_and_figures() -> None:
    result = fr.run("bai-2025-table2", reps=16)
    assert result.cells.reps.max() == 16 and len(result.verdicts) > 100
    page = result._repr_html_()
    assert "<table" in page and page.count("<img") >= len(result.figures) > 0
    assert "<svg" not in page and "To make this again" not in page
    assert "| " in repr(result)


def test_names_stay_text_and_a_strangers_page_is_not_shown(here: Workspace) -> None:
    experiment = simulation(sweep={"label": ["001", "NA"]}, title="<script>alert(1)</script>")
    experiment["method"] = [{"name": "NA"}, {"name": "1"}]
    fr.run(experiment, out="out")
    here.write("out/own/report.html", "<body><script>alert(2)</script>")
    result = fr.load("out/own")
    assert set(result.cells.label) == {"001", "NA"} and set(result.cells.method) == {"NA", "1"}
    assert "<table" in result._repr_html_() and "<script" not in result._repr_html_()
    assert "alert(2)" in here.read("out/own/report.html")


def test_errors_are_placed_by_key_and_warnings_are_warnings(here: Workspace) -> None:
    with pytest.raises(fr.InputError, match=r"^dgp\.sise: unknown key `sise`; did you mean `size`"):
        fr.run(simulation(dgp={"kind": "ar", "sise": 30}))
    with pytest.raises(fr.InputError, match=r"^dgp\.size: .* found nan"):
        fr.run(simulation(dgp={"kind": "ar", "size": float("nan")}))
    with pytest.raises(fr.InputError, match="--reps"):
        fr.run(simulation(), reps=0)
    with pytest.raises(fr.InputError, match="no manifest.json"):
        fr.load(here.path)
    with pytest.warns(fr.RunnerWarning, match="nothing uses the axis `idle`"):
        fr.run(simulation(sweep={"idle": [1, 2]}), out="out")
    with pytest.raises(fr.InputError, match="force=True"):
        fr.run(simulation(), out="out", seed=2)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(80),
        pd.bdate_range("2020-01-01", periods=80),
        pd.period_range("1990Q1", periods=80, freq="Q"),
        pd.period_range("1990-01", periods=80, freq="M"),
    ],
)
def test_a_backtest_on_a_frame_is_that_of_numpy(here: Workspace, index: pd.Index) -> None:
    y = np.random.default_rng(1).normal(size=80)
    experiment = {
        "study": "forecast",
        "forecast": {"target": "y", "initial": 40},
        "method": [{"name": "mean", "model": {"kind": "regression", "predictors": []}}],
    }
    result = fr.run(experiment, data=pd.DataFrame({"y": y}, index), out="out")
    loss = np.mean([(y[t] - y[1:t].mean()) ** 2 for t in range(40, 80)])
    assert result.cells.set_index("statistic").value["mean_loss"] == pytest.approx(loss, rel=1e-12)
    assert "same" in here.run("check out")


def test_a_frame_stands_in_for_a_files_data() -> None:
    file = REPOSITORY / "examples/backtest.toml"
    frame = pd.read_csv(file.with_name("made-up-variance.csv"), comment="#", index_col=0)
    squared = frame.assign(variance=frame.variance**2)
    results = [
        fr.run(file, data=data) for data in (None, squared, {"made-up-variance.csv": squared})
    ]
    own, *others = (result.cells.query("statistic == 'mean_loss'").value for result in results)
    np.testing.assert_allclose([4 * own] * 2, others, rtol=1e-8)


def test_compare_scores_a_frame() -> None:
    y, noise = np.random.default_rng(2).normal(size=(2, 100))
    frame = pd.DataFrame({"y": y, "naive": 0.0, "-good": y + noise / 4})
    cells = fr.compare(
        frame, actual="y", benchmark="naive", methods=["-good"], set={"tests.run": ["dm"]}
    ).cells
    ratio = cells.set_index(["method", "statistic"]).value["-good", "loss_ratio"]
    assert ratio == pytest.approx(np.mean(noise**2) / 16 / np.mean(y**2))


def test_a_long_run_shows_progress_and_can_be_interrupted(
    here: Workspace, capsys: pytest.CaptureFixture[str]
) -> None:
    def interrupt() -> None:
        try:
            wait_for(lambda: "% done" in capsys.readouterr().err)
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        fr.run(simulation(), reps=200_000_000, out="out", threads=1)
    partial = fr.load("out/own")
    assert not partial.manifest["complete"] and 0 < partial.cells.reps[0] < 200_000_000
