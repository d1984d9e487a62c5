"""The functions that run on workers: compute a block and write its chunks, or try some points."""

import pickle
import time
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray

from workflows.engine.graph import Node, Points
from workflows.engine.no_value import NoValue
from workflows.engine.output_types import Batch, Form, as_batch
from workflows.engine.resume.sample import Trial
from workflows.engine.sizing import level_memory, point_memory
from workflows.engine.tasks import Task
from workflows.engine.worker.context import RunContext
from workflows.engine.worker.evaluate import Cache, Evaluator
from workflows.engine.worker.memory import room_for
from workflows.errors import InputError
from workflows.loading.inputs import Inputs
from workflows.loading.loader import watch_of
from workflows.loading.state import module_state
from workflows.model.tolerance import ROUNDING
from workflows.store.arrays import filled, state_path
from workflows.store.compare import excess
from workflows.store.layout import FAILED, OK, PENDING, StoreLayout, block_shape
from workflows.store.provenance import record_inputs

BATCH_SECONDS = 0.05
CHECKPOINT_SECONDS = 0.5  # at least; and at least twenty times as long as a write takes
DOUBTFUL_FAILURES = 8
PAUSE_SECONDS = 0.03  # for which a busy machine may hold a thread up


@dataclass
class Report:
    """The little that the driver hears of a task."""

    finished: bool = True
    points_done: int = 0  # in its block of `status`
    failed: Counter[str] = field(default_factory=Counter)
    worked: set[str] = field(default_factory=set)  # stages with a point that did not fail
    needs_widening: dict[str, dict[str, Form]] = field(default_factory=dict)
    calls: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, float] = field(default_factory=dict)
    causes: list[str] = field(default_factory=list)  # of a probe's failures
    imported: set[str] = field(default_factory=set)  # packages that a user's model has loaded
    carried: list[str] = field(default_factory=list)  # globals by which one call changed another


@dataclass
class Outcome:
    """A task's result, which stays on its worker. Values are pickled by hand, since they may be of
    a user's classes, which a worker can unpickle only after loading the model."""

    report: Report
    pickled_values: bytes
    inputs: Inputs | None = None  # that a probe took in, to be recorded with its values

    def __sizeof__(self) -> int:
        return len(self.pickled_values)


def run_block(
    context: RunContext,
    task: Task,
    known: list[Outcome],
    isolated: bool,
    all_failed_so_far: set[str],
) -> Outcome:
    """Compute a block's pending points and exports, saving as it goes.

    It stops early if the store must be widened, or if a stage in `all_failed_so_far` fails on.
    """
    evaluator = context.evaluator(isolated)
    for outcome in known:
        evaluator.learn(pickle.loads(outcome.pickled_values))
        if outcome.inputs and (watch := watch_of(context.study.source)):
            watch.inputs.merge(outcome.inputs)
    with room_for(level_memory(context.graph, context.graph.levels[task.id[0]], task.block)):
        return _BlockRun(context, task, evaluator).run(all_failed_so_far)


def probe(
    context: RunContext,
    layout: StoreLayout,
    points: list[dict[str, int]],
    isolated: bool,
    suspect: str | None,
) -> Outcome:
    """Evaluate single points, for their outputs' forms and their times, and keep the values.

    Given a `suspect` stage, it goes on until that one does not fail; otherwise for about a second.
    """
    evaluator, report, start = context.evaluator(isolated), Report(), time.monotonic()
    nodes = [n for n in context.graph.nodes.values() if n.stores and suspect in (None, n.name)]
    watch = watch_of(context.study.source)
    before = module_state(context.study.source) if watch else {}
    for point in points:
        calls, seconds = evaluator.calls.copy(), dict(evaluator.seconds)
        for node in nodes:
            results = evaluator.values(node, {d: np.array([i]) for d, i in point.items()}, 1, True)
            batch = as_batch(results, layout, node.name, context.graph.takes_all(node))
            if batch.needs_widening:
                report.needs_widening.setdefault(node.name, batch.needs_widening)
            if not batch.needs_widening and batch.state[0] == FAILED:
                report.causes.append(batch.detail[0])
            else:
                report.worked.add(node.name)
        # The latest time stands, as the first includes warming up; unless a pause could explain it.
        for stage in evaluator.calls - calls:
            took = evaluator.seconds[stage] - seconds.get(stage, 0)
            least = min(took, report.seconds.get(stage, took))
            report.seconds[stage] = least if took < PAUSE_SECONDS else took
        if suspect in report.worked or (suspect is None and time.monotonic() - start > 1):
            break
    if watch and suspect is None:
        report.carried = _carried(context, before, evaluator, nodes, points[0])
    return Outcome(report, _pickled(evaluator.cache), deepcopy(watch.inputs) if watch else None)


def _carried(
    context: RunContext,
    before: dict[str, str],
    first: Evaluator,
    nodes: list[Node],
    point: dict[str, int],
) -> list[str]:
    """The globals that calls have changed, if the point now comes out otherwise. A cache passes."""
    after, index = module_state(context.study.source), {d: np.array([i]) for d, i in point.items()}
    if not (changed := [name for name, value in after.items() if before.get(name) != value]):
        return []
    again = context.evaluator(isolated=False)
    for node in nodes:
        [was], [now] = (evaluator.values(node, index, 1, True) for evaluator in (first, again))
        if type(was) is type(now) is dict:
            pairs = [(_plain(value), _plain(now.get(name))) for name, value in was.items()]
            if any(excess(*pair, ROUNDING) for pair in pairs):
                return changed
    return []


def recompute(
    context: RunContext, layout: StoreLayout, trials: list[Trial], isolated: bool
) -> tuple[list[dict[str, Any]], Inputs | None]:
    """What each trial's stages give, and what a user's model took in meanwhile.

    A stage gives a `NoValue`, or the layout's outputs as plain arrays.
    """
    evaluator, found = context.evaluator(isolated), []

    def result(stage: str, index: dict[str, int]) -> Any:
        point = {dim: np.array([i]) for dim, i in index.items()}
        [value] = evaluator.values(context.graph.value_nodes[stage], point, 1, remember=True)
        if type(value) is NoValue:
            return value
        return {name: _plain(value.get(name)) for name in layout.outputs_of(stage)}

    with room_for(point_memory(context.graph)):
        for trial in trials:
            found.append({stage: result(stage, trial.index) for stage in trial.stages})
            for (
                name,
                node,
            ) in context.graph.nodes.items():  # what one point alone needs may be large
                if len(node.dims) == len(trial.index):
                    evaluator.cache[name].clear()
    watch = watch_of(context.study.source)
    return found, deepcopy(watch.inputs) if watch else None


def _plain(value: Any) -> Any:
    """An array of numbers or text; None for what no store could hold."""
    with suppress(ValueError):
        if (array := np.asarray(value)).dtype.kind in "biufcUT":
            return array
    return None


class _BlockRun:
    def __init__(self, context: RunContext, task: Task, evaluator: Evaluator) -> None:
        assert context.store
        self.context, self.task, self.evaluator, self.store = (
            context,
            task,
            evaluator,
            context.store,
        )
        self.level = context.graph.levels[task.id[0]]
        self.shape = block_shape(task.block)
        self.pending = {
            node: np.ravel(self.store.read(state_path(node.name), task.block) == PENDING)
            for node in self.level.nodes
            if node.stores
        }
        self.exports = {
            context.graph.nodes[name]: mask.ravel() for name, mask in task.exports.items()
        }
        self.kept: Cache = {node.name: {} for node in self.level.nodes}
        self.unsaved: dict[Node, list[tuple[NDArray[Any], Batch]]] = {n: [] for n in self.pending}
        self.report = Report()

    def run(self, all_failed_so_far: set[str]) -> Outcome:
        todo = np.flatnonzero(np.any([*self.pending.values(), *self.exports.values()], axis=0))
        position, size, interval = 0, 1, CHECKPOINT_SECONDS
        saved = time.monotonic()
        while position < len(todo) and self.report.finished:
            start = time.monotonic()
            self._compute(todo[position : position + size])
            now, position = time.monotonic(), position + size
            size = max(min(2 * size, int(size * BATCH_SECONDS / max(now - start, 1e-6))), 1)
            if position < len(todo) and self._in_doubt(all_failed_so_far):
                self.report.finished = False
            elif position < len(todo) and now - saved > interval:
                self._save()
                saved = time.monotonic()
                interval = max(CHECKPOINT_SECONDS, 20 * (saved - now))
        self._save()
        self.report.calls, self.report.seconds = self.evaluator.calls, dict(self.evaluator.seconds)
        return Outcome(self.report, _pickled(self.kept))

    def _compute(self, places: NDArray[Any]) -> None:
        for node, mask in self.exports.items():
            chosen = places[mask[places]]
            points = self._points(chosen)
            values = self.evaluator.values(node, points, len(chosen), remember=True)
            self.kept[node.name].update(zip(node.keys(points, len(chosen)), values, strict=True))
        for node, mask in self.pending.items():
            if len(chosen := places[mask[places]]):
                self._compute_outputs(node, chosen)
        for node in self.level.nodes:
            if node.name in self.context.graph.consumed and len(self.evaluator.cache[node.name]):
                for key in node.keys(self._points(places), len(places)):
                    self.evaluator.cache[node.name].pop(key, None)

    def _compute_outputs(self, node: Node, chosen: NDArray[Any]) -> None:
        points = self._points(chosen)
        results = self.evaluator.values(node, points, len(chosen))
        batch = as_batch(results, self.store.layout, node.name, self.context.graph.takes_all(node))
        if batch.needs_widening:
            self.report.needs_widening[node.name], self.report.finished = (
                batch.needs_widening,
                False,
            )
            self.kept[node.name].update(zip(node.keys(points, len(chosen)), results, strict=True))
            return
        self.unsaved[node].append((chosen, batch))
        failed = int(np.count_nonzero(batch.state == FAILED))
        self.report.failed[node.name] += failed
        if failed < len(chosen):
            self.report.worked.add(node.name)

    def _in_doubt(self, all_failed_so_far: set[str]) -> bool:
        return any(
            self.report.failed[s] >= DOUBTFUL_FAILURES
            for s in all_failed_so_far - self.report.worked
        )

    def _points(self, places: NDArray[Any]) -> Points:
        indices = np.unravel_index(places, self.shape) if self.shape else ()
        return {
            d: i + span.start for (d, span), i in zip(self.task.block.items(), indices, strict=True)
        }

    def _save(self) -> None:
        """Outputs first, then the stage's state, then `status`: done always means safe."""
        if watch := watch_of(self.context.study.source):
            record_inputs(self.store.location, watch.inputs, self.context.recorded)
            self.report.imported = set(watch.inputs.imported)
        for node, batches in self.unsaved.items():
            if batches:
                self._write(node.name, batches)
                batches.clear()
        if self.level is self.context.graph.levels[-1]:
            self.report.points_done = int(
                np.count_nonzero(self.store.write_status(self.task.block))
            )

    def _write(self, stage: str, batches: list[tuple[NDArray[Any], Batch]]) -> None:
        layout, block, size = self.store.layout, self.task.block, int(np.prod(self.shape))
        state = filled((size,), "uint8")
        detail = filled((size,), "str") if any(batch.detail for _, batch in batches) else None
        for places, batch in batches:
            state[places] = batch.state
            if detail is not None:
                detail[places[list(batch.detail)]] = list(batch.detail.values())
        done = (state != PENDING).reshape(self.shape)
        for name in layout.outputs_of(stage):
            variable = layout.variables[name]
            own_shape = tuple(layout.own_axes[dim].size for dim in variable.own)
            values = filled((size, *own_shape), variable.dtype)
            for places, batch in batches:
                values[places[batch.state == OK]] = batch.values[name]
            self.store.write(name, block, values.reshape(self.shape + own_shape), done)
        detail = None if detail is None else detail.reshape(self.shape)
        self.store.write_state(stage, block, state.reshape(self.shape), detail, done)


def _pickled(cache: Cache) -> bytes:
    try:
        return cloudpickle.dumps(dict(cache))
    except Exception as error:
        raise InputError(
            f"a stage returned a value that cannot be sent between workers ({error}). "
            "Return plain data, such as arrays and dataclasses."
        ) from error
