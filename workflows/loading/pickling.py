"""Pickle a model with what it uses from its own module, and take a steady digest of all that."""

import dis
import functools
import inspect
import io
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import cast

import cloudpickle

from workflows.loading.digests import digest
from workflows.loading.libraries import OWN_PACKAGES, is_installed
from workflows.model.declare import ModelValue, StageFunction

_CACHED = type(functools.cache(abs))
_IDLE = {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_Reduced = tuple[object, ...]


def home_of(function: StageFunction) -> ModuleType | None:
    """The user's module that defines a function. Its values are taken as they are in memory."""
    module = inspect.getmodule(getattr(function, "func", function))
    file = getattr(module, "__file__", None)
    if not module or not file or module.__name__.partition(".")[0] in OWN_PACKAGES:
        return None
    return None if is_installed(Path(file)) else module


def dumps(value: object, homes: Iterable[ModuleType]) -> bytes:
    with ExitStack() as stack:
        for home in homes:
            if home.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(home)
                stack.callback(cloudpickle.unregister_pickle_by_value, home)
        _Pickler(file := io.BytesIO()).dump(value)
        return file.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: object) -> object:
        reduced = _special(value) or super().reducer_override(value)
        if isinstance(value, type) and isinstance(reduced, tuple) and len(reduced) > 2:
            # By its tracking id, loading would put copied methods into the caller's own class.
            make, arguments, *state = cast(tuple[ModelValue, ...], reduced)
            return make, (*arguments[:-2], uuid.uuid4().hex, arguments[-1]), *state
        return reduced


def _special(value: ModelValue) -> _Reduced | None:
    """What notebooks often hold, and pickle would refuse, or look for in the worker's script."""
    kind = type(value)
    if kind is _CACHED and (value.__module__ == "__main__" or home_of(value)):
        return _cached, (value.__wrapped__, value.cache_parameters())
    if kind is functools.cached_property:
        return kind, (value.func,), {"attrname": value.attrname}
    if kind.__module__.startswith("pint.") and kind.__name__.endswith("Registry"):
        return import_module("pint").get_application_registry, ()
    return None


def _cached(function: StageFunction, options: dict[str, ModelValue]) -> StageFunction:
    return functools.lru_cache(**options)(function)


class Walk:
    """A digest of all that is pickled, whatever its place in a file, its comments or the process.

    A pickle's own bytes vary with all three.
    """

    def __init__(self, homes: set[str]) -> None:
        self.homes = homes
        self.modules: set[str] = set()  # that it imports
        self.words: set[str] = set()  # its names and short texts
        self.defined: dict[str, object] = {}  # the functions and classes that go whole, by name
        self.place = ""  # the global that is being looked into
        self._seen: dict[int, tuple[object, str]] = {}

    def digest(self, value: ModelValue) -> str:
        if type(value) in (bytes, bytearray):
            return digest(value)
        if value is None or type(value) in (bool, int, float, complex, str):
            self.words.add(str(value)[:64] if type(value) is str else "")
            return hex(value) if type(value) is int else ascii(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            parts = [self.digest(part) for part in self._parts(value)]
            parts = sorted(parts) if isinstance(value, set | frozenset) else parts
            self._seen[id(value)] = value, digest(ascii((type(value).__name__, parts)).encode())
        return self._seen[id(value)][1]

    def _parts(self, value: ModelValue) -> Iterable[object]:
        if type(value) in (list, tuple, set, frozenset):
            return value
        if type(value) in (dict, MappingProxyType):
            return list(value.items())
        if isinstance(value, ModuleType | type | FunctionType) and (name := self._imported(value)):
            return [name]
        if isinstance(value, ModuleType):
            return [(k, v) for k, v in vars(value).items() if not k.startswith("__")]
        if isinstance(value, type):
            members = [(k, v) for k, v in sorted(vars(value).items()) if k not in _IDLE]
            return value.__name__, value.__bases__, members
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, CodeType):
            return _code(value)
        return self._reduced(value)

    def _reduced(self, value: ModelValue) -> Iterable[object]:
        if type(value) is _CACHED and _special(value) and "." not in value.__qualname__:
            self.defined[value.__qualname__] = value
        reducer = _Pickler.dispatch_table.get(type(value))
        reduced = _special(value) or (reducer(value) if reducer else value.__reduce_ex__(4))
        if isinstance(reduced, str):
            self.modules.add(module := getattr(value, "__module__", None) or "builtins")
            return module, reduced
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _function(self, function: FunctionType) -> Iterable[object]:
        used: dict[str, object] = {}
        module = ""
        for step in _steps(function.__code__):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                used[step.argval] = function.__globals__[step.argval]
            elif step.opname in ("IMPORT_NAME", "IMPORT_FROM"):
                module = step.argval if step.opname == "IMPORT_NAME" else module
                name = module if step.opname == "IMPORT_NAME" else f"{module}.{step.argval}"
                self.modules.add(name.lstrip("."))
                if package := function.__globals__.get("__package__"):  # it may be relative
                    self.modules.add(resolve_name("." + name.lstrip("."), package))
        for name, value in used.items():
            outer, self.place = self.place, name
            self.digest(value)
            self.place = outer
        defaults = function.__defaults__, function.__kwdefaults__, function.__annotations__
        cells = [_contents(cell) for cell in function.__closure__ or ()]
        return function.__name__, function.__code__, used, defaults, cells, vars(function)

    def _imported(self, value: ModelValue) -> str | None:
        """The name by which a worker would import it; None if it is pickled whole."""
        is_module = isinstance(value, ModuleType)
        name = value.__name__ if is_module else value.__module__ or "__main__"
        found: ModelValue = sys.modules.get(name)
        for part in () if is_module else value.__qualname__.split("."):
            found = getattr(found, part, None)
        at_home = any(f"{name}.".startswith(f"{home}.") for home in self.homes)
        if at_home or (found is not value and name != "builtins"):
            if found is value and not is_module and "." not in value.__qualname__:
                self.defined[value.__qualname__] = value
            return None
        self.modules.add(name)
        if is_module:  # its attributes may be submodules
            inner = (n for n in list(sys.modules) if n.startswith(f"{name}."))
            self.modules.update(inner if _home_package(value) else ())
            return name
        self.words.add(value.__qualname__)
        return f"{name}:{value.__qualname__}"


def _home_package(module: ModuleType) -> bool:
    return any(not is_installed(Path(folder)) for folder in getattr(module, "__path__", ()))


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _steps(inner)


def _code(code: CodeType) -> Iterable[object]:
    """Without its lines, and with the constants that it uses, of which a docstring is none."""
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    return steps, counts, code.co_varnames, code.co_freevars, code.co_exceptiontable


def _contents(cell: ModelValue) -> object:
    with suppress(ValueError):  # it is empty
        return cell.cell_contents
    return None
