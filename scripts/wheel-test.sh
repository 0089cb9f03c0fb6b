#!/usr/bin/env bash
# Builds the wheel as pip does, and uses it in a fresh environment, outside the checkout and without Rust.
#
#     scripts/wheel-test.sh
#
# It shares the checkout's release build.
set -euo pipefail

root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python3 -m venv "$scratch/env"
"$scratch/env/bin/pip" wheel --quiet --no-deps --wheel-dir "$scratch" "$root"
"$scratch/env/bin/pip" install --quiet --no-compile "$scratch"/forecast_runner-*.whl

cd "$scratch"
env -i PATH="$scratch/env/bin" runner --version
env -i PATH="$scratch/env/bin" python - <<'PYTHON'
import importlib.resources

import numpy as np

import forecast_runner as fr


def shrunk(known, horizon, rng, share):
    return share * known["y"][-1]


mine = {"kind": "code", "function": shrunk, "with": {"share": "$share"}}
result = fr.run({
    "study": "forecast",
    "replications": 2000,
    "sweep": {"share": [0, 0.5, 1]},
    "dgp": {"kind": "ar", "size": 20, "coefficients": [0.5]},
    "forecast": {},
    "method": [{"name": "mine", "model": mine}],
})
losses = result.cells.query("statistic == 'mean_loss'")
exact = 1 + (losses.share - 0.5) ** 2 / 0.75
assert len(losses) == 3 and np.all(abs(losses.value - exact) < 4 * losses.mcse), losses
assert "<table" in result._repr_html_()
assert (importlib.resources.files(fr) / "py.typed").is_file()
print("the wheel works")
PYTHON
