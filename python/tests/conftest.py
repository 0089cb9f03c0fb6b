"""The tests run the program that the package would: see docs/python.md."""

import signal
from pathlib import Path

import pytest

from programs import Workspace


@pytest.fixture(autouse=True, scope="session")
def interruptible() -> None:
    """Restores Ctrl-C for the tests and their programs, since a shell's background job ignores it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def here(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Workspace:
    monkeypatch.chdir(tmp_path)
    return Workspace(tmp_path)


@pytest.fixture
def file(here: Workspace, request: pytest.FixtureRequest) -> str:
    name, text = request.param
    here.write(name, text)
    return str(name)
