"""Jobs of two workers on a real Slurm, where `.ci/slurm-local.sh start` has set one up."""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Event

from cluster import BatchQueue, fleet
from cluster.queues import Queue
from tests.support import wait_until
from workflows import InputError, open_results, run
from workflows.engine.clusters import read_profile

pytestmark = pytest.mark.slow
RUN = ("run", "study.yaml", "--out", "out.zarr", "--cluster", "profile.yaml")


class Slurm:
    """The jobs of one test, told from those of others by their name."""

    def __init__(self, files):
        self.files, self.name = files, f"test-{os.getpid()}-{time.monotonic_ns()}"

    def profile(self, lines):
        return self.files.write(
            "profile.yaml",
            "scheduler: slurm\ncores: 2\nmemory: 1200 MiB\ninterface: lo\n"
            f"log_directory: {self.files.folder}/job logs\n"
            f"options: {{job_name: {self.name}}}\n{lines}",
        )

    def jobs(self, states="pending,running"):
        time.sleep(0.2)
        return set(self.call("squeue", "-h", "-o%i", f"-n{self.name}", f"-t{states}").split())

    def call(self, *command):
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture
def slurm(files):
    if "slurm-local" not in os.environ.get("SLURM_CONF", ""):  # never a site's own queue
        assert not os.environ.get("CI"), "CI must start Slurm"
        pytest.skip("needs the Slurm that .ci/slurm-local.sh starts")
    slurm = Slurm(files)
    yield slurm
    slurm.call("scancel", f"--name={slurm.name}")


def test_jobs_lost_while_pending_cancelled_or_out_of_time_are_replaced(files, slurm):
    files.model("""
        def solve(x):
            print("Error estimate: 1e-9", flush=True)
            note(os.environ["SLURM_JOB_ID"], os.environ["OPENBLAS_NUM_THREADS"])
            while x > 4 and not os.path.exists(__file__ + ".go"):
                time.sleep(0.1)
            return {"y": 2 * x}
        f = Model("slow", [Stage(solve, ["y"], seconds=5)])
    """)
    files.study("sweep: {x: {start: 1, stop: 12, step: 1}}")
    slurm.profile("maximum_jobs: 1\ndirectives: [--hold]")
    process, used = files.start(*RUN), []

    def next_job(release=True):
        wait_until(lambda: process.poll() is not None or slurm.jobs("pending") - {*used}, 240)
        assert process.poll() is None, process.communicate()[0]
        used.extend(slurm.jobs("pending") - {*used})
        if release:
            slurm.call("scontrol", "release", used[-1])
            wait_until(lambda: f"{used[-1]} 1" in files.calls(), 240)
        return used[-1]

    held = next_job(release=False)
    waiting = next(line for line in process.stdout if "waiting for workers" in line)
    assert f"Job {held} is PENDING (JobHeld" in waiting
    slurm.call("scancel", held)
    slurm.call("scancel", next_job())
    slurm.call("scontrol", "update", f"JobId={next_job()}", "EndTime=now+2")
    next_job()
    files.write("model.py.go", "")
    output = process.communicate(timeout=300)[0]

    assert (process.returncode, "Traceback" in output) == (0, False), output
    assert f"job {held} ended before its workers connected, and is CANCELLED" in output
    assert (len(used), slurm.jobs("timeout")) == (4, {used[2]})
    found = open_results(files.store)
    assert (found.y == 2 * found.x).all()
    wait_until(lambda: not slurm.jobs())
    assert not list(files.folder.glob("job logs/.dask-jobqueue*"))  # the keys are gone


def test_only_a_job_whose_workers_are_all_idle_is_given_back(slurm, monkeypatch):
    profile = read_profile(slurm.profile("maximum_jobs: 3"))
    monkeypatch.setattr(fleet, "IDLE_SECONDS", 1e6)
    with BatchQueue(profile, None, print).start() as pool:
        client = pool.client
        grown, end = Event(client=client), Event(client=client)
        demand = [client.submit(grown.wait, pure=False) for _ in range(6)]
        wait_until(lambda: len(pool.workers(0.2)) == 6, 240)
        grown.set()
        client.gather(demand)
        job_of = client.run(os.getenv, "SLURM_JOB_ID")
        worker_of = {job: address for address, job in job_of.items()}
        *busy, idle = sorted(worker_of, key=int, reverse=True)
        value = client.submit(os.urandom, 16, workers=[worker_of[idle]], allow_other_workers=True)
        before, holders = value.result(), client.who_has([value])[value.key]
        assert [job_of[address] for address in holders] == [idle]
        # Two tasks call for one job, but they are running in two.
        tasks = [client.submit(end.wait, workers=[worker_of[job]], pure=False) for job in busy]
        wait_until(lambda: sum(map(len, client.processing().values())) == 2)
        monkeypatch.setattr(fleet, "IDLE_SECONDS", 0)
        wait_until(lambda: idle not in slurm.jobs())
        assert slurm.jobs() == set(busy)
        end.set()
        assert client.gather(tasks) == [True, True]
        wait_until(lambda: len(slurm.jobs()) == 1)
        assert value.result() == before  # moved, not computed again


def test_workers_short_of_memory_are_reported_in_a_quiet_run_and_go_on(files, slurm, capsys):
    files.model("""
        import psutil
        KEPT = []
        def solve(x):
            KEPT.append(b"x" * max(520 * 2**20 - psutil.Process().memory_info().rss, 0))
            while not os.path.exists(__file__ + ".go"):
                time.sleep(0.1)
            return {"y": 2 * x}
        f = Model("large", [Stage(solve, ["y"], seconds=5)])
    """)
    study, said = files.study("sweep: {x: [1, 2, 3, 4, 5, 6]}"), []
    with ThreadPoolExecutor() as threads:
        result = threads.submit(run, study, files.store, cluster=slurm.profile("maximum_jobs: 1"))
        try:
            wait_until(lambda: said.append(capsys.readouterr().err) or "memory" in "".join(said))
        finally:
            files.write("model.py.go", "")
        assert "workers may run out of memory" in "".join(said)
        assert "of its 600.00 MiB" in "".join(said)
        assert result.result(240).y.values.tolist() == [2, 4, 6, 8, 10, 12]


def test_a_job_that_outlives_its_workers_is_replaced(slurm, monkeypatch, capsys):
    monkeypatch.setattr(fleet, "DESERTED_SECONDS", 1)
    profile = slurm.profile("maximum_jobs: 1\nsetup: [trap 'sleep 600' EXIT]")
    batch = BatchQueue(read_profile(profile), None, print)
    with batch.cluster() as cluster:
        queue, scheduler = Queue(batch.dialect, cluster, batch.profile.logs), cluster.scheduler
        with fleet.Fleet(queue, 2, 1, 1, print).running() as ours:
            wait_until(lambda: len(scheduler.workers) == 2 and ours.jobs["job1"].served, 240)
            [first] = slurm.jobs()
            cluster.sync(scheduler.retire_workers, [*scheduler.workers], close_workers=True)
            wait_until(lambda: (jobs := slurm.jobs()) and first not in jobs)
    assert f"warning: job {first} went on without workers" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("queue: nowhere", "the queue refused the job: .*invalid partition"),
        ("python: /no/python", "3 tries in a row .*job logs.* says: .*/no/python: No such file"),
    ],
)
def test_jobs_that_cannot_run_stop_the_run(files, slurm, monkeypatch, line, message):
    monkeypatch.setattr(fleet, "RETRY_SECONDS", (0,))
    with pytest.raises(InputError, match=message):
        run({"model": "rlsa.slot_set"}, files.store, cluster=slurm.profile(line))
    assert not slurm.jobs()


def test_a_search_uses_both_workers_of_a_job_and_chooses_the_same_rows(files, slurm):
    files.model("""
        def f(x):
            note(os.getppid())
            time.sleep(0.1)
            return (x - 0.3) ** 2
    """)
    axis = "{search: {min: value}, count: 12, batch: 3, over: {x: {uniform: [0, 1]}}}"
    alone = files.run(f"working_folder: per_call\nsweep: {{d: {axis}}}", "a.zarr", in_process=True)
    files.calls()
    slurm.profile("maximum_jobs: 1")
    files.cli(*RUN)
    assert open_results(files.store).x.values.tolist() == alone.x.values.tolist()
    assert len(set(files.calls())) == 2
