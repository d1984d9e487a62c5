"""Real kills: the same command then finishes the study, equal to an undisturbed run."""

import os
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest

from tests.support import wait_until
from workflows import open_results

SLOW = """
    def f(x):
        note(x, os.getpid())
        time.sleep(0.1)
        return {"y": x * 0.5, "name": f"n{x}"}
"""
RUN = ("run", "study.yaml", "--out", "out.zarr", "--workers", 2)


def start(work, points, calls):
    work.model(SLOW)
    work.study(f"sweep: {{x: {{start: 1, stop: {points}, step: 1}}}}")
    process = work.start(*RUN)
    wait_until(lambda: work.call_count() >= calls or process.poll() is not None)
    return process


def assert_whole(found):
    assert (found.status == 1).all()
    assert (found.y == found.x * 0.5).all()
    assert found["name"].values.tolist() == [f"n{x}" for x in found.x.values]


def test_kill_9_of_the_driver_at_point_90_of_100(work):
    process = start(work, 100, 90)
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    wait_until(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))
    partial = open_results(work.store).load()
    assert (partial.y == partial.x * 0.5).where(partial.status == 1, True).all()
    assert_whole(work.run())
    assert len(work.calls()) <= 100 + 14  # two blocks were in flight


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM], ids=["int", "term"])
@pytest.mark.slow
def test_an_interrupt_exits_with_130_and_resumes(work, interrupt):
    process = start(work, 60, 20)
    os.killpg(process.pid, interrupt)
    output = process.communicate(timeout=60)[0]
    assert (process.returncode, "Traceback" in output) == (130, False), output
    assert "the same command resumes" in output
    assert_whole(work.run())


@pytest.mark.slow
def test_kill_9_of_a_worker_loses_nothing_and_a_second_run_is_refused(files):
    process = start(files, 150, 10)
    os.kill(int((files.folder / "calls.log").read_text().split()[-1]), signal.SIGKILL)
    process.send_signal(signal.SIGSTOP)
    assert "in use by another run" in files.cli(*RUN, "--overwrite", code=2)
    process.send_signal(signal.SIGCONT)
    output = process.communicate(timeout=120)[0]
    assert process.returncode == 0, output
    assert_whole(open_results(files.store).load())


@pytest.mark.slow
def test_late_writes_of_an_earlier_runs_workers_do_no_harm(work):
    work.model("""
        def f(x):
            note(x)
            while x == 1 and not os.path.exists("go"):
                time.sleep(0.02)
            return {"y": "old"}
    """)
    work.study("sweep: {x: [0, 1, 2, 3]}")
    scheduler = work.client.scheduler.address
    process = work.start("run", "study.yaml", "--out", "out.zarr", "--cluster", scheduler)
    log = work.folder / "calls.log"
    wait_until(lambda: (work.store / "zarr.json").exists() and "1\n" in log.read_text())
    process.kill()
    process.wait()
    work.model("def f(x): return {'y': 'new'}")
    work.cli("run", "study.yaml", "--out", "out.zarr", "--workers", 1, "--overwrite")
    work.write("go", "")
    wait_until(
        lambda: not any(work.client.run(lambda dask_worker: len(dask_worker.active_keys)).values())
    )
    assert open_results(work.store).y.values.tolist() == ["new"] * 4


@pytest.mark.slow
def test_a_full_disk_stops_the_run_and_loses_nothing(work):
    work.store.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o"]
    if sys.platform != "linux" or subprocess.run([*mount, "size=600k", "x", work.store]).returncode:
        pytest.skip("needs the right to mount a small file system")
    try:
        work.model("""
            import numpy as np
            def f(x):
                note(x)
                time.sleep(0.02)
                return {"y": np.random.default_rng(x).random(2000)}
        """)
        work.study("sweep: {x: {start: 0, stop: 99, step: 1}}")
        scheduler = work.client.scheduler.address
        output = work.cli("run", "study.yaml", "--out", "out.zarr", "--cluster", scheduler, code=1)
        assert "No space left on device" in output
        assert "Traceback" not in output
        kept = int((open_results(work.store).status == 1).sum())
        subprocess.run([*mount, "remount,size=9m", work.store], check=True)
        found = work.run()
        assert kept > 0
        assert (found.y == [np.random.default_rng(x).random(2000) for x in range(100)]).all()
    finally:
        subprocess.run(["umount", "--lazy", work.store], check=True)
