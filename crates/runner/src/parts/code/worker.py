"""Calls a user's Python functions for the program. docs/exchange.md describes the messages."""

from __future__ import annotations

import copy
import faulthandler
import inspect
import os
import platform
import random
import socket
import struct
import sys
import traceback
import types
from typing import Any

COUNT = struct.Struct("<i")
NUMBER = struct.Struct("<d")
#: The numbers that open a batch, and those that describe each of its calls.
HEAD, CALL = 4, 10


def read(stream: Any) -> Any:
    tag = stream.read(1)
    if tag == b"N":
        return NUMBER.unpack(stream.read(8))[0]
    if not tag:
        sys.exit()
    (count,) = COUNT.unpack(stream.read(4))
    if tag == b"A":
        return np.frombuffer(stream.read(8 * count), "<f8")
    if tag == b"T":
        return stream.read(count).decode()
    if tag == b"L":
        return [read(stream) for _ in range(count)]
    if tag == b"M":
        return dict((read(stream), read(stream)) for _ in range(count))
    return bool(count) if tag == b"B" else count


def encode(value: Any) -> bytes:
    if isinstance(value, dict):
        entries = (encode(key) + encode(own) for key, own in value.items())
        return b"M" + COUNT.pack(len(value)) + b"".join(entries)
    if isinstance(value, str):
        text = value.encode(errors="replace")
        return b"T" + COUNT.pack(len(text)) + text
    return b"A" + COUNT.pack(len(value)) + struct.pack(f"<{len(value)}d", *value)


class Misfit(Exception):
    """The function is not of the form that its role asks for. No traceback would help."""


class Key:
    """Stands in for a SeedSequence, whose hashing would cost more than many a call."""

    def __init__(self, words: Any) -> None:
        self.words = words

    def generate_state(self, count: int, dtype: Any = "u4") -> Any:
        return (
            self.words
            if count == 4 and dtype is np.uint64
            else self.sequence().generate_state(count, dtype)
        )

    def sequence(self) -> Any:
        if "whole" not in vars(self):
            self.whole = np.random.SeedSequence(self.words.tolist())
        return self.whole

    def spawn(self, count: int) -> Any:
        return self.sequence().spawn(count)

    def __reduce__(self) -> Any:
        return self.sequence().__reduce__()


def describe(error: BaseException) -> str:
    """The traceback, from the first frame that is not this script's."""
    if isinstance(error, Misfit):
        return str(error)
    trace = error.__traceback__
    while trace is not None and trace.tb_frame.f_globals is globals():
        trace = trace.tb_next
    lines = traceback.format_exception(type(error), error, trace)
    return "raised an exception:\n" + "".join(lines).rstrip()


def numbers(result: Any, count: int, what: str) -> list[float]:
    try:
        array = np.asarray(result)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        raise Misfit(f"returned {result!r:.80} {what}, which is not numeric")
    if array.size != count:
        raise Misfit(f"returned {array.size} values {what}, and must return {count}")
    return list(array.ravel().tolist())


MODULES: dict[str, types.ModuleType] = {}


def load(path: str, text: str) -> types.ModuleType:
    if path not in MODULES:
        name = os.path.splitext(os.path.basename(path))[0]
        while name in sys.modules:
            name += "_"
        module = sys.modules[name] = types.ModuleType(name)
        module.__file__ = path
        sys.path[:0] = [os.path.dirname(path), os.getcwd()]
        np.random.seed(0)
        random.seed(0)
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
        MODULES[path] = module
    return MODULES[path]


class Function:
    """A function with all that is the same in each of its calls."""

    def __init__(self, request: dict[str, Any]) -> None:
        self.role, self.folder = request["role"], request["folder"]
        self.inputs, self.outputs = request["inputs"], request["outputs"]
        self.optional, self.counts_errors = request["optional"], request["count_errors"]
        self.name, self.given = request["function"], request["with"]
        self.nested = any(isinstance(own, (list, dict)) for own in self.given.values())
        self.has_raised = False
        os.chdir(self.folder)
        names = vars(load(request["path"], request["text"]))
        if not callable(names.get(self.name)):
            own = [
                name
                for name, value in names.items()
                if getattr(value, "__globals__", None) is names
            ]
            raise Misfit(
                f"is not a function of that file, which defines: {', '.join(own) or 'none'}"
            )
        self.function = names[self.name]
        try:
            signature = inspect.signature(self.function)
        except ValueError:
            self.takes_future = False
            return
        self.takes_future = self.role == "forecast" and "future" in signature.parameters
        first = {"forecast": ["known", "horizon"], "process": ["periods"], "estimator": ["sample"]}
        places = [*first[self.role], "rng"]
        named = [*self.given, *["future"] * self.takes_future]
        try:
            signature.bind(*places, **dict.fromkeys(named))
        except TypeError as error:
            call = ", ".join(places + [f"{name}=..." for name in named])
            takes = ", ".join(signature.parameters)
            raise Misfit(f"takes ({takes}), and is called with ({call}): {error}") from None

    def call(self, data: Any, values: list[float]) -> None:
        """Makes a batch of calls, and adds what each returns to `values`."""
        os.chdir(self.folder)
        _, steps, width, count = map(int, data[:HEAD].tolist())
        at = HEAD + CALL * count
        calls = data[HEAD:at].astype("<u4").reshape(count, CALL)
        horizon = (steps,) if self.role == "forecast" else ()
        for words, (rows, ahead, seed, more) in zip(calls.view("<u8"), calls[:, :4].tolist()):
            given = copy.deepcopy(self.given) if self.nested else self.given
            if self.takes_future:
                given = {**given, "future": {}}
            series = {}
            for name in self.inputs:
                # Copies, so that no array leads to a later origin's data or to another call's.
                series[name] = data[at : at + rows].copy()
                if self.takes_future:
                    given["future"][name] = data[at + rows : at + rows + ahead].copy()
                at += rows + ahead
            np.random.seed(seed)
            random.seed(more << 31 | seed)
            rng = np.random.Generator(np.random.PCG64(Key(words[1:].copy())))  # type: ignore[arg-type]
            try:
                result = self.function(
                    rows if self.role == "process" else series, *horizon, rng, **given
                )
            except Exception as error:
                if isinstance(error, KeyError) and self.inputs:
                    error.__notes__ = [f"The series at hand are: {', '.join(self.inputs)}"]
                if not self.counts_errors:
                    raise
                self.tell_once(error)
                values += [np.nan] * (width * max(len(self.outputs) + len(self.optional), 1))
                continue
            if self.role != "forecast":
                values += self.entries(result, width)
            elif width == 1 and isinstance(result, float):
                values.append(result)
            else:
                values += numbers(result, width, "as its forecast")

    def entries(self, result: Any, width: int) -> list[float]:
        if not hasattr(result, "keys"):
            raise Misfit(
                f"returned {result!r:.80}, and must return a mapping of {', '.join(self.outputs)}"
            )
        found: list[float] = []
        for name in self.outputs + self.optional:
            if name in result:
                found += numbers(result[name], width, f"for `{name}`")
            elif name in self.optional:
                found += [np.nan] * width
            else:
                raise Misfit(f"returned no `{name}`, only: {', '.join(map(str, result.keys()))}")
        return found

    def tell_once(self, error: Exception) -> None:
        if not self.has_raised:
            self.has_raised = True
            print(
                f"warning: counted as a failure, as later ones will be: `{self.name}` {describe(error)}",
                file=sys.stderr,
            )


def versions() -> dict[str, str]:
    """Those of the interpreter and of the installed packages that have been imported."""
    found = {"Python": platform.python_version()}
    for name, module in list(sys.modules.items()):
        facts = getattr(module, "__dict__", {}) if "." not in name and name[:1] != "_" else {}
        if "-packages" in str(facts.get("__file__")) and isinstance(facts.get("__version__"), str):
            found[name] = facts["__version__"]
    return found


def serve(connection: socket.socket) -> None:
    stream = connection.makefile("rb", buffering=1 << 16)
    functions: dict[int, Function] = {}
    modules = 0
    while True:
        request = read(stream)
        values: list[float] = []
        reply: dict[str, Any] = {"values": values}
        try:
            if isinstance(request, dict):
                functions[request["id"]] = Function(request)
            else:
                functions[int(request[0])].call(request, values)
        except BaseException as error:
            reply["error"] = describe(error)
        if modules != len(sys.modules):
            modules, reply["versions"] = len(sys.modules), versions()
        connection.sendall(encode(reply))


faulthandler.enable()
sys.dont_write_bytecode = True
program = socket.create_connection(("127.0.0.1", int(os.environ.pop("RUNNER_PORT"))))
program.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
program.sendall(os.environ.pop("RUNNER_TOKEN").encode())
try:
    import numpy as np
except ImportError as missing:
    mend = f"install it with `{sys.executable} -m pip install numpy`, or name another Python with --python"
    program.sendall(encode({"error": f"{sys.executable} cannot import NumPy ({missing}); {mend}"}))
else:
    np.random.bit_generator.ISpawnableSeedSequence.register(Key)
    program.sendall(encode({}))
    try:
        serve(program)
    except ConnectionError:
        pass
