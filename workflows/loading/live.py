"""A model that exists only in memory, as in a notebook or a running script.

It is pickled with all that it uses from its own module, into the text of a module. From there on
it is sent, stored and rerun as a model in a file is.
"""

import base64
import dis
import functools
import inspect
import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType

import cloudpickle

from workflows.catalogue import MODELS
from workflows.errors import InputError, suggestion
from workflows.loading.digests import digest, is_main_guard, syntax_tree
from workflows.loading.libraries import OWN_PACKAGES, is_installed
from workflows.loading.source import (
    USER_MODULE,
    ModelSource,
    Module,
    find_source,
    module_digest,
    source_of,
)
from workflows.model.declare import Model, ModelValue, StageFunction

MAX_BYTES = 16 * 2**20
TEXT = """import base64
import pickle

model = pickle.loads(base64.b85decode({pickled!r}))
NAMES = {names!r}


def imports():
{imports}    pass
"""
_CACHED = type(functools.cache(abs))
_IDLE = {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_Reduced = tuple[object, ...]


def any_source(model: str | StageFunction | Model, directory: Path) -> ModelSource:
    """The code of a model that a study names, or holds."""
    if not isinstance(model, str):
        return _pickled_source(model, directory)
    target, _, name = model.strip().rpartition(":")
    if target != "__main__" and not _is_unguarded_script(directory / target):
        return find_source(model.strip(), directory)
    defined = vars(sys.modules["__main__"])
    if not callable(found := defined.get(name)) and not isinstance(found, Model):
        names = (k for k, v in defined.items() if isinstance(v, FunctionType | Model))
        raise InputError(f'{model}: "{name}" has not been defined. {suggestion(name, names)}')
    return _pickled_source(found, directory)


def _is_unguarded_script(path: Path) -> bool:
    """Whether this file is the running script, and importing it would come to this call again."""
    main, frame = vars(sys.modules["__main__"]), inspect.currentframe()
    with suppress(OSError, KeyError, TypeError, ValueError, SyntaxError):
        while frame and not (frame.f_globals is main and frame.f_code.co_name == "<module>"):
            frame = frame.f_back
        if frame and path.suffix == ".py" and path.samefile(main["__file__"]):
            guards = filter(is_main_guard, syntax_tree(path.read_text("utf-8-sig")).body)
            return not any(g.lineno <= frame.f_lineno <= (g.end_lineno or 0) for g in guards)
    return False


def _pickled_source(model: StageFunction | Model, directory: Path) -> ModelSource:
    functions = [s.function for s in model.stages.values()] if isinstance(model, Model) else [model]
    name = getattr(model, "__name__", model.name if isinstance(model, Model) else "model")
    homes = {home for function in functions if (home := _home(function))}
    walk = _Walk({"__main__", *(home.__name__ for home in homes)})
    try:
        pickled, fingerprint = _dumps(model, homes), walk.digest(model)
    except Exception as error:  # each class refuses in its own way
        raise InputError(
            f"{name} uses something that cannot be sent to a worker ({error}). Make that inside "
            "the function, or put the model in a file."
        ) from error
    if len(pickled) > MAX_BYTES:
        raise InputError(
            f"{name} uses {len(pickled) / 2**20:.0f} MiB of data from around it; the limit is "
            f"{MAX_BYTES // 2**20} MiB. Save the data in a file, and read that in the function."
        )
    plain = (m for m in sorted(walk.modules) if all(map(str.isidentifier, m.split("."))))
    imports = "".join(f"    __import__({module!r})\n" for module in plain)
    names = sorted(walk.words & {*MODELS, "evaluate"})  # which lead to the solvers that it calls
    text = TEXT.format(pickled=base64.b85encode(pickled), imports=imports, names=names)
    first = Module(str(directory / f"<{name}>"), text)
    source = source_of(f"<{name}>", USER_MODULE, "model", directory, first, [directory])
    digests = source.digests | {USER_MODULE: fingerprint}
    return replace(source, digests=digests, script=_in_script(model))


def _in_script(model: StageFunction | Model) -> str:
    main = vars(sys.modules["__main__"])
    with suppress(StopIteration, KeyError, OSError, TypeError, ValueError, SyntaxError):
        name = next(name for name, value in main.items() if value is model)
        text = Path(main["__file__"]).read_text("utf-8-sig")
        return f"{name}:{module_digest(USER_MODULE, text, name)}"
    return ""


def _home(function: StageFunction) -> ModuleType | None:
    """The user's module that defines a function. Its values are taken as they are in memory."""
    module = inspect.getmodule(getattr(function, "func", function))
    file = getattr(module, "__file__", None)
    if not module or not file or module.__name__.partition(".")[0] in OWN_PACKAGES:
        return None
    return None if is_installed(Path(file)) else module


def _dumps(model: StageFunction | Model, homes: Iterable[ModuleType]) -> bytes:
    with ExitStack() as stack:
        for home in homes:
            if home.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(home)
                stack.callback(cloudpickle.unregister_pickle_by_value, home)
        _Pickler(file := io.BytesIO()).dump(model)
        return file.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: object) -> object:
        return _special(value) or super().reducer_override(value)


def _special(value: ModelValue) -> _Reduced | None:
    """What notebooks often hold, and pickle would refuse, or look for in the worker's script."""
    kind = type(value)
    if kind is _CACHED and (value.__module__ == "__main__" or _home(value)):
        return _cached, (value.__wrapped__, value.cache_parameters())
    if kind.__module__.startswith("pint.") and kind.__name__.endswith("Registry"):
        return import_module("pint").get_application_registry, ()
    return None


def _cached(function: StageFunction, options: dict[str, ModelValue]) -> StageFunction:
    return functools.lru_cache(**options)(function)


class _Walk:
    """A digest of all that is pickled, whatever its place in a file, its comments or the process.

    A pickle's own bytes vary with all three.
    """

    def __init__(self, homes: set[str]) -> None:
        self.homes = homes
        self.modules: set[str] = set()  # that it imports
        self.words: set[str] = set()  # its names and short texts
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
        defaults = function.__defaults__, function.__kwdefaults__, function.__annotations__
        cells = [_contents(cell) for cell in function.__closure__ or ()]
        return function.__name__, function.__code__, used, defaults, cells, vars(function)

    def _imported(self, value: ModelValue) -> str | None:
        """The name by which a worker would import it; None if it is pickled whole."""
        is_module = isinstance(value, ModuleType)
        name = value.__name__ if is_module else value.__module__ or "__main__"
        found = sys.modules.get(name)
        for part in () if is_module else value.__qualname__.split("."):
            found = getattr(found, part, None)
        at_home = any(f"{name}.".startswith(f"{home}.") for home in self.homes)
        if at_home or (found is not value and name != "builtins"):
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
