"""Values of a graph's nodes at any points, each computed once."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workflows.engine.calls import Stop, call_stage, failure
from workflows.engine.graph import Graph, Node, Points
from workflows.model.loader import file_watch

Caller = Callable[[str, list[str], Iterable[tuple[Any, ...]]], list[Any]]
Memory = dict[str, dict[int, Any]]  # node -> point's key -> value


class Evaluator:
    """Computes a node by pulling what it needs from upstream; `memory` holds what is known."""

    def __init__(self, graph: Graph, caller: Caller | None = None) -> None:
        self.graph = graph
        self.memory: Memory = defaultdict(dict)
        self.calls: Counter[str] = Counter()
        self.seconds: dict[str, float] = defaultdict(float)
        self._caller = caller or self._call_here
        self._columns: dict[str, tuple[str | None, NDArray[Any]]] = {}

    def learn(self, memory: Memory) -> None:
        """Take over values computed elsewhere."""
        for name, values in memory.items():
            self.memory[name].update(values)

    def values(self, node: Node, points: Points, count: int, remember: bool = False) -> list[Any]:
        """A value or a `Stop` for each point."""
        points, known = node.own_points(points), self.memory[node.name]
        if not (remember or known or node.name in self.graph.consumed):
            return self._compute(node, points, count)
        keys = node.keys(points, count)
        missing = {key: i for i, key in enumerate(keys) if key not in known}
        if missing:
            chosen = list(missing.values())
            fresh = self._compute(node, {d: i[chosen] for d, i in points.items()}, len(chosen))
            known.update(zip(missing, fresh, strict=True))
        return [known[key] for key in keys]

    def _compute(self, node: Node, points: Points, count: int) -> list[Any]:
        nodes = self.graph.nodes
        columns = {
            arg: self.values(nodes[name], points, count) for arg, name in node.upstream.items()
        }
        if node.stage is None:
            return columns[""]
        stops: dict[int, Stop] = {}
        for argument, column in columns.items():
            source = nodes[node.upstream[argument]].stage
            if source and argument != source.name:
                column = columns[argument] = [_output(value, argument) for value in column]
            stops = {i: value for i, value in enumerate(column) if type(value) is Stop} | stops
        for name in node.stage.arguments.keys() - columns.keys():
            axis, values = self._column(name)
            if len(values):
                columns[name] = values[points[axis]].tolist() if axis else [values[0]] * count
        columns = {name: columns[name] for name in node.stage.arguments if name in columns}
        rows: Iterable[Any] = zip(*columns.values(), strict=True) if columns else repeat((), count)
        if stops:
            rows = [row for i, row in enumerate(rows) if i not in stops]

        start = time.perf_counter()
        results = self._caller(node.stage.name, list(columns), rows) if len(stops) < count else []
        self.seconds[node.stage.name] += time.perf_counter() - start
        self.calls[node.stage.name] += len(results)
        remaining = iter(results)
        return (
            [stops[i] if i in stops else next(remaining) for i in range(count)]
            if stops
            else results
        )

    def _column(self, parameter: str) -> tuple[str | None, NDArray[Any]]:
        if parameter not in self._columns:
            axis, values = self.graph.study.column(parameter)
            self._columns[parameter] = axis, np.fromiter(values, object, len(values))
        return self._columns[parameter]

    def _call_here(
        self, stage: str, names: list[str], rows: Iterable[tuple[Any, ...]]
    ) -> list[Any]:
        with file_watch(self.graph.study.source) or nullcontext():
            return call_stage(self.graph.model, stage, names, rows)


def _output(result: Any, name: str) -> Any:
    if type(result) is Stop:
        return result
    return result[name] if name in result else failure(f'KeyError: no stage returned "{name}"')
