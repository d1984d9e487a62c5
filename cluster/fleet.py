"""Keep as many jobs in a queue as the work calls for.

Dask's adaptive scaling thinks in workers, not jobs: with several workers to a job it replaces no
job that has ended, and cancels a busy job for the sake of one idle worker.
"""

import asyncio
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count

from distributed.scheduler import WorkerState

from cluster.pool import ClusterError, Say
from cluster.queues import Queue
from cluster.watch import Alarms, repeating

IDLE_SECONDS = 30.0  # that there must be too many jobs, before any is given back
UNLISTED_SECONDS = 10.0  # that a new job may take to show in the queue's listing
DESERTED_SECONDS = 60.0  # that a job may go on after its last worker has left
RETIRE_SECONDS = 120.0  # that a job's workers may take to hand their values on
LISTING_SECONDS = (2.0, 60.0)  # between listings: just after a change, and at most
RETRY_SECONDS = (0.0, 10.0, 30.0, 100.0, 300.0)  # after one failure, two in a row, and so on
MAX_FAILURES = 3
SUBMITTED_AT_ONCE = 10
GONE = "no longer in the queue"


@dataclass
class Job:
    """A job in the queue."""

    id: str
    state: str = "submitted"
    served: bool = False  # a worker of it has connected
    seen: float = field(default_factory=time.monotonic)  # when submitted, or last with a worker


class Fleet:
    """A run's jobs. `fault` says why no worker will come, once that is clear."""

    def __init__(self, queue: Queue, cores: int, fewest: int, most: int, say: Say) -> None:
        self.queue, self.cores, self.fewest, self.most, self.say = queue, cores, fewest, most, say
        self.jobs: dict[str, Job] = {}
        self.fault: str | None = None
        self._cluster, self._alarms = queue.cluster, Alarms()
        self._names = (f"job{number}" for number in count(1))
        self._failures, self._cause = 0, ""
        self._listed = self._failed = self._needed = time.monotonic()

    @contextmanager
    def running(self) -> Iterator["Fleet"]:
        """The first job is submitted at once, so that the queue's refusal reaches the user."""
        try:
            self._submit()
            with repeating(self._step_or_give_up, grace=None):
                yield self
        finally:
            self._cancel(list(self.jobs))

    def describe(self) -> str:
        """The state of the oldest job."""
        return "".join(f"Job {job.id} is {job.state}. " for job in list(self.jobs.values())[:1])

    def _step_or_give_up(self) -> None:
        try:
            if not self.fault:
                self._step()
        except Exception as error:  # in this thread it would go unheard, and the run would hang
            self.fault = f"cannot manage the jobs ({error!r}). Repeat the command to go on."

    def _step(self) -> None:
        present, tasks = self._cluster.sync(self._look)
        now = time.monotonic()
        for name in present & self.jobs.keys():
            job = self.jobs[name]
            if not job.served:
                self._failures = 0
            job.served, job.seen, job.state = True, now, "running"
        self._drop_ended({name: job for name, job in self.jobs.items() if name not in present})
        wanted = min(max(-(-tasks // self.cores), self.fewest), self.most)
        if wanted >= len(self.jobs):
            self._needed = now
        if self._failures >= MAX_FAILURES and not present:
            if not self.jobs:
                self.fault = f"{self._failures} tries in a row gave no worker: {self._cause}"
        elif wanted > len(self.jobs):
            self._grow(wanted - len(self.jobs))
        elif now - self._needed > IDLE_SECONDS:
            self._shrink(len(self.jobs) - wanted)

    def _drop_ended(self, empty: dict[str, Job]) -> None:
        """Of the jobs without a worker, forget those that will bring none."""
        now = time.monotonic()
        ended = {
            n: job for n, job in empty.items() if job.served and now - job.seen > DESERTED_SECONDS
        }
        ended |= self._ended_in_queue(empty)
        self._cancel(list(ended))
        for job in (job for job in ended.values() if job.served):
            self._failures = 0
            if self._is_over(job):
                self.say(f"Job {job.id} has lost its workers, and is {job.state}.")
            else:
                log = self.queue.last_words(job.id)
                self._alarms.warn("deserted", f"job {job.id} went on without workers. {log}")
        for job in [job for job in ended.values() if not job.served][-1:]:
            log = self.queue.last_words(job.id)
            self._fail(
                f"job {job.id} ended before its workers connected, and is {job.state}. {log}"
            )

    def _ended_in_queue(self, empty: dict[str, Job]) -> dict[str, Job]:
        now, (soonest, latest) = time.monotonic(), LISTING_SECONDS
        quiet = min((now - job.seen for job in empty.values()), default=0)
        if not empty or now - self._listed < min(max(quiet / 4, soonest), latest):
            return {}
        self._listed = now
        try:
            states = self.queue.states([job.id for job in empty.values()])
        except ClusterError as error:
            self._alarms.warn("listing", f"{error} A job that is lost while pending may be missed.")
            return {}
        ended = {}
        for name, job in empty.items():
            if job.id in states or job.served or now - job.seen > UNLISTED_SECONDS:
                job.state = states.get(job.id, GONE)
                if self._is_over(job):
                    ended[name] = job
        return ended

    def _is_over(self, job: Job) -> bool:
        return job.state == GONE or self.queue.has_ended(job.state)

    def _grow(self, number: int) -> None:
        pause = RETRY_SECONDS[min(self._failures, len(RETRY_SECONDS)) - 1] if self._failures else 0
        if time.monotonic() - self._failed < pause:
            return
        try:
            for _ in range(min(number, SUBMITTED_AT_ONCE)):
                self._submit()
        except ClusterError as error:
            self._fail(str(error))

    def _shrink(self, number: int) -> None:
        """Give back the jobs that have not started, newest first, and then those that are idle."""
        present, _ = self._cluster.sync(self._look)
        waiting = [name for name in reversed(self.jobs) if name not in present][:number]
        self._cancel(waiting)
        if number > len(waiting):
            self._cancel(self._cluster.sync(self._retire_idle, number - len(waiting)))

    def _submit(self) -> None:
        name = next(self._names)
        self.jobs[name] = Job(self.queue.submit(name))

    def _cancel(self, names: list[str]) -> None:
        self.queue.cancel([self.jobs[name].id for name in names])
        for name in names:
            del self.jobs[name]

    def _fail(self, cause: str) -> None:
        self._failures, self._failed, self._cause = self._failures + 1, time.monotonic(), cause
        self._alarms.warn("failed", cause)

    # These run on the scheduler's event loop, so no task is assigned while they look.

    async def _look(self) -> tuple[set[str], int]:
        """The jobs that have a worker, and the number of tasks that could be running."""
        scheduler = self._cluster.scheduler
        assigned = sum(len(worker.processing) for worker in scheduler.workers.values())
        return set(self._workers()), assigned + len(scheduler.queued) + len(scheduler.unrunnable)

    async def _retire_idle(self, number: int) -> list[str]:
        """Take jobs with no busy worker out of use, and move their values to the other workers."""
        workers = self._workers()
        idle = [n for n, team in workers.items() if not any(w.processing for w in team)][:number]
        if addresses := [worker.address for name in idle for worker in workers[name]]:
            with suppress(TimeoutError):
                async with asyncio.timeout(RETIRE_SECONDS):
                    await self._cluster.scheduler.retire_workers(addresses, close_workers=True)
        return idle

    def _workers(self) -> dict[str, list[WorkerState]]:
        found = defaultdict(list)
        for worker in self._cluster.scheduler.workers.values():
            if (name := str(worker.name).partition("-")[0]) in self.jobs:
                found[name].append(worker)
        return found
