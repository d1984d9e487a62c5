"""Which task may start next, and how long each one's values are held."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dask.typing import Key
from distributed import Future

from workflows.engine.tasks import Task, TaskId
from workflows.store.layout import Position


class InFlight(NamedTuple):
    task: Task
    future: Future
    memory: float  # bytes that it is declared to need


class Schedule:
    """Tasks start in their planned order once those they wait for have finished."""

    def __init__(self, memory: Callable[[Task], float]) -> None:
        self.tasks, self._memory = list[Task](), memory
        self.rank: dict[TaskId, int] = {}
        self.ready: list[int] = []
        self.unfinished: dict[TaskId, Task] = {}
        self.in_flight: dict[Key, InFlight] = {}
        self.deaths: Counter[TaskId] = Counter()
        self._waits: dict[TaskId, int] = {}
        self._readers: Counter[TaskId] = Counter()
        self._held: dict[TaskId, Future] = {}
        self._followers: dict[TaskId, list[Task]] = defaultdict(list)
        self._shared: dict[tuple[int, Position], TaskId] = {}  # the latest task of each such block

    def add(self, tasks: list[Task], growing: str | None = None) -> None:
        """If an axis is `growing`, a block that is not on it holds its values for later rows."""
        for task in tasks:
            self._readers.update(task.inputs)
            if growing and growing not in task.block:
                task = self._carrying_on(task)
            self.rank[task.id], self.unfinished[task.id] = len(self.tasks), task
            self.tasks.append(task)
            waits = [earlier for earlier in task.after if earlier in self.unfinished]
            self._waits[task.id] = len(waits)
            for earlier in waits:
                self._followers[earlier].append(task)
            if not waits:
                heapq.heappush(self.ready, self.rank[task.id])

    def _carrying_on(self, task: Task) -> Task:
        """It follows the block's last task, and takes its values. So a chunk has one writer."""
        block = task.id.level, task.id.position
        earlier, self._shared[block] = self._shared.get(block), task.id
        self._readers[task.id] += 1  # the next one
        if earlier is None:
            return task
        return replace(task, inputs=[*task.inputs, earlier], after=[*task.after, earlier])

    def take(self, window: int, memory: float | None) -> Task | None:
        """The next task, if the window and the memory that workers share have room for it."""
        if not self.ready or len(self.in_flight) >= window:
            return None
        in_use = sum(running.memory for running in self.in_flight.values())
        if memory and in_use and in_use + self._memory(self.tasks[self.ready[0]]) > memory:
            return None
        return self.tasks[heapq.heappop(self.ready)]

    def values_for(self, task: Task) -> list[Future]:
        """Futures of the values that a task takes, and of what it kept from an earlier attempt.

        One that was lost with its worker is left out: the task computes what it lacks.
        """
        held = (self._held.get(source) for source in (*task.inputs, task.id))
        return [future for future in held if future is not None and future.status != "error"]

    def launch(self, task: Task, future: Future) -> None:
        self.in_flight[future.key] = InFlight(task, future, self._memory(task))

    def land(self, future: Future) -> Task:
        return self.in_flight.pop(future.key).task

    def retry(self, task: Task) -> None:
        heapq.heappush(self.ready, self.rank[task.id])

    def settle(self, task: Task, future: Future, finished: bool) -> None:
        """Release what is no longer needed, and let the followers of a finished task go."""
        self._held[task.id] = future
        if not finished:
            self.retry(task)
            return
        del self.unfinished[task.id]
        self._readers.subtract(task.inputs)
        for source in (*task.inputs, task.id):
            if not self._readers[source]:
                self._held.pop(source).release()
        for follower in self._followers.pop(task.id, []):
            self._waits[follower.id] -= 1
            if not self._waits[follower.id]:
                heapq.heappush(self.ready, self.rank[follower.id])
