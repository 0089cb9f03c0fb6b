"""Putting a function of this session, with all that it refers to, into a file for the workers."""

import base64
import inspect
import io
import keyword
import re
import sys
import sysconfig
import types
from collections.abc import Callable
from typing import Any

import cloudpickle

from ._errors import InputError

FILE = '''\
"""A function from a Python session, pickled with the values that it refers to."""

import base64
import linecache
import pickle
import sys

# What was pickled, to be read and to be shown in tracebacks.
_SOURCES = {{
{sources}}}
_PICKLE = """
{pickle}
"""

if sys.version_info[:2] != {version}:
    raise RuntimeError("this function was pickled by Python {version[0]}.{version[1]}, and only that can run it")
for _name, _lines in _SOURCES.items():
    linecache.cache[_name] = (0, None, _lines, _name)
{name} = pickle.loads(base64.b64decode(_PICKLE))
'''


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out what differs between two sessions that run the same code, so that runs resume."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=5)
        self.sources: dict[str, list[str]] = {}

    def reducer_override(self, value: Any) -> Any:  # noqa: ANN401
        if isinstance(value, types.CodeType) and value.co_filename in self.sources:
            # Newer cloudpickles hide the name by which a traceback finds its lines.
            make, given = self.dispatch_table[types.CodeType](value)
            is_hidden = (isinstance(own, str) and own == "<dynamic-code>" for own in given)
            kept = zip(given, is_hidden, strict=True)
            return make, tuple(value.co_filename if hidden else own for own, hidden in kept)
        reduced = super().reducer_override(value)
        if reduced is NotImplemented:
            return reduced
        if isinstance(value, types.FunctionType):
            code = self._placed(value)
            parts = (code if part is value.__code__ else part for part in reduced[1])
        else:
            # A class gets a random identifier.
            is_random = re.compile("[0-9a-f]{32}").fullmatch
            parts = (
                None if isinstance(part, str) and is_random(part) else part for part in reduced[1]
            )
        return (reduced[0], tuple(parts), *reduced[2:])

    def _placed(self, function: types.FunctionType) -> types.CodeType:
        """Its code, as if it stood alone in a file. A notebook names a cell's file after its process."""
        name = f"{function.__qualname__} ({len(self.sources) + 1}), from the session"
        try:
            self.sources[name] = inspect.getsourcelines(function.__code__)[0]
        except (OSError, TypeError, SyntaxError):
            self.sources[name] = []

        def moved(code: types.CodeType) -> types.CodeType:
            line = max(code.co_firstlineno - function.__code__.co_firstlineno, 0) + 1
            inner = (
                moved(own) if isinstance(own, types.CodeType) else own for own in code.co_consts
            )
            return code.replace(co_filename=name, co_firstlineno=line, co_consts=tuple(inner))

        return moved(function.__code__)


def _own_module(function: Callable[..., object]) -> types.ModuleType | None:
    """The function's module, if it is the user's. A mere reference to it would hide any edit."""
    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", ""))
    file = getattr(module, "__file__", None) or ""
    is_installed = "-packages" in file or file.startswith(sysconfig.get_path("stdlib"))
    if (
        module is None
        or is_installed
        or module.__name__ in cloudpickle.list_registry_pickle_by_value()
    ):
        return None
    return module


def name_of(function: Callable[..., object]) -> str:
    """What its file calls it."""
    name = str(getattr(getattr(function, "func", function), "__name__", ""))
    return name if name.isidentifier() and not keyword.iskeyword(name) else "function"


def file_of(function: Callable[..., object]) -> str:
    """The text of a Python file that defines the function."""
    pickled, module = io.BytesIO(), _own_module(function)
    pickler = _Pickler(pickled)
    if module:
        cloudpickle.register_pickle_by_value(module)
    try:
        pickler.dump(function)
    except Exception as error:
        raise InputError(
            f"`{name_of(function)}` refers to something that cannot be sent to another process: {error}"
        ) from error
    finally:
        if module:
            cloudpickle.unregister_pickle_by_value(module)
    sources = "".join(
        f"    {name!r}: [\n" + "".join(f"        {line!r},\n" for line in lines) + "    ],\n"
        for name, lines in pickler.sources.items()
    )
    return FILE.format(
        sources=sources,
        pickle=base64.encodebytes(pickled.getvalue()).decode().rstrip(),
        version=tuple(sys.version_info[:2]),
        name=name_of(function),
    )
