"""Call a stage for a list of arguments. An exception stops that point alone."""

import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from workflows.errors import Infeasible
from workflows.model.declare import Model
from workflows.store.layout import FAILED, INFEASIBLE

MAX_MESSAGE = 500


@dataclass(frozen=True)
class Stop:
    """Stands in for the value of a point that has none. The first line of `detail` is the cause."""

    state: int
    detail: str


def failure(cause: str, trace: str = "") -> Stop:
    """A failed point."""
    return Stop(FAILED, f"{one_line(cause)}\n{trace}".strip())


def one_line(text: str) -> str:
    """Text made fit for a reason: one line of bounded length, in valid Unicode."""
    return " ".join(text[:MAX_MESSAGE].split()).encode(errors="replace").decode()


def call_stage(
    model: Model, stage_name: str, names: list[str], rows: Iterable[tuple[Any, ...]]
) -> list[Any]:
    """The stage's value, or a `Stop`, for each row of arguments."""
    stage = model.stages[stage_name]
    function, results = _by_position(stage.function, names), []
    returns_outputs = bool(stage.outputs) or stage_name == model.open_stage
    infeasible: tuple[type[Exception], ...] = (Infeasible, *model.infeasible)
    for row in rows:
        try:
            result = function(*row)
            results.append(_snapshot(result) if returns_outputs else result)
        except infeasible as error:
            results.append(Stop(INFEASIBLE, one_line(str(error)) or "infeasible"))
        except (Exception, SystemExit) as error:
            results.append(failure(f"{type(error).__name__}: {error}", _trace(error)))
    return results


def _by_position(function: Callable[..., Any], names: list[str]) -> Callable[..., Any]:
    """The function, taking `names` in order. Keywords cost as much as a cheap model does."""
    if type(function) is FunctionType:
        code = function.__code__
        if list(code.co_varnames[: code.co_argcount][: len(names)]) == names:
            return function
    return lambda *row: function(**dict(zip(names, row, strict=True)))


def _snapshot(result: Any) -> Any:
    """A copy, in case the function fills the same dict or array again for the next point."""
    if type(result) is not dict and not isinstance(result, Mapping):
        return failure(
            f"TypeError: the model returned a {type(result).__name__}, not a dict of outputs"
        )
    copy = dict(result)
    for name, value in copy.items():
        if type(value) is np.ndarray or type(value) is list:
            copy[name] = value.copy()
    return copy


def _trace(error: BaseException) -> str:
    frames = tuple((frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__))
    return _format_frames(frames[1:])


@lru_cache(maxsize=256)
def _format_frames(frames: tuple[tuple[CodeType, int], ...]) -> str:
    entries = [(code.co_filename, line, code.co_name, None) for code, line in frames[-30:]]
    return "Traceback (most recent call last):\n" + "".join(traceback.format_list(entries))
