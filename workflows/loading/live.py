"""A model that exists only in memory, as in a notebook or a running script.

It is pickled with all that it uses from its own module, into the text of a module. From there on
it is sent, stored and rerun as a model in a file is.
"""

import base64
import inspect
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from types import FunctionType, ModuleType

from workflows.catalogue import MODELS
from workflows.errors import InputError, suggestion
from workflows.loading.digests import is_main_guard, syntax_tree
from workflows.loading.pickling import Walk, dumps, home_of
from workflows.loading.source import (
    USER_MODULE,
    ModelSource,
    Module,
    find_source,
    module_digest,
    source_of,
)
from workflows.model.declare import Model, StageFunction

MAX_BYTES = 16 * 2**20
TEXT = """import base64 as _base64
import pickle as _pickle

_model, _defined = _pickle.loads(_base64.b85decode({pickled!r}))
for _name, _value in _defined.items():  # so that a process pool finds them here
    _value.__module__, globals()[_name] = __name__, _value
_names = {names!r}


def _imports():
{imports}    pass
"""


@contextmanager
def lent(model: StageFunction | Model) -> Iterator[ModelSource]:
    """The very object as a source, for this process alone and only meanwhile."""
    module = ModuleType(f"slotsweep_lent_{uuid.uuid4().hex}")
    vars(module)["model"], sys.modules[module.__name__] = model, module
    try:
        yield ModelSource(_name_of(model), module.__name__, "model", str(Path.cwd()), {}, {})
    finally:
        del sys.modules[module.__name__]


def _name_of(model: StageFunction | Model) -> str:
    return f"<{getattr(model, '__name__', model.name if isinstance(model, Model) else 'model')}>"


def any_source(model: str | StageFunction | Model | ModelSource, directory: Path) -> ModelSource:
    """The code of a model that a study names, or holds."""
    if isinstance(model, ModelSource):
        return model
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
    name = _name_of(model)
    homes = {home for function in functions if (home := home_of(function))}
    walk = Walk({"__main__", *(home.__name__ for home in homes)})
    try:
        fingerprint = walk.digest(model)
        pickled = dumps((model, walk.defined), homes)
    except Exception as error:  # each class refuses in its own way
        raise InputError(
            f"{name} uses {walk.place or 'something'}, which cannot be sent to a worker ({error}). "
            "Make that inside the function, or put the model in a file."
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
    first = Module(str(directory / name), text)
    source = source_of(name, USER_MODULE, "_model", directory, first, [directory])
    digests = source.digests | {USER_MODULE: fingerprint}
    return replace(source, digests=digests, script=_in_script(model))


def _in_script(model: StageFunction | Model) -> str:
    main = vars(sys.modules["__main__"])
    with suppress(StopIteration, KeyError, OSError, TypeError, ValueError, SyntaxError):
        name = next(name for name, value in main.items() if value is model)
        text = Path(main["__file__"]).read_text("utf-8-sig")
        return f"{name}:{module_digest(USER_MODULE, text, name)}"
    return ""
