"""The tests run the program that the package would: see docs/python.md."""

from pathlib import Path

import pytest

from programs import Workspace


@pytest.fixture
def here(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Workspace:
    monkeypatch.chdir(tmp_path)
    return Workspace(tmp_path)


@pytest.fixture
def file(here: Workspace, request: pytest.FixtureRequest) -> str:
    name, text = request.param
    here.write(name, text)
    return str(name)
