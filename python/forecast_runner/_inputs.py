"""Writing a session's dicts, frames and functions as the files that the program reads."""

import datetime
import hashlib
import json
import math
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from . import _functions
from ._errors import InputError

Plain = bool | int | float | str | list["Plain"] | dict[str, "Plain"]


class Inputs:
    """The files for one run. They are kept beside its result, so that it can be checked."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}
        #: Whether a function was handed over, and whether one was only named by its file.
        self.has_functions = False
        self.names_code = False

    def plain(self, value: object, place: str) -> Plain:
        """A value as JSON can hold it. A key whose value is None is left out."""
        if isinstance(value, Mapping):
            table = {str(key): own for key, own in value.items() if own is not None}
            function = table.get("function")
            if callable(function):
                table.update(self._function(function))
            elif function is not None:
                self.names_code = True
            return {
                key: self.plain(own, f"{place}.{key}".lstrip(".")) for key, own in table.items()
            }
        if isinstance(value, np.generic | np.ndarray):
            return self.plain(value.tolist(), place)
        if isinstance(value, float) and math.isinf(value):
            return str(value)
        if (
            isinstance(value, bool | int | str)
            or isinstance(value, float)
            and not math.isnan(value)
        ):
            return value
        if isinstance(value, os.PathLike | pd.Period):
            return str(value)
        if isinstance(value, datetime.date):
            return value.isoformat().removesuffix("T00:00:00")
        if isinstance(value, Iterable) and not isinstance(
            value, set | frozenset | bytes | pd.DataFrame
        ):
            return [self.plain(own, f"{place}.{index}") for index, own in enumerate(value, 1)]
        raise InputError(f"{place}: expected a number, text, a list or a dict, found {value!r:.80}")

    def _function(self, function: Callable[..., object]) -> dict[str, str]:
        name, text = _functions.name_of(function), _functions.file_of(function)
        # Under its bare name the file could hide a module.
        file, count = f"session_{name}.py", 1
        while self.files.setdefault(file, text) != text:
            count += 1
            file = f"session_{name}_{count}.py"
        self.has_functions = True
        return {"file": file, "function": name}

    def assignments(self, settings: Mapping[str, object] | None) -> list[str]:
        """The flags that set dotted keys."""
        return [
            f"--set={key}={_toml(self.plain(value, key))}"
            for key, value in (settings or {}).items()
        ]

    def frame(self, name: str, frame: pd.DataFrame) -> None:
        """Adds a frame as a CSV file. Its index is the first column, unless it only numbers the rows."""
        if not isinstance(frame, pd.DataFrame) or frame.columns.nlevels > 1:
            raise InputError(f"{name}: expected a DataFrame with one row of column names")
        if Path(name).name != name or not name.endswith(".csv"):
            raise InputError(f"{name}: a frame can only stand for a file NAME.csv")
        index = frame.index
        is_kept = index.name is not None or not pd.api.types.is_integer_dtype(index.dtype)
        # Singles would be written with too few digits to read back as the same numbers.
        kinds = {name: "float64" for name, kind in frame.dtypes.items() if kind.kind in "fb"}
        label = None if index.nlevels > 1 else index.name or "date"
        self.files[name] = frame.astype(kinds).to_csv(
            index=is_kept, index_label=label, lineterminator="\n"
        )

    def write(self, out: Path) -> Path:
        """Writes the files into a folder named by their digest, so that no result loses its own."""
        digest = hashlib.sha256(json.dumps(self.files).encode()).hexdigest()
        folder = out / ".inputs" / digest[:16]
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files.items():
            with tempfile.TemporaryDirectory(dir=folder) as drafts:
                Path(drafts, name).write_bytes(text.encode())
                Path(drafts, name).replace(folder / name)
        return folder


def _toml(value: Plain) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
