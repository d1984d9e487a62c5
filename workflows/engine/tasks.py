"""Which blocks have work left, and what each waits for."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workflows.engine.graph import Graph, Level, Node
from workflows.store.layout import Block, StoreLayout, region

TaskId = tuple[int, tuple[int, ...]]  # level, and position in its grid of blocks
Masks = dict[str, NDArray[Any]]


@dataclass
class Task:
    """One block of one level."""

    id: TaskId
    block: Block
    inputs: list[TaskId] = field(default_factory=list)  # whose values it takes
    after: list[TaskId] = field(default_factory=list)  # those, and whose states it reads
    exports: Masks = field(default_factory=dict)  # the values that later tasks take from it


def plan_tasks(graph: Graph, layout: StoreLayout, pending: Masks) -> list[Task]:
    """Tasks in an order that lets shared values go early.

    `pending` has the points to do of each storing node, and under "status" those of the grid.
    """
    needed, exported = _needs(graph, pending)
    top = len(graph.levels) - 1
    tasks: dict[TaskId, Task] = {}

    def add(task_id: TaskId) -> bool:
        if task_id in tasks:
            return True
        level = graph.levels[task_id[0]]
        block = layout.block(level.dims, task_id[1])
        part = region(block.values())
        busy = [node for node in level.nodes if needed[node.name][part].any()]
        if not busy and not (task_id[0] == top and pending["status"][part].any()):
            return False
        task = Task(task_id, block)
        sources = {graph.nodes[name] for node in busy for name in node.upstream.values()}
        for source in (n for n in graph.nodes.values() if n in sources and n not in level.nodes):
            task.inputs += [
                i
                for i in _covering(graph, layout, source, block)
                if i not in task.inputs and add(i)
            ]
        stored = (
            n
            for n in graph.nodes.values()
            if n.stores and task_id[0] == top and n not in level.nodes
        )
        others = (i for node in stored for i in _covering(graph, layout, node, block) if add(i))
        task.after = list(dict.fromkeys([*task.inputs, *others]))
        task.exports = {n.name: exported[n.name][part] for n in busy if n.name in exported}
        tasks[task_id] = task
        return True

    for index in _block_order(graph, layout):
        add((top, index))
    return list(tasks.values())


def _needs(graph: Graph, pending: Masks) -> tuple[Masks, Masks]:
    """Where each node must be computed, and where for the sake of another level."""
    needed = {
        name: pending[name].copy() if node.stores else np.zeros(tuple(node.sizes.values()), bool)
        for name, node in graph.nodes.items()
    }
    exported: Masks = {}
    for node in reversed(graph.nodes.values()):
        for source in (graph.nodes[name] for name in set(node.upstream.values())):
            wanted = _projected(needed[node.name], node, source)
            needed[source.name] |= wanted
            if graph.level_of[source.name] != graph.level_of[node.name]:
                exported[source.name] = np.asarray(exported.get(source.name, False) | wanted)
    return needed, exported


def _projected(mask: NDArray[Any], node: Node, source: Node) -> NDArray[Any]:
    mask = np.asarray(
        mask.any(axis=tuple(i for i, d in enumerate(node.dims) if d not in source.dims))
    )
    for dim, first in source.first_equal_row.items():
        axis, merged = source.dims.index(dim), np.zeros_like(mask)
        np.logical_or.at(np.moveaxis(merged, axis, 0), first, np.moveaxis(mask, axis, 0))
        mask = merged
    return mask


def _covering(graph: Graph, layout: StoreLayout, node: Node, block: Block) -> list[TaskId]:
    """The blocks of a node that hold its values for a block downstream."""
    spans = [
        np.unique(node.first_equal_row[dim][block[dim]] // layout.chunks[dim]).tolist()
        if dim in node.first_equal_row
        else [block[dim].start // layout.chunks[dim]]
        for dim in node.dims
    ]
    return [(graph.level_of[node.name], index) for index in itertools.product(*spans)]


def _block_order(graph: Graph, layout: StoreLayout) -> list[tuple[int, ...]]:
    """Blocks of the whole grid, with the axes of the earliest levels varying slowest."""
    dims = layout.dims()
    by_size: list[Level] = sorted(graph.levels, key=lambda level: len(level.dims))
    order = [dims.index(d) for d in dict.fromkeys(d for level in by_size for d in level.dims)]
    indices = itertools.product(*map(range, layout.block_counts(dims)))
    return sorted(indices, key=lambda index: [index[i] for i in order])
