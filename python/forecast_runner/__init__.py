"""Runs forecasting experiments with the program `runner`, and reads their results into pandas.

>>> import forecast_runner as fr
>>> result = fr.run("bai-2025-table2", reps=500)
>>> result.cells.query("statistic == 'loss_ratio'")  # doctest: +SKIP
"""

from ._commands import compare, run
from ._errors import InputError, RunError, RunnerError, RunnerWarning
from ._result import Result, load

__all__ = [
    "InputError",
    "Result",
    "RunError",
    "RunnerError",
    "RunnerWarning",
    "compare",
    "load",
    "run",
]
