"""What a result records of its code, and when that code is run."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import forecast_runner as fr
from programs import ALLOW, Workspace, code, simulation

MINE = """
import pathlib
from helper import LEVEL
pathlib.Path({mark!r}).touch()
def f(known, horizon, rng): return LEVEL
"""


@pytest.fixture
def mark(here: Workspace) -> Path:
    """Runs an experiment into results/own, and gives the file that its code makes when it is run."""
    mark = here.path / "ran"
    here.write("study/mine.py", MINE.format(mark=str(mark)))
    here.write("study/helper.py", "LEVEL = 0.25")
    here.write("study/own.json", simulation(code("mine.py", imports=["helper.py"])))
    here.run(f"run study/own.json {ALLOW}")
    mark.unlink()
    return mark


def test_nothing_is_run_without_leave(here: Workspace, mark: Path) -> None:
    for command in (
        "run study/own.json --out other",
        "run study/own.json --dry-run --out other",
        "run results/own --out other",
        "submit study/own.json --print --out other",
        "check results",
        "replay results/own --rep 0",
    ):
        said = here.run(command, status=2)
        assert "mine.py" in said and "helper.py" in said and "--allow-code" in said
    with pytest.raises(fr.InputError, match="allow_code=True"):
        fr.run("results/own")
    for command in ("verify results", "report results", "merge results/own --out pooled"):
        here.run(command)
    assert "<table" in fr.load("results/own")._repr_html_()
    assert not mark.exists() and not Path("other").exists()


def test_edited_code_never_meets_old_chunks(here: Workspace, mark: Path) -> None:
    before = here.read("results/own/cells.csv")
    here.write("study/helper.py", "LEVEL = 0.5")
    assert "helper.py" in here.run(f"run study/own.json --reps 400 {ALLOW}", status=2)
    assert "own copy" in here.run(f"check results --strict {ALLOW}")
    assert "reused 0" in here.run(f"run study/own.json --force {ALLOW}")
    assert here.read("results/own/cells.csv") != before


def test_a_result_stands_alone_with_its_code_and_versions(here: Workspace, mark: Path) -> None:
    assert here.read("results/own/code-mine.py") == here.read("study/mine.py")
    assert f"numpy {np.__version__}" in fr.load("results/own").manifest["software"]
    shutil.rmtree("study")
    assert "same" in here.run(f"check results --strict {ALLOW}")
    assert mark.exists()
    here.write("results/own/code-helper.py", "LEVEL = 0.5")
    assert "helper.py" in here.run(f"check results {ALLOW}", status=2)


def test_slurms_tasks_run_the_code_as_it_was_submitted(here: Workspace, mark: Path) -> None:
    here.write("submit.sh", here.run(f"submit study/own.json --shards 1 --out far --print {ALLOW}"))
    # This sbatch runs each job at once.
    here.write("bin/sbatch", "#!/bin/sh\nSLURM_ARRAY_TASK_ID=0 sh && echo 1\n")
    Path("bin/sbatch").chmod(0o755)
    here.write("study/helper.py", "LEVEL = 0.5")
    subprocess.run("PATH=$PWD/bin:$PATH sh submit.sh", shell=True, check=True)
    assert here.read("far/own/cells.csv") == here.read("results/own/cells.csv")
    assert here.read("far/own/code-helper.py") == "LEVEL = 0.25"
    assert f"numpy {np.__version__}" in fr.load("far/own").manifest["software"]
