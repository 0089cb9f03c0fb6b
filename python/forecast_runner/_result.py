"""A result's folder, as frames. Nothing in a folder is ever run or unpickled here."""

import base64
import contextlib
import csv
import functools
import html
import json
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from . import _program
from ._errors import InputError, RunnerError

#: The latest format of a result's folder that this package reads.
FORMAT = 1
TEXT = ("method", "statistic", "quantity", "printed", "verdict", "known")
STYLE = (
    "<style>.forecast-runner td {text-align: right} .forecast-runner tbody th {text-align: left}"
    " .forecast-runner .flagged {background: #fde7d6; color: #1a1a1a}"
    " .forecast-runner img {max-width: 100%; background: white}</style>"
)


class Result:
    """What a run has written. A notebook shows its tables and figures.

    Each frame is read when it is first asked for, and has a column for each axis of the sweep.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        #: The result's folder.
        self.path = Path(path).absolute()
        try:
            #: The experiment, the seed, the versions and the digests.
            self.manifest: dict[str, Any] = json.loads((self.path / "manifest.json").read_bytes())
            self.name: str = self.manifest["experiment"]["name"]
            is_newer = self.manifest["format"] > FORMAT
        except OSError:
            raise InputError(
                f"{path}: this is not a result: it has no manifest.json. "
                "A result is a folder DIR/<experiment name>"
            ) from None
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: the manifest is damaged: {error!r}") from None
        if is_newer:
            raise InputError(f"{path}: the result is of a newer format; upgrade forecast-runner")

    @functools.cached_property
    def cells(self) -> pd.DataFrame:
        """The results: `method`, `statistic`, `value`, its standard error `mcse`, `reps` and `failed`."""
        return self.sheet("cells")

    @functools.cached_property
    def details(self) -> pd.DataFrame:
        """Diagnostics, such as the mean bandwidth, in the form of `cells`."""
        return self._sheet_or("details", list(self.cells.columns))

    @functools.cached_property
    def curves(self) -> pd.DataFrame:
        """The points of curves, in the form of `cells` with their place in `at`."""
        columns = list(self.cells.columns)
        columns.insert(columns.index("value"), "at")
        return self._sheet_or("curves", columns)

    @functools.cached_property
    def verdicts(self) -> pd.DataFrame:
        """Each published value beside ours, with the `verdict`."""
        return self._sheet_or("verdicts", ["method", "statistic", "printed", "value", "verdict"])

    @property
    def notes(self) -> list[str]:
        """What must be said wherever the values are shown, such as that they used look-ahead."""
        return list(self.manifest.get("notes", []))

    @property
    def warnings(self) -> list[str]:
        """What the run warned of."""
        return list(self.manifest.get("warnings", []))

    @property
    def figures(self) -> dict[str, Path]:
        """The SVG file of each figure, by name."""
        return {file.stem: file for file in self._files() if file.suffix == ".svg"}

    def sheet(self, name: str) -> pd.DataFrame:
        """Any of the result's CSV files, such as `"forecasts"` of a backtest."""
        files = {file.stem: file for file in self._files() if file.suffix == ".csv"}
        if name not in files:
            raise InputError(f"{self.path}: there is no {name}.csv, only: {', '.join(files)}")
        # A name such as NA or 001 stays text.
        sweep = self.manifest["experiment"].get("sweep", {})
        texts = [*TEXT, *(axis for axis, levels in sweep.items() if _has_text(levels))]
        with files[name].open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        names = map(_unguarded, header)
        return pd.DataFrame(
            {
                column: _column([row[index] for row in rows], column in texts)
                for index, column in enumerate(names)
            }
        )

    def _sheet_or(self, name: str, columns: list[str]) -> pd.DataFrame:
        is_there = (self.path / f"{name}.csv").is_file()
        return self.sheet(name) if is_there else pd.DataFrame(columns=columns)

    def _files(self) -> list[Path]:
        """Its own files. A link in a stranger's folder could lead anywhere."""
        return sorted(own for own in self.path.iterdir() if own.is_file() and not own.is_symlink())

    def __repr__(self) -> str:
        tables = [own.read_text("utf-8") for own in self._files() if own.name == "table.md"]
        return "\n".join([f"<Result {self.name} in {self.path}>", *tables]).rstrip()

    def _repr_html_(self) -> str:
        return f'{STYLE}<div class="forecast-runner">{self._page}</div>'

    @functools.cached_property
    def _page(self) -> str:
        """The report, drawn anew from the values: a stored page could hold a script."""
        copy = _program.scratch() / "result"
        copy.mkdir()
        try:
            for file in self._files():
                if file.suffix in (".csv", ".json") and file.name != "draws.csv":
                    shutil.copyfile(file, copy / file.name)
            _program.call(["report", f"--from={copy}", "--", str(copy)])
            page = (copy / "report.html").read_text("utf-8")
        except (RunnerError, OSError):
            return f"<pre>{html.escape(repr(self))}</pre>"
        finally:
            shutil.rmtree(copy.parent)
        body = re.split('<body>|<h2 id="to-make-this-again">', page)[1]
        return re.sub("(?s)<svg.*?</svg>", _image, body)


def _image(svg: re.Match[str]) -> str:
    """A figure in the form that every notebook lets through."""
    text = base64.b64encode(svg[0].encode()).decode()
    return f'<img alt="A figure" src="data:image/svg+xml;base64,{text}">'


def _unguarded(field: str) -> str:
    """Text without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    bare = field.lstrip("'")
    if bare == field or not bare.startswith(tuple("=+-@\t\r")):
        return field
    try:
        float(bare)
    except ValueError:
        return field[1:]
    return field


def _column(fields: list[str], is_text: bool) -> list[Any]:
    """Whole numbers, numbers to their last digit, flags, or else text."""
    readers: list[Callable[[str], object]] = [
        int,
        lambda field: float(field or "nan"),
        {"true": True, "false": False}.__getitem__,
    ]
    for read in [] if is_text else readers:
        with contextlib.suppress(ValueError, KeyError):
            return list(map(read, fields))
    return list(map(_unguarded, fields))


def _has_text(levels: object) -> bool:
    listed = levels if isinstance(levels, list) else [levels]
    return any(isinstance(level, str) and level != "inf" for level in listed)


def load(path: str | os.PathLike[str]) -> Result:
    """Opens a stored result, such as `"results/bai-2025-table2"`.

    Raises:
        InputError: If the folder holds no result.
    """
    return Result(path)
