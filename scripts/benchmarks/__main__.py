"""Runs the benchmarks named on the command line, or all: python -m scripts.benchmarks [NAME]..."""

import importlib
import os
import pkgutil
import sys
from pathlib import Path


def main() -> None:
    # CPU seconds are compared, and idle library threads spin; a forced BLAS kernel may be a slow one.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = "1"
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = {
        name: importlib.import_module(f"{__package__}.{name}")
        for name in names
        if name != "__main__"
    }
    benchmarks = {name: module.run for name, module in modules.items() if hasattr(module, "run")}
    unknown = set(sys.argv[1:]) - set(benchmarks)
    if unknown:
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}; there are: {', '.join(benchmarks)}")
    for name in sys.argv[1:] or benchmarks:
        print(f"\n== {name} ==", flush=True)
        benchmarks[name]()


if __name__ == "__main__":
    main()
