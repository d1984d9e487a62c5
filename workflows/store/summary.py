"""Progress, causes of failure and best points of a store, read a block at a time."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from workflows.store.arrays import detail_path, state_path
from workflows.store.layout import INFEASIBLE, OK, STATES, Block
from workflows.store.store import Store
from workflows.study.study import Study
from workflows.units import show

Index = dict[str, int]
MAX_CAUSES = 200


@dataclass
class Cause:
    """Points that are infeasible, or failed, for a reason that differs only in its numbers."""

    state: str
    reason: str
    count: int
    example: Index
    traceback: str = ""


def counts(store: Store) -> dict[str, int]:
    """Points in each state."""
    total = np.zeros(len(STATES), int)
    for block in store.layout.blocks(store.layout.dims()):
        total += np.bincount(store.read("status", block).ravel(), minlength=len(STATES))
    return dict(zip(STATES, total.tolist(), strict=True))


def causes(store: Store) -> list[Cause]:
    """Failures first, and the commonest first."""
    groups: dict[tuple[int, str], Cause] = {}
    for block in store.layout.blocks(store.layout.dims()):
        status = store.read("status", block).ravel()
        if not (places := np.flatnonzero(status >= INFEASIBLE)).size:
            continue
        reasons = store.read("reason", block).ravel()
        kinds = {text: re.sub(r"[-+]?\d[\d.,e+-]*", "#", text) for text in set(reasons[places])}
        for place, state, reason in zip(
            places.tolist(), status[places].tolist(), reasons[places], strict=True
        ):
            key = state, kinds[reason]
            if key not in groups and len(groups) >= MAX_CAUSES:
                key, reason = (state, ""), "other causes"
            if key not in groups:
                groups[key] = Cause(STATES[state], reason, 0, _index(block, place))
            groups[key].count += 1
    found = sorted(groups.values(), key=lambda cause: (cause.state != "failed", -cause.count))
    for cause in (c for c in found if c.state == "failed"):
        details = (
            value_at(store, detail_path(stage), cause.example) for stage in store.layout.stages
        )
        cause.traceback = next(
            (d.partition("\n")[2] for d in details if d.startswith(cause.reason)), ""
        )
    return found


def best_point(store: Store, output: str) -> Index | None:
    """Where an output is best, by its declared sense."""
    variable, best, where = store.layout.variables[output], -np.inf, None
    sign = 1 if variable.better == "higher" else -1
    for block in store.layout.blocks(store.layout.dims(variable.stage)):
        values = sign * store.read(output, block).ravel().astype(float)
        good = (store.read(state_path(variable.stage), block).ravel() == OK) & ~np.isnan(values)
        place = int(np.argmax(np.where(good, values, -np.inf)))
        if good[place] and values[place] > best:
            best, where = values[place], _index(block, place)
    return where


def value_at(store: Store, path: str, index: Index) -> Any:
    """One value of an array that has no dimensions of its own."""
    return store.read(path, {dim: slice(i, i + 1) for dim, i in index.items()}).item()


def swept_values(study: Study, index: Index) -> dict[str, Any]:
    """The values of the swept parameters at a point."""
    axes = (axis for axis in study.axes if axis.name in index)
    return {
        name: column[index[axis.name]] for axis in axes for name, column in axis.columns.items()
    }


def describe_point(study: Study, index: Index) -> str:
    """A point, as `name=value` with units."""
    values = swept_values(study, index).items()
    return ", ".join(f"{name}={show(value, study.units.get(name))}" for name, value in values)


def _index(block: Block, place: int) -> Index:
    index = (
        np.unravel_index(place, [span.stop - span.start for span in block.values()])
        if block
        else ()
    )
    return {dim: span.start + int(i) for (dim, span), i in zip(block.items(), index, strict=True)}
