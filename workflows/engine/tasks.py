"""Which blocks have work left, and what each waits for."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workflows.engine.graph import Graph, Node
from workflows.store.dtypes import Mask
from workflows.store.layout import Block, StoreLayout, region

Masks = dict[str, Mask]  # by node


class TaskId(NamedTuple):
    level: int  # its place among the graph's
    position: tuple[int, ...]  # in the level's grid of blocks


@dataclass(frozen=True)
class Task:
    """One block of one level."""

    id: TaskId
    block: Block
    inputs: list[TaskId]  # whose values it takes
    after: list[TaskId]  # those, and whose states it reads
    exports: Masks  # the values that later tasks take from it


def plan_tasks(graph: Graph, layout: StoreLayout, pending: Masks) -> list[Task]:
    """A task for each block with work left, each listed after those that it waits for.

    The order is depth first, so a shared value's readers run together and it is freed early.
    `pending` has the points to do of each storing node, and under "status" those of the grid.
    """
    needed, exported = _needs(graph, pending)
    last_level = len(graph.levels) - 1
    tasks: dict[TaskId, Task] = {}

    def visit_blocks_of(nodes: list[Node], block: Block) -> list[TaskId]:
        """Plan the blocks in which `nodes` cover `block`; return those that have work."""
        ids = dict.fromkeys(i for node in nodes for i in _covering(graph, layout, node, block))
        for task_id in ids:
            visit(task_id)
        return [task_id for task_id in ids if task_id in tasks]

    def visit(task_id: TaskId) -> None:
        if task_id in tasks:
            return
        level = graph.levels[task_id.level]
        block = layout.block(level.dims, task_id.position)
        part = region(block.values())
        busy = [node for node in level.nodes if needed[node.name][part].any()]
        writes_status = task_id.level == last_level
        if not busy and not (writes_status and pending["status"][part].any()):
            return

        elsewhere = [node for node in graph.nodes.values() if node not in level.nodes]
        upstream = {name for node in busy for name in node.upstream.values()}
        inputs = visit_blocks_of([n for n in elsewhere if n.name in upstream], block)
        # `status` sums up every stage's state, so those must be written first.
        states = visit_blocks_of([n for n in elsewhere if n.stores and writes_status], block)
        exports = {n.name: exported[n.name][part] for n in busy if n.name in exported}
        tasks[task_id] = Task(task_id, block, inputs, list(dict.fromkeys(inputs + states)), exports)

    for position in _block_order(graph, layout):
        visit(TaskId(last_level, position))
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


def _projected(mask: Mask, node: Node, source: Node) -> Mask:
    """The points of `source` whose values `node` takes at the points of `mask`."""
    mask = np.asarray(
        mask.any(axis=tuple(i for i, d in enumerate(node.dims) if d not in source.dims))
    )
    for dim, rows in source.first_equal_row.items():
        axis, merged = source.dims.index(dim), np.zeros_like(mask)
        np.logical_or.at(np.moveaxis(merged, axis, 0), rows, np.moveaxis(mask, axis, 0))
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
    return [TaskId(graph.level_of[node.name], position) for position in itertools.product(*spans)]


def _block_order(graph: Graph, layout: StoreLayout) -> list[tuple[int, ...]]:
    """Blocks of the whole grid, with the axes of the earliest levels varying slowest."""
    dims = layout.dims()
    by_size = sorted(graph.levels, key=lambda level: len(level.dims))
    order = [dims.index(d) for d in dict.fromkeys(d for level in by_size for d in level.dims)]
    indices = itertools.product(*map(range, layout.block_counts(dims)))
    return sorted(indices, key=lambda index: [index[i] for i in order])
