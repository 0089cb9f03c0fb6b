"""The program's errors and warnings."""


class RunnerError(Exception):
    """The program has stopped. The message is its own, and starts with the place where it has one."""


class InputError(RunnerError, ValueError):
    """The experiment, the data or an argument is at fault."""


class RunError(RunnerError, RuntimeError):
    """The input was accepted, but the run failed, as when a function raised an exception."""


class RunnerWarning(UserWarning):
    """Something that the program says the user should know of a result."""
