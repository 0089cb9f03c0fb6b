"""The program's commands, as functions."""

import json
import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from . import _program
from ._errors import InputError, RunError, RunnerWarning
from ._inputs import Inputs
from ._result import Result

StrPath = str | os.PathLike[str]

EXPERIMENT = "experiment.json"
DATA = "data.csv"


def run(
    experiment: StrPath | Mapping[str, Any],
    *,
    data: pd.DataFrame | Mapping[str, pd.DataFrame] | StrPath | Sequence[StrPath] | None = None,
    reps: int | None = None,
    seed: int | None = None,
    set: Mapping[str, object] | None = None,
    full: bool = False,
    until_mcse: float | None = None,
    out: StrPath | None = None,
    force: bool = False,
    threads: int | None = None,
    allow_code: bool = False,
    progress: bool = True,
) -> Result:
    """Runs an experiment.

    Args:
        experiment: A built-in's name, the path of an experiment file, or a dict shaped like one. In
            a dict, `name` may be left out, and a `function` may be the Python function itself.
        data: A frame in place of the experiment's data files; or a frame for each CSV file, by
            its name; or the folders in which to look for the files.
        reps: The replications for every cell.
        seed: The seed of the random streams.
        set: Values for dotted keys, as in `{"sweep.T": [100, 200]}`.
        full: Whether to use the experiment's `[full]` settings.
        until_mcse: Runs each cell until its standard errors are below this.
        out: The folder in which the result gets a folder. A run into it goes on from what is
            there. Without it, the result's files last until Python exits.
        force: Whether to replace a result of another design in `out`.
        threads: How many to use; by default one for each core.
        allow_code: Whether the files of code that the experiment names may be run. Functions that
            are handed over in a dict need no such leave.
        progress: Whether to show how far a long run has come.

    Raises:
        InputError: If the experiment, the data or an argument is at fault.
        RunError: If the run fails, as when a function raises an exception.
    """
    inputs, folders = Inputs(), []
    out = _program.scratch() if out is None else Path(out)
    if isinstance(data, pd.DataFrame):
        inputs.frame(DATA, data)
    elif isinstance(data, Mapping):
        for name, frame in data.items():
            inputs.frame(name, frame)
    elif data is not None:
        folders = [Path(data)] if isinstance(data, str | os.PathLike) else list(map(Path, data))
    settings = inputs.assignments(set)
    if inputs.has_functions:
        raise InputError("set: a function can only be given in an experiment that is a dict")
    if isinstance(experiment, Mapping):
        table = {"name": "experiment", **experiment}
        if isinstance(data, pd.DataFrame):
            table["data"] = {**table.get("data", {}), "files": [DATA]}
        published = table.get("published")
        if isinstance(published, Mapping) and os.path.isfile(published.get("file", "")):
            table["published"] = {**published, "file": os.path.abspath(published["file"])}
        inputs.files[EXPERIMENT] = json.dumps(inputs.plain(table, ""), indent=2, ensure_ascii=False)
        experiment = inputs.write(out) / EXPERIMENT
    elif inputs.files:
        folders = [inputs.write(out)]
        if isinstance(data, pd.DataFrame):
            settings = inputs.assignments({"data.files": [DATA]}) + settings
    flags = _flags(
        data=folders,
        reps=reps,
        seed=seed,
        full=full,
        until_mcse=until_mcse,
        out=out,
        force=force,
        threads=threads,
        allow_code=allow_code or (inputs.has_functions and not inputs.names_code),
        python=sys.executable,
    )
    return _result(["run", *settings, *flags, "--", os.fspath(experiment)], progress)


def compare(
    frame: pd.DataFrame | StrPath,
    *,
    actual: str,
    benchmark: str,
    methods: Sequence[str] = (),
    horizon: int = 1,
    loss: str = "squared",
    asymmetry: float | None = None,
    state: str | None = None,
    vafem: int | None = None,
    vafem_window: int | None = None,
    combine: Sequence[str] = (),
    seed: int | None = None,
    set: Mapping[str, object] | None = None,
    out: StrPath | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """Tests which of the forecasts in a frame, or in a file, is better.

    The frame has a row for each outcome, with its forecasts beside it. `actual` names the column of
    outcomes, and `methods` those of forecasts; by default every other column of numbers. The other
    arguments are the flags of `runner compare`, and those of `run`.

    Raises:
        InputError: If the data or an argument is at fault.
    """
    inputs = Inputs()
    out = _program.scratch() if out is None else Path(out)
    if not isinstance(frame, str | os.PathLike):
        inputs.frame(DATA, frame)
        frame = inputs.write(out) / DATA
    flags = _flags(
        actual=actual,
        benchmark=benchmark,
        method=methods,
        horizon=horizon,
        loss=loss,
        asymmetry=asymmetry,
        state=state,
        vafem=vafem,
        vafem_window=vafem_window,
        combine=combine,
        seed=seed,
        out=out,
        force=force,
        threads=threads,
    )
    return _result(["compare", *inputs.assignments(set), *flags, "--", os.fspath(frame)], progress)


def _flags(**values: object) -> list[str]:
    flags = []
    for name, value in values.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            flags += [flag] * value
        elif isinstance(value, Iterable) and not isinstance(value, str):
            flags += [f"{flag}={item}" for item in value]
        elif value is not None:
            flags.append(f"{flag}={value}")
    return flags


def _result(arguments: list[str], progress: bool) -> Result:
    try:
        messages = _program.call(arguments, progress)
    except (InputError, RunError) as error:
        raise type(error)(_for_python(str(error), arguments[-1])) from None
    for warning in messages.warnings:
        warnings.warn(_for_python(warning, arguments[-1]), RunnerWarning, stacklevel=3)
    if messages.folder is None:
        raise RunError(f"{_program.program()} named no result; it is older than this package")
    return Result(messages.folder)


def _for_python(message: str, file: str) -> str:
    """A message without the place in a file that the user never wrote, and with arguments for flags."""
    if file.endswith(EXPERIMENT) and Path(file).parent.parent.name == ".inputs":
        message = re.sub(rf"{re.escape(file)}(, line \d+)?[,:] ", "", message)
    message = message.replace("with --allow-code", "with allow_code=True")
    return message.replace("another --out, or --force", "another `out`, or force=True")
