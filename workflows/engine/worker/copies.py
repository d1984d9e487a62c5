"""Give each call of a user's stage its own arguments, so that no call changes another's."""

import mmap
import pickle
import tempfile
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import IO

import cloudpickle
import numpy as np

from workflows.model.declare import InputFile, ModelValue, Stage, StageFunction

IMMUTABLE = (int, float, complex, str, bytes, type(None), np.number, np.bool_, InputFile)
COPIED_BYTES = 2**19  # a larger array is cheaper to map than to copy
MOST_FILES = 64  # and as many maps, since each holds a descriptor too
_copied: set[int] = set()  # ids of the living arrays that have been copied once
_files: dict[int, IO[bytes]] = {}  # the bytes of those that were then wanted again
_maps: weakref.WeakSet[mmap.mmap] = weakref.WeakSet()


class Original:
    """A value from which copies are made. One that does not pickle can only be shared."""

    def __init__(self, value: ModelValue) -> None:
        self.value, self._pickled = value, b""
        self._large: list[memoryview] = []
        with suppress(Exception):
            self._pickled = cloudpickle.dumps(value, protocol=5, buffer_callback=self._is_small)

    def copy(
        self, duplicate: Callable[[memoryview], bytearray | mmap.mmap] = bytearray
    ) -> ModelValue:
        buffers = [duplicate(buffer) for buffer in self._large]
        try:
            return pickle.loads(self._pickled, buffers=buffers)
        except Exception:
            return self.value

    def _is_small(self, buffer: pickle.PickleBuffer) -> bool:
        if (raw := buffer.raw()).nbytes <= COPIED_BYTES:
            return True
        self._large.append(raw)
        return False


def own_copy(value: ModelValue) -> ModelValue:
    """A copy that shares nothing with the value."""
    return value if isinstance(value, IMMUTABLE) else Original(value).copy()


def changeable_defaults(stage: Stage, given: list[str]) -> dict[str, ModelValue]:
    """The defaults, such as `layers=[]`, that a call could change for the next."""
    defaults = {name: a.default for name, a in stage.arguments.items() if name not in given}
    return {n: v for n, v in defaults.items() if isinstance(v, list | dict | set | np.ndarray)}


def with_copies(function: StageFunction) -> StageFunction:
    """The function, called with copies of the arguments that it could change."""
    originals: dict[int, Original] = {}

    def copied(value: ModelValue) -> ModelValue:
        if isinstance(value, IMMUTABLE):
            return value
        if id(value) not in originals:
            originals[id(value)] = Original(value)
        return originals[id(value)].copy(_copy_on_write)

    return lambda *row: function(*map(copied, row))


def _copy_on_write(raw: memoryview) -> bytearray | mmap.mmap:
    """A copy of an array's bytes, which must not change. A repeated one costs only what is used."""
    key = id(raw.obj)
    with suppress(OSError, TypeError):  # no room for the file, or the array has no weak reference
        if key not in _copied:
            weakref.finalize(raw.obj, _forget, key)
            _copied.add(key)
        elif (key in _files or len(_files) < MOST_FILES) and len(_maps) < MOST_FILES:
            file = _files.get(key) or _files.setdefault(key, _file_of(raw))
            _maps.add(copy := mmap.mmap(file.fileno(), raw.nbytes, access=mmap.ACCESS_COPY))
            return copy
    return bytearray(raw)


def _file_of(raw: memoryview) -> IO[bytes]:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by _forget)
    file.write(raw)
    file.flush()
    return file


def _forget(key: int) -> None:
    _copied.discard(key)
    if file := _files.pop(key, None):
        file.close()
