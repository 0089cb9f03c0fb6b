#!/usr/bin/env bash
# Compiles every table and PDF figure of a folder of results with pdflatex, and names what is too wide.
#
#     scripts/latex-test.sh [DIR] [PDF]
set -euo pipefail

results=$(realpath "${1:-$(dirname "$0")/../results}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

{
    echo '\documentclass{article}\usepackage[a4paper,landscape,margin=15mm]{geometry}\usepackage{booktabs,graphicx,longtable}'
    echo '\begin{document}'
    cat "$results"/*/table.tex
    shopt -s nullglob
    for table in "$results"/*/tables/*.tex; do printf '\\clearpage\\input{%s}\n' "$table"; done
    for figure in "$results"/*/*.pdf; do printf '\\clearpage\\noindent\\includegraphics{%s}\n' "$figure"; done
    echo '\end{document}'
} >"$scratch/tables.tex"
# The second pass aligns the pages of a long table.
for _ in 1 2; do
    pdflatex -halt-on-error -no-shell-escape -output-directory "$scratch" "$scratch/tables.tex" >"$scratch/log" </dev/null ||
        { tail -n 20 "$scratch/log"; exit 1; }
done
grep 'Overfull .hbox' "$scratch/log" || true
[ $# -lt 2 ] || cp "$scratch/tables.pdf" "$2"
echo "pdflatex compiled the tables and figures of $results"
