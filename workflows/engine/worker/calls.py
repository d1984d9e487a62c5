"""Call a stage for a list of arguments. An exception costs that point alone."""

import os
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain, dropwhile, islice
from types import CodeType, FunctionType

import numpy as np

from workflows.engine.no_value import NoValue, Result, failure
from workflows.engine.worker.copies import IMMUTABLE, changeable_defaults, own_copy, with_copies
from workflows.errors import Infeasible
from workflows.loading.watch import Watch
from workflows.model.declare import Model, ModelValue, Outputs, Stage, StageFunction
from workflows.store.layout import INFEASIBLE
from workflows.store.notes import one_line

# Compiled code can change the folder unheard, so it is set again after each call. Batches longer
# than this are of calls too quick to afford that, or to run a solver.
SLOW_CALLS = 200
Row = tuple[ModelValue, ...]  # the arguments of one call


def call_stage(
    model: Model,
    stage_name: str,
    names: list[str],
    rows: Iterable[Row],
    watch: Watch | None,
) -> list[Result]:
    """The stage's value, or a `NoValue`, for each row of arguments.

    A user's model has a `watch`, which must have been entered, and its calls share no arguments.
    """
    stage, results = model.stages[stage_name], list[Result]()
    returns_outputs = bool(stage.outputs) or stage_name == model.open_stage
    kept: Callable[[ModelValue], Result] = (
        _snapshot if returns_outputs else own_copy if watch else _same
    )
    function = _by_position(stage.function, names)
    if watch:
        function, rows = _with_own_arguments(model, stage, names, iter(rows))
    infeasible: tuple[type[Exception], ...] = (Infeasible, *model.infeasible)
    for row in rows:
        try:
            results.append(kept(function(*row)))
        except infeasible as error:
            results.append(NoValue(INFEASIBLE, one_line(str(error)) or "infeasible"))
        except (Exception, SystemExit) as error:
            results.append(failure(f"{type(error).__name__}: {error}", _trace(error)))
        if watch and (watch.disturbed or len(results) < SLOW_CALLS):
            watch.restore()
    return results


def _with_own_arguments(
    model: Model, stage: Stage, names: list[str], rows: Iterator[Row]
) -> tuple[StageFunction, Iterable[Row]]:
    """The stage's function and its rows, such that each call has its own arguments."""
    first, defaults = list(islice(rows, 1)), changeable_defaults(stage, names)
    function, rows = _by_position(stage.function, [*names, *defaults]), chain(first, rows)
    # Swept values are numbers or text, so one row shows if any parameter can be changed.
    plain = all(isinstance(value, IMMUTABLE) for row in first for value in row)
    if plain and not defaults and not any(model.wiring[stage.name].values()):
        return function, rows
    return with_copies(function), ((*row, *defaults.values()) for row in rows)


def _same(value: ModelValue) -> ModelValue:
    return value


def _by_position(function: StageFunction, names: list[str]) -> StageFunction:
    """The function, taking `names` in order. Keywords cost as much as a cheap model does."""
    if type(function) is FunctionType:
        code = function.__code__
        if list(code.co_varnames[: code.co_argcount][: len(names)]) == names:
            return function
    return lambda *row: function(**dict(zip(names, row, strict=True)))


def _snapshot(result: ModelValue) -> Outputs | NoValue:
    """A copy, in case the function fills the same dict or array again for the next point."""
    if type(result) is not dict and not isinstance(result, Mapping):
        return failure(
            f"TypeError: the model returned a {type(result).__name__}, not a dict of outputs"
        )
    copy = dict(result)
    for name, value in copy.items():
        if type(value) is np.ndarray:
            copy[name] = value.copy()
        elif type(value) is list or type(value) is tuple:
            flat = not value or isinstance(value[0], IMMUTABLE)
            copy[name] = value[:] if flat else own_copy(value)
    return copy


def _trace(error: BaseException) -> str:
    frames = tuple((frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__))
    ours = os.path.dirname(__file__)
    return _format_frames(tuple(dropwhile(lambda f: f[0].co_filename.startswith(ours), frames)))


@lru_cache(maxsize=256)
def _format_frames(frames: tuple[tuple[CodeType, int], ...]) -> str:
    entries = [(code.co_filename, line, code.co_name, None) for code, line in frames[-30:]]
    return "Traceback (most recent call last):\n" + "".join(traceback.format_list(entries))
