"""Wait for tasks, while checking that the workers are still there."""

import queue
import time
from contextlib import suppress

from distributed import Future, KilledWorker

from cluster import Pool
from workflows.engine.worker.outcome import Report, recent_report
from workflows.errors import RunStopped


def wait(pool: Pool, future: Future, patience: float | None = None) -> bool:
    """Whether a task ends within `patience` seconds."""
    start = time.monotonic()
    while not future.done():
        if patience and time.monotonic() - start > patience:
            return False
        pool.check()
        time.sleep(0.005)
    return True


def next_done(pool: Pool, done: queue.Queue[Future | None]) -> Future | None:
    while True:
        try:
            return done.get(timeout=0.5)
        except queue.Empty:
            pool.check()


def report_of(pool: Pool, future: Future) -> Report | None:
    """A task's report, without its values or queueing behind other tasks. None if killed."""
    client = pool.client
    remote = future.status == "finished" and not pool.inline
    if remote and (holders := client.who_has([future]).get(future.key)):
        with suppress(Exception):  # the worker has just gone, or holds only a copy of the values
            [report] = client.run(recent_report, future.key, workers=holders[:1]).values()
            return report
    wait(pool, future)
    return None if was_killed(future) else future.result().report


def was_killed(future: Future) -> bool:
    if future.status == "cancelled":
        raise RunStopped("the cluster has gone away. Repeat the command to go on.")
    # Dask gives no exception if it has forgotten the killed task that this one waited for.
    return future.status == "error" and isinstance(future.exception(), KilledWorker | None)


def only_waited(future: Future) -> bool:
    """Whether the worker that died was busy with another task."""
    death = future.exception()
    running = death.last_worker.executing if isinstance(death, KilledWorker) else {}
    return bool(running) and death.task not in running
