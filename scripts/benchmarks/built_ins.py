"""The CPU time of `runner run`, built-in by built-in, against that of an older release.

Both programs run the older one's experiment files, so the designs, cells and counts are the same.
Name the older program with `--older`. Every simulation is run in full, which takes some minutes.
"""

import json
import subprocess
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

from . import measure


@dataclass(frozen=True)
class Timed:
    """One run of one experiment on one thread."""

    cpu: float
    cells: bytes
    #: The replications, summed over the cells.
    replications: int


def output(program: Path, *arguments: str) -> str:
    return subprocess.check_output([str(program), *arguments], text=True)


def timed(program: Path, experiment: str) -> Timed:
    with tempfile.TemporaryDirectory() as out:
        command = [str(program), "run", experiment, "--out", out, "--threads", "1"]
        cpu = measure.child_seconds(command)
        result = next(Path(out).glob("*/manifest.json"))
        counts = json.loads(result.read_text())["counts"]
        replications = sum(own["cells"] * own["replications"] for own in counts)
        return Timed(cpu, result.with_name("cells.csv").read_bytes(), replications)


def design(text: str) -> dict[str, object]:
    """The tables of an experiment file that decide what is computed."""
    shown = ("title", "labels", "table", "figure", "claim", "published")
    return {key: value for key, value in tomllib.loads(text).items() if key not in shown}


def run() -> None:
    older, present = measure.older(), measure.program()
    if older is None:
        print("\nThis part needs an older release's program: name it with `--older`.")
        return
    listed = output(older, "list").splitlines()
    names = [line.split()[0] for line in listed if "needs --data" not in line]
    measure.table("built-in", "older, CPU s:", "now, CPU s:", "ratio:", "`cells.csv`", "remark")
    before = after = as_it_stands = 0.0
    for name in names:
        text = output(older, "show", name)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / f"{name}.toml"
            file.write_text(text)
            old, new = timed(older, str(file)), timed(present, str(file))
        current, remark = new, ""
        if design(text) != design(output(present, "show", name)):
            current = timed(present, name)
            remark = f"Its design has changed since, and takes {measure.figure(current.cpu)} s"
            if current.replications != old.replications:
                remark += f" for {current.replications:,} replications, not {old.replications:,}"
        values = "the same" if old.cells == new.cells else "differs"
        measure.row(f"`{name}`", old.cpu, new.cpu, new.cpu / old.cpu, values, remark)
        before, after, as_it_stands = before + old.cpu, after + new.cpu, as_it_stands + current.cpu
    measure.row("all, on the same work", before, after, after / before, "", "")
    remark = "Built-ins that are new are left out"
    measure.row(
        "all, with today's designs", before, as_it_stands, as_it_stands / before, "", remark
    )
