#!/usr/bin/env bash
# Installs the program outside the checkout, from git and from its packages, and uses each in an empty folder.
#
#     scripts/install-test.sh
#
# It tests the last commit. Both installs share the checkout's compiled dependencies.
set -euo pipefail

root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

try() {
    mkdir "$scratch/$1/empty"
    cd "$scratch/$1/empty"
    ../bin/runner run --reps 16 --set 'figure=[]' >/dev/null 2>run.log || { cat run.log; exit 1; }
    ../bin/runner run bai-2025-table2 --out whole >/dev/null
    ../bin/runner verify whole
    cmp whole/bai-2025-table2/cells.csv "$root/results/bai-2025-table2/cells.csv"
    echo "installed from $1: works"
}

cargo install --quiet --locked --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" --root "$scratch/git" runner
try git

cd "$root"
cargo package --quiet --workspace --no-verify
mkdir "$scratch/sources"
patches=()
for crate in crates/*; do
    name=$(basename "$crate")
    mkdir "$scratch/sources/$name"
    tar -xzf "$CARGO_TARGET_DIR/package/$name"-[0-9]*.crate -C "$scratch/sources/$name" --strip-components=1
    # The packages ask a registry for each other; these are the ones just built.
    patches+=(--config "patch.crates-io.$name.path='$scratch/sources/$name'")
done
cargo install --quiet --path "$scratch/sources/runner" --root "$scratch/packages" "${patches[@]}"
try packages
