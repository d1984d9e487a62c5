"""Feed tasks to a dask cluster through a bounded window, and act on their reports."""

import pickle
import queue
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from distributed import Future, KilledWorker

from cluster import Pool
from workflows.engine.graph import Graph
from workflows.engine.output_types import widened
from workflows.engine.resume.sample import Trial
from workflows.engine.schedule import Schedule
from workflows.engine.sizing import level_memory, point_memory
from workflows.engine.tasks import Task, plan_tasks
from workflows.engine.worker.block import DOUBTFUL_FAILURES, Report, probe, recompute, run_block
from workflows.engine.worker.context import RunContext
from workflows.errors import RunStopped
from workflows.loading.inputs import Inputs
from workflows.store.arrays import state_path
from workflows.store.layout import FAILED, PENDING, StoreLayout, region
from workflows.store.rewrite import write_layout
from workflows.store.store import Store

SAMPLED_POINTS = 16  # spread over the grid; if all fail alike, so will the rest
MAX_WORKER_DEATHS = 8  # for one block, though its model runs in a child process
ONE_LOSS_SECONDS = 2.0  # deaths so close together are those of one job's workers


class Dispatcher:
    """One run's tasks. `store` is replaced whenever an output needs a wider type or shape."""

    def __init__(self, pool: Pool, graph: Graph, context: RunContext, keep_going: bool) -> None:
        self.pool, self.graph, self.keep_going = pool, graph, keep_going
        self.calls: Counter[str] = Counter()
        self.seconds: dict[str, float] = defaultdict(float)
        self.imported: set[str] = set()
        self._probes: list[tuple[Future, list[dict[str, int]]]] = []
        self._arrivals: queue.Queue[Future] = queue.Queue()
        self._died: dict[object, float] = {}  # when each block last lost a worker
        self._use(context)

    @property
    def store(self) -> Store:
        assert self.context.store
        return self.context.store

    def probe(
        self, layout: StoreLayout, count: int, suspect: str | None, patience: float | None
    ) -> Report | None:
        """Evaluate points spread over the grid; blocks will reuse them. None if slow or fatal."""
        points = spread_points(self.graph.study.sizes, count)
        future = self._submit(
            "probe", probe, self._context, layout, points, suspect is not None, suspect
        )
        self._probes.append((future, points))
        return self._report(future) if self._wait(future, patience) else None

    def recompute(
        self, layout: StoreLayout, trials: list[Trial], seen: Inputs
    ) -> list[dict[str, Any]]:
        """What the model gives at each trial; what it takes in is added to `seen`.

        Neighbours go to one worker, to share stages.
        """
        memory = point_memory(self.graph)
        fitting = int(self.pool.memory // memory) if self.pool.memory and memory else len(trials)
        size = -(-len(trials) // max(min(self.pool.most_workers(), fitting), 1))
        groups = [trials[i : i + size] for i in range(0, len(trials), size)]
        futures = [
            self._submit("sample", recompute, self._context, layout, g, False) for g in groups
        ]
        results = []
        for group, future in zip(groups, futures, strict=True):
            for _ in range(MAX_WORKER_DEATHS):
                self._wait(future)
                if not _was_killed(future):
                    break
                self._use(self.context)
                future = self._submit("sample", recompute, self._context, layout, group, True)
            else:
                raise RunStopped("workers keep dying. Give them more memory or time, and repeat.")
            found, inputs = future.result()
            results += found
            if inputs:
                seen.merge(inputs)
        return results

    def run(self, store: Store, advance: Callable[[int], None]) -> None:
        """Finish the store's pending points; `advance` hears how many points are done."""
        self._use(replace(self.context, store=store))
        schedule = self._schedule()
        advance(self._done)
        needs_widening: list[Report] = []
        while schedule.ready or schedule.in_flight:
            if needs_widening and not schedule.in_flight:
                self._widen(needs_widening)
            while not needs_widening and (
                task := schedule.take(self.pool.window(), self.pool.memory)
            ):
                schedule.launch(task, self._submit_block(task, schedule))
            future = self._next_arrival()
            task = schedule.land(future)
            if (report := self._report(future)) is None:
                self._after_death(task, future, schedule)
                continue
            schedule.settle(task, future, report.finished)
            needs_widening += [report] if report.needs_widening else []
            self._account(task, report)
            advance(self._done)

    def _schedule(self) -> Schedule:
        store, self._all_failed_so_far, self._failed = self.store, set(), Counter[str]()
        pending = {"status": np.asarray(store.read("status") == PENDING)}
        for stage in store.layout.stages:
            state = store.read(state_path(stage))
            pending[stage] = np.asarray(state == PENDING)
            untried = not np.any((state != PENDING) & (state != FAILED))
            if untried and state.size > DOUBTFUL_FAILURES + SAMPLED_POINTS and not self.keep_going:
                self._all_failed_so_far.add(stage)
        tasks = plan_tasks(self.graph, store.layout, pending)
        done = ~pending["status"]
        self._done = int(np.count_nonzero(done))
        top = (task for task in tasks if task.id[0] == len(self.graph.levels) - 1)
        self._counted = {t.id: int(np.count_nonzero(done[region(t.block.values())])) for t in top}
        return Schedule(
            tasks, lambda t: level_memory(self.graph, self.graph.levels[t.id[0]], t.block)
        )

    def _use(self, context: RunContext) -> None:
        self.context = context
        self._context = self._submit("context", pickle.loads, pickle.dumps(context))

    def _submit(
        self, name: str, function: Callable[..., Any], *arguments: Any, **options: Any
    ) -> Future:
        return self.pool.client.submit(
            function, *arguments, key=f"{name}-{uuid.uuid4().hex}", **options
        )

    def _submit_block(self, task: Task, schedule: Schedule) -> Future:
        self._probes = [(f, points) for f, points in self._probes if f.status != "error"]
        probed = [
            future
            for future, points in self._probes
            if any(all(s.start <= p[d] < s.stop for d, s in task.block.items()) for p in points)
        ]
        future = self._submit(
            self.graph.levels[task.id[0]].name,
            run_block,
            self._context,
            task,
            [*probed, *schedule.values_for(task)],
            schedule.deaths[task.id] > 0,
            set(self._all_failed_so_far),
            priority=-schedule.rank[task.id],
        )
        future.add_done_callback(self._arrivals.put)
        return future

    def _next_arrival(self) -> Future:
        while True:
            try:
                return self._arrivals.get(timeout=0.5)
            except queue.Empty:
                self.pool.check()

    def _wait(self, future: Future, patience: float | None = None) -> bool:
        """Whether a task ends within `patience` seconds. The pool is checked meanwhile."""
        start = time.monotonic()
        while not future.done():
            if patience and time.monotonic() - start > patience:
                return False
            self.pool.check()
            time.sleep(0.005)
        return True

    def _report(self, future: Future) -> Report | None:
        """A task's report, without its values or queueing behind other tasks. None if killed."""
        client = self.pool.client
        if future.status == "finished" and (holders := client.who_has([future]).get(future.key)):
            try:
                return next(
                    iter(client.run(_stored_report, future.key, workers=holders[:1]).values())
                )
            except Exception:  # the worker has just gone; dask computes the task again
                pass
        self._wait(future)
        return None if _was_killed(future) else future.result().report

    def _after_death(self, task: Task, future: Future, schedule: Schedule) -> None:
        """Run the block again with the model in a child process, which finds the guilty point."""
        since = time.monotonic() - self._died.get(task.id, -np.inf)
        # A first death always counts, since the worker's last heartbeat may be too old to tell.
        if not schedule.deaths[task.id] or (since > ONE_LOSS_SECONDS and not _only_waited(future)):
            schedule.deaths[task.id] += 1
            self._died[task.id] = time.monotonic()
        if schedule.deaths[task.id] > MAX_WORKER_DEATHS:
            raise RunStopped(
                f"workers died {MAX_WORKER_DEATHS} times on one block. Give them more memory or "
                "time, then repeat the command to go on."
            )
        if self._context.status == "error":
            self._use(self.context)
        schedule.retry(task)

    def _widen(self, reports: list[Report]) -> None:
        layout = self.store.layout
        for report in reports:
            for stage, forms in report.needs_widening.items():
                layout = widened(layout, stage, forms)
        reports.clear()
        self._use(
            replace(self.context, store=write_layout(self.store.location, layout, self.store))
        )

    def _account(self, task: Task, report: Report) -> None:
        if task.id in self._counted:
            self._done += report.points_done - self._counted[task.id]
            self._counted[task.id] = report.points_done
        self.calls += report.calls
        self.imported |= report.imported
        for stage, seconds in report.seconds.items():
            self.seconds[stage] += seconds
        self._failed += report.failed
        self._all_failed_so_far -= report.worked
        for stage in [s for s in self._all_failed_so_far if self._failed[s] >= DOUBTFUL_FAILURES]:
            self._stop_if_hopeless(stage)

    def _stop_if_hopeless(self, stage: str) -> None:
        self._all_failed_so_far.discard(stage)
        report = self.probe(self.store.layout, SAMPLED_POINTS, stage, None)
        if report and not report.worked and len({c.partition(":")[0] for c in report.causes}) == 1:
            cause, _, trace = report.causes[0].partition("\n")
            place = next((line.strip() for line in trace.splitlines()[::-1] if "File " in line), "")
            raise RunStopped(
                f"every point tried has failed, all over the grid, so the run stopped early:\n"
                f"  {cause}\n  {place}\n"
                "Fix the cause and run again, or add --keep-going to try every point."
            )


def spread_points(sizes: dict[str, int], count: int) -> list[dict[str, int]]:
    """The first point, the last, and others scattered evenly over the grid."""
    rng = np.random.default_rng(0)
    strata = {
        d: rng.permutation(np.linspace(0, n - 1, count)[1:-1].round()) for d, n in sizes.items()
    }
    ends = [dict.fromkeys(sizes, 0), {d: n - 1 for d, n in sizes.items()}]
    return ends + [{d: int(strata[d][i]) for d in sizes} for i in range(count - 2)]


def _was_killed(future: Future) -> bool:
    if future.status == "cancelled":
        raise RunStopped("the cluster has gone away. Repeat the command to go on.")
    # Dask gives no exception if it has forgotten the killed task that this one waited for.
    return future.status == "error" and isinstance(future.exception(), KilledWorker | None)


def _only_waited(future: Future) -> bool:
    """Whether the worker that died was busy with another task."""
    death = future.exception()
    running = death.last_worker.executing if isinstance(death, KilledWorker) else {}
    return bool(running) and death.task not in running


def _stored_report(key: str, dask_worker: Any) -> Report:
    return dask_worker.data[key].report
