"""What a user's code could carry from one call to the next: its globals, and the random streams."""

import inspect
import io
import json
import pickle
import random
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from workflows.loading.digests import digest
from workflows.loading.source import ModelSource
from workflows.model.declare import ModelValue

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

MAX_BYTES = 2**20  # of one value; the rest of it is not looked at


def module_state(source: ModelSource) -> dict[str, str]:
    """A digest of each such value in this process, by its name."""
    values: dict[str, ModelValue] = {"numpy.random": np.random.get_state()}
    if source.imports("random"):  # dask also draws from it, at each heartbeat
        values["random"] = random.getstate()
    for module in filter(None, map(sys.modules.get, source.modules)):
        values |= {n: v for n, v in vars(module).items() if not n.startswith("__") and _is_data(v)}
    return {name: _digest(value) for name, value in values.items()}


def differ(fresh: ModelValue, used: ModelValue) -> bool:
    """Whether a setting has been changed. What starts as None or empty is taken for a cache."""
    if isinstance(fresh, np.ndarray):
        return _digest(fresh) != _digest(used)
    if not isinstance(fresh, int | float | str) and not (
        isinstance(fresh, dict | list | tuple) and fresh
    ):
        return False
    with suppress(TypeError, ValueError):  # it holds more than plain data
        return json.dumps(fresh) != json.dumps(used)
    return False


def _digest(value: ModelValue) -> str:
    """Of as much of a value as pickles."""
    start = _Start()
    with suppress(Exception):
        pickle.dump(value, start, protocol=5)
    return digest(start.getvalue())


def _is_data(value: ModelValue) -> bool:
    return not (inspect.ismodule(value) or inspect.isroutine(value) or inspect.isclass(value))


class _Start(io.BytesIO):
    def write(self, data: "ReadableBuffer") -> int:
        if self.tell() > MAX_BYTES:
            raise BufferError
        return super().write(pickle.PickleBuffer(data).raw()[:MAX_BYTES])
