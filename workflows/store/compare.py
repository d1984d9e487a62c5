"""Differences between the values of two stores, at the points that both have finished."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workflows.store.arrays import state_path
from workflows.store.layout import OK, PENDING
from workflows.store.matching import match
from workflows.store.store import Store

NOISE = 1e-12  # of an output's largest magnitude; smaller differences are rounding


@dataclass
class Difference:
    """How one output compares."""

    output: str
    unit: str
    compared: int = 0  # points
    differing: int = 0  # beyond the tolerance, or in their state
    largest: float = 0.0  # absolute; infinite where text, a state or a NaN differs
    unmatched: int = 0  # points that only the first store has finished


def compare_values(first: Store, second: Store, tolerance: float) -> list[Difference]:
    """Compare each output that both have. Points are matched by their swept parameters."""
    shared = [name for name in first.layout.variables if name in second.layout.variables]
    return [_compare(first, second, name, tolerance) for name in shared]


def _compare(first: Store, second: Store, name: str, tolerance: float) -> Difference:
    a, b = first.layout, second.layout
    stages = a.variables[name].stage, b.variables[name].stage
    used = {*a.stages[stages[0]], *b.stages[stages[1]]}
    swept = [p for p in sorted(used) if a.study.column(p)[0] or b.study.column(p)[0]]
    mapping, dims = match(a.study, b.study, swept), a.dims(stages[0])
    aligned = mapping.dims == dims and set(mapping.indices) - {None} == set(b.dims(stages[1]))
    result, floor = Difference(name, a.variables[name].unit), NOISE * _largest(first, name)
    for block in a.blocks(dims):
        state = first.read(state_path(stages[0]), block)
        other = np.zeros_like(state)
        if aligned and (found := mapping.found(block)).any():
            other = np.where(found, mapping.read(second, state_path(stages[1]), block), PENDING)
        both = (state != PENDING) & (other != PENDING)
        result.compared += int(both.sum())
        result.unmatched += int(np.sum((state != PENDING) & ~both))
        if changed := int(np.sum(both & (state != other))):
            result.differing, result.largest = result.differing + changed, np.inf
        if (good := (state == OK) & (other == OK)).any():
            gap, size = _gaps(
                first.read(name, block)[good], mapping.read(second, name, block)[good]
            )
            beyond = gap > tolerance * size + floor
            result.differing += int(beyond.reshape(len(gap), -1).any(axis=1).sum())
            result.largest = max(result.largest, float(gap.max()))
    return result


def _gaps(a: NDArray[Any], b: NDArray[Any]) -> tuple[NDArray[Any], Any]:
    """Absolute differences, and the magnitudes that they are judged against."""
    if a.ndim != b.ndim or (a.dtype == object) != (b.dtype == object):
        return np.full(len(a), np.inf), 0.0
    a, b = (v.astype(np.result_type(a, b)) for v in (a, b))
    fill = "" if a.dtype == object else np.nan if a.dtype.kind in "fc" else 0
    shape = np.maximum(a.shape, b.shape)
    a, b = (np.pad(v, [(0, n) for n in shape - v.shape], constant_values=fill) for v in (a, b))
    same = (a == b) | ((a != a) & (b != b))
    if a.dtype == object:
        return np.where(same, 0, np.inf), 0.0
    with np.errstate(invalid="ignore"):
        gap = np.where(same, 0, np.abs(a * 1.0 - b))
    size = np.nan_to_num(np.maximum(np.abs(a * 1.0), np.abs(b * 1.0)), posinf=0)
    return np.where(np.isnan(gap), np.inf, gap), size


def _largest(store: Store, name: str) -> float:
    variable = store.layout.variables[name]
    if variable.dtype not in ("float64", "complex128"):
        return 0.0
    blocks = store.layout.blocks(store.layout.dims(variable.stage))
    sizes = (np.abs(store.read(name, block)) for block in blocks)
    return max(float(np.max(size, initial=0, where=np.isfinite(size))) for size in sizes)
