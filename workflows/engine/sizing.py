"""Stages' declared time and memory, and the block size that follows from them."""

import itertools
import math
from collections.abc import Callable
from typing import cast

import numpy as np

from workflows.engine.graph import Graph, Level
from workflows.model.declare import Estimate, keyword_arguments
from workflows.store.layout import Block, StoreLayout
from workflows.study.study import Column, Study

MAX_BLOCKS = 4000  # and so files, for each variable
MAX_BLOCK_POINTS = 2**17
MAX_BLOCK_BYTES = 64 * 2**20
BLOCK_SECONDS = (0.1, 1.0)
POINT_SECONDS = 2e-6  # the engine's own share
UNKNOWN_SECONDS = 0.01
UNKNOWN_LENGTH = 4096  # of an output's own axis that has yet to grow
SAMPLED_VALUES = 400


def estimated(estimate: Estimate, study: Study, block: Block | None = None) -> list[float]:
    """An estimate's values over the grid or a block, thinned if they are many."""
    if not callable(estimate):
        return [float(estimate)]
    columns = {name: study.column(name) for name in keyword_arguments(estimate)}
    axes = sorted({axis for axis, _ in columns.values() if axis})
    most = max(int(SAMPLED_VALUES ** (1 / max(len(axes), 1))), 4)
    picks = [
        _thinned((block or {}).get(a, slice(0, study.sizes[a])), columns, a, most) for a in axes
    ]
    values = []
    for index in itertools.product(*picks):
        at = dict(zip(axes, index, strict=True))
        arguments = {name: c[at[axis] if axis else 0] for name, (axis, c) in columns.items() if c}
        values.append(float(estimate(**arguments)))
    return values


def stage_seconds(
    graph: Graph, measured: dict[str, float], typical: Callable[[list[float]], float] = max
) -> dict[str, float]:
    """Time for one call of each stage: as declared, else as measured."""
    return {
        node.stage.name: measured.get(node.stage.name, UNKNOWN_SECONDS)
        if node.stage.seconds is None
        else typical(estimated(node.stage.seconds, graph.study))
        for node in graph.nodes.values()
        if node.stage
    }


def level_memory(graph: Graph, level: Level, block: Block | None = None) -> float:
    """The most memory, in bytes, that a call on this level is declared to need."""
    stages = (node.stage for node in level.nodes if node.stage)
    return max((max(estimated(stage.memory, graph.study, block)) for stage in stages), default=0.0)


def point_memory(graph: Graph) -> float:
    """The most that any call of the study is declared to need."""
    return max(level_memory(graph, level) for level in graph.levels)


def choose_chunks(graph: Graph, layout: StoreLayout, workers: int) -> dict[str, int]:
    """Points a block along each axis: worth scheduling, yet enough blocks to share and resume."""
    seconds, sizes = stage_seconds(graph, layout.seconds), graph.study.sizes
    costs = {
        level: POINT_SECONDS + sum(seconds[node.stage.name] for node in level.nodes if node.stage)
        for level in graph.levels
    }
    shares = max(8, 4 * workers)
    total = sum(cost * math.prod(sizes[d] for d in level.dims) for level, cost in costs.items())
    target = float(np.clip(total / (2 * shares), *BLOCK_SECONDS))
    limits = {
        level: min(target / cost, MAX_BLOCK_POINTS, MAX_BLOCK_BYTES / _point_bytes(layout, level))
        for level, cost in costs.items()
    }
    top = graph.levels[-1]
    limits[top] = min(limits[top], math.ceil(graph.study.points / shares))
    while True:
        chunks = _fill(sizes, limits)
        if math.prod(math.ceil(sizes[d] / chunks[d]) for d in sizes) <= MAX_BLOCKS:
            return chunks
        limits = {level: 1.5 * limit for level, limit in limits.items()}


def _fill(sizes: dict[str, int], limits: dict[Level, float]) -> dict[str, int]:
    """Grow blocks along the cheapest axes first, and the last of equals."""
    chunks = dict.fromkeys(sizes, 1)

    def room(dim: str) -> float:
        used = (level for level in limits if dim in level.dims)
        return min(limits[level] / math.prod(chunks[d] for d in level.dims) for level in used)

    for dim in sorted(sizes, key=room)[::-1]:
        chunks[dim] = math.ceil(sizes[dim] / math.ceil(sizes[dim] / max(int(room(dim)), 1)))
    return chunks


def _point_bytes(layout: StoreLayout, level: Level) -> int:
    stages = {node.name for node in level.nodes}
    lengths = {
        n: a.size if a.values else max(a.size, UNKNOWN_LENGTH) for n, a in layout.own_axes.items()
    }
    variables = (v for v in layout.variables.values() if v.stage in stages)
    return 1 + sum(16 * math.prod(lengths[dim] for dim in v.own) for v in variables)


def _thinned(span: slice, columns: dict[str, Column], axis: str, most: int) -> list[int]:
    """Some rows of an axis, with those of each column's least and greatest value."""
    rows = set(np.linspace(span.start, span.stop - 1, most).astype(int).tolist())
    for along, values in columns.values():
        if along == axis and isinstance(values[0], int | float | str):
            ordered = cast(tuple[float | str, ...], values)
            rows |= {
                end(range(span.start, span.stop), key=ordered.__getitem__) for end in (min, max)
            }
    return sorted(rows)
