"""Runs the benchmarks, and prints their figures as Markdown tables."""

import argparse
import importlib
import os
import pkgutil
import time
from pathlib import Path

from . import measure


def main() -> None:
    # CPU seconds are compared, and idle library threads spin; a forced BLAS kernel may be a slow one.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = "1"
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    # A part is a module with a `run`. Reading for it spares importing the peers of the others.
    folder = Path(__file__).parent
    modules = [module.name for module in pkgutil.iter_modules([str(folder)])]
    parts = [name for name in modules if "\ndef run(" in (folder / f"{name}.py").read_text()]
    parser = argparse.ArgumentParser("python -m scripts.benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--program", type=Path, help="the program to time; by default it is built")
    parser.add_argument("--older", type=Path, help="an older release's program, to compare with")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part {', '.join(unknown)}; there are: {', '.join(parts)}")
    for path in options.program, options.older:
        if path and not (path.is_file() and os.access(path, os.X_OK)):
            parser.error(f"{path} is not a program")
    measure.choose(options.program, options.older)
    for name in options.parts or parts:
        measure.heading(name)
        began = time.perf_counter()
        importlib.import_module(f"{__package__}.{name}").run()
        print(f"\n<!-- {name} took {time.perf_counter() - began:.0f} s -->", flush=True)


if __name__ == "__main__":
    main()
