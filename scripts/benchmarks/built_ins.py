"""An older release's simulated built-ins, under that release and under this one.

Both programs run the older release's own files, so that a revised design does not count as speed.
To keep this short they run a share of each file's replications, and draw no figure.
"""

import subprocess
import tempfile
import tomllib
from pathlib import Path

from . import measure

SHARE = 0.25
#: Experiments that take the older release less than this, at that share, are summed in one row.
SHORT = 0.5


def run() -> None:
    if not (older := measure.older()):
        print("\nThis part needs `--older`.")
        return
    listing = subprocess.check_output([older, "list"], text=True).splitlines()
    times: dict[str, tuple[float, float]] = {}
    for name in (line.split()[0] for line in listing if line and "needs --data" not in line):
        text = subprocess.check_output([older, "show", name], text=True)
        if "replications" not in (experiment := tomllib.loads(text)):
            continue
        count = max(1, round(SHARE * experiment["replications"]))
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder) / f"{name}.toml").write_text(text)
            command = ("run", str(file), "--reps", str(count), "--set", "figure=[]")
            times[name] = measure.runner(*command).cpu, measure.runner(*command, program=older).cpu
    measure.table("experiment", "ours, s:", "older release, s:", "share of its time:")
    rows = {f"`{name}`": [own] for name, own in times.items() if own[1] >= SHORT}
    rows["the others"] = [own for own in times.values() if own[1] < SHORT]
    rows["all"] = list(times.values())
    for label, pairs in rows.items():
        ours, theirs = (sum(pair[side] for pair in pairs) for side in (0, 1))
        if pairs:
            measure.row(label, ours, theirs, f"{ours / theirs:.2f}")
