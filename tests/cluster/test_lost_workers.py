"""Workers that end again and again, as a queue's jobs do at their walltime."""

import os
import signal

import pytest

from cluster import LocalProcesses
from tests.support import wait_until
from workflows import RunStopped, run
from workflows.engine import dispatch

pytestmark = pytest.mark.slow
MODEL = """
    import psutil, signal
    def solve(x):
        note(x)
        with open(os.path.join(os.path.dirname(__file__), "calls.log")) as log:
            attempt = log.read().split().count(str(x))
        if attempt <= {deaths}:
            time.sleep(3)  # some heartbeats
            me = psutil.Process()
            worker = next(p for p in (me, *me.parents()) if p.ppid() == {driver})
            worker.send_signal(signal.SIGKILL)
            time.sleep(60)
        return dict(y=2 * x)
    f = Model("long", [Stage(solve, ["y"], seconds=5)])
"""


def test_a_block_is_not_blamed_for_the_deaths_of_workers_on_which_it_only_waited(
    files, monkeypatch
):
    monkeypatch.setattr(dispatch, "MAX_WORKER_DEATHS", 3)
    files.model(MODEL.format(deaths=2, driver=os.getpid()))
    found = run(files.study("sweep: {x: [1, 2]}"), files.store, workers=1)
    assert found.y.values.tolist() == [2, 4]
    assert files.call_count() >= 6  # so four workers died


def test_a_block_that_outlasts_every_worker_stops_the_run(files, monkeypatch):
    monkeypatch.setattr(dispatch, "MAX_WORKER_DEATHS", 1)
    files.model(MODEL.format(deaths=99, driver=os.getpid()))
    with pytest.raises(RunStopped, match="more memory or time"):
        run(files.study("sweep: {x: [1]}"), files.store, workers=1)
    assert files.calls() == ["1", "1"]


def test_a_lost_value_is_computed_again_though_another_worker_dies_on_it(tmp_path):
    def value(log):
        with log.open("a") as file:
            file.write(".")
        if log.read_text() == "..":
            os._exit(1)
        return os.getpid()

    with LocalProcesses(1, print).start() as pool:
        future = pool.client.submit(value, tmp_path / "log")
        os.kill(first := future.result(), signal.SIGKILL)
        wait_until(lambda: future.status == "error" or (tmp_path / "log").read_text() == "...")
        assert future.result() != first
