"""Try some points for their times and their outputs' forms, and size the blocks from those."""

import math
import time
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np

from workflows.engine.estimates import stage_seconds
from workflows.engine.graph import Graph, Level
from workflows.engine.output_types import widened
from workflows.engine.worker.evaluate import Evaluator
from workflows.engine.worker.folders import CallFolders
from workflows.engine.worker.isolate import IsolatedCaller
from workflows.engine.worker.outcome import Report
from workflows.store.layout import Index, StoreLayout, block_at
from workflows.study.study import Study

MAX_BLOCKS = 4000  # and so files, for each variable
MAX_BLOCK_POINTS = 2**17
MAX_BLOCK_BYTES = 64 * 2**20
BLOCK_SECONDS = (0.1, 1.0)
POINT_SECONDS = 2e-6  # the engine's own share
UNKNOWN_LENGTH = 4096  # of an output's own axis that has yet to grow
TRIAL_POINTS = 3
SKIPPED_TRIES = 2000  # points that are looked at, to find some that are not skipped
ROW_BLOCKS = 8  # at most, for each row of a search
LONE_CALL_SECONDS = 5e-5  # what a call costs alone, and not in a batch
PROBE_PATIENCE = 3.0  # seconds; a slower first point is taken to cost this much
TRIAL_SECONDS = 5.0  # in a dry run, a stage that takes longer is stopped


def needs_timing(graph: Graph) -> bool:
    """Whether some stage declares no time, so that points must be tried.

    A value that is to be kept cannot be tried, as there is no store yet.
    """
    return not graph.kept and any(stage.seconds is None for stage in graph.stages)


def spread_points(study: Study, count: int) -> list[Index]:
    """The first point, the last, and others scattered evenly; none that is skipped."""
    points: list[Index] = []
    for tried in (count, SKIPPED_TRIES):
        wanted = (
            p for p in _spread(study.sizes, tried) if study.formulas.needed(block_at(p)).any()
        )
        points += islice(wanted, count - len(points))
        if len(points) == count:
            break
    return points


def _spread(sizes: dict[str, int], count: int) -> list[Index]:
    rng = np.random.default_rng(0)
    strata = {
        d: rng.permutation(np.linspace(0, n - 1, count)[1:-1].round()) for d, n in sizes.items()
    }
    ends = [dict.fromkeys(sizes, 0), {d: n - 1 for d, n in sizes.items()}]
    return ends + [{d: int(strata[d][i]) for d in sizes} for i in range(count - 2)]


def with_probe(graph: Graph, layout: StoreLayout, report: Report | None) -> StoreLayout:
    """The layout with what a worker found at the trial points; no report came if it was slow."""
    if report is None:
        return replace(layout, seconds={stage.name: PROBE_PATIENCE for stage in graph.stages})
    net = {stage: max(t - LONE_CALL_SECONDS, t / 20) for stage, t in report.seconds.items()}
    return replace(report.widen(layout), seconds=net)


def with_local_trial(graph: Graph, layout: StoreLayout) -> StoreLayout:
    """The same without workers: the points are tried in a child process, for two seconds or so."""
    caller = IsolatedCaller(
        source := graph.study.source, TRIAL_SECONDS, CallFolders.of(source, keep=False)
    )
    evaluator, start = Evaluator(graph, caller), time.monotonic()
    with closing(caller):
        caller.start()
        for point in spread_points(graph.study, TRIAL_POINTS):
            for node in (n for n in graph.nodes.values() if n.stores):
                forms = evaluator.batch_at(node, point, layout).needs_widening
                layout = widened(layout, node.name, forms)
            if time.monotonic() - start > 2:
                break
    return replace(layout, seconds=caller.latest_seconds)


def choose_chunks(graph: Graph, layout: StoreLayout, workers: int) -> dict[str, int]:
    """Points a block along each axis: worth scheduling, yet enough blocks to share and resume.

    A block has one row of a search, so that no later row touches it.
    """
    seconds, sizes = stage_seconds(graph, layout.seconds), graph.study.planned_sizes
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
    limits[top] = min(limits[top], math.ceil(graph.study.planned_points / shares))
    most = MAX_BLOCKS
    if searched := graph.study.searched:
        sizes, most = sizes | {searched.name: 1}, ROW_BLOCKS
    while True:
        chunks = _fill(sizes, limits)
        if math.prod(math.ceil(sizes[d] / chunks[d]) for d in sizes) <= most:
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
