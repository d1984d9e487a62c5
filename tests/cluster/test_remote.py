"""A scheduler and workers that were started apart from the run."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
from distributed import LocalCluster, Security

from tests.support import ROOT, tls_environment
from workflows import InputError, open_results, run

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@contextmanager
def scheduler_and_worker(folder, prefix=(), **environment):
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        options = "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --no-nanny --nthreads 1"
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        with subprocess.Popen(
            [*prefix, *command, *options.split()],
            cwd=folder,
            env=os.environ | environment,
            stderr=subprocess.DEVNULL,
        ) as worker:
            try:
                yield cluster.scheduler_address
            finally:
                worker.kill()


def test_a_worker_with_other_solver_code_is_refused(files):
    other = files.folder / "other"
    for package in ("slotcore", "workflows", "cluster"):
        shutil.copytree(ROOT / package, other / package)
    with (other / "slotcore" / "constants.py").open("a") as file:
        file.write("LIGHT_SPEED = 3e8\n")
    with (
        scheduler_and_worker(other) as address,
        pytest.raises(InputError, match=r"different slotsweep code \(slotcore\.constants\)"),
    ):
        run({"model": "rlsa.slot_set"}, files.store, cluster=address)


@pytest.mark.slow
def test_a_worker_gets_the_model_it_cannot_see_but_must_reach_the_store(files, tmp_path_factory):
    hide = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs x "$0" && exec "$@"', files.folder]
    if not shutil.which("unshare") or subprocess.run([*hide, "true"]).returncode:
        pytest.skip("needs the right to hide a folder from a process")
    files.model("from helper import K\ndef f(x): return {'y': K * x}")
    files.write("helper.py", "K = 3")
    study, shared = files.study("sweep: {x: [1, 2]}"), tmp_path_factory.mktemp("shared")
    with scheduler_and_worker(shared, hide) as address:
        with pytest.raises(InputError, match="cannot reach the store"):
            run(study, files.store, cluster=address)
        assert run(study, shared / "out.zarr", cluster=address).y.values.tolist() == [3, 6]


@pytest.mark.slow
def test_tls(files):
    files.model("def f(x): return {'y': 3 * x}")
    files.study("sweep: {x: [1, 2]}")
    security = Security.temporary()
    paths = {k: str(files.write(k, pem)) for k, pem in tls_environment(security).items()}
    environment, without = (
        os.environ | paths,
        {k: v for k, v in os.environ.items() if k not in paths},
    )
    with LocalCluster(n_workers=1, threads_per_worker=1, security=security, **LOOPBACK) as cluster:
        command = "run", "study.yaml", "--out", "out.zarr", "--cluster", cluster.scheduler_address
        assert "needs certificates" in files.cli(*command, code=2, env=without)
        assert "tls://127.0.0.1" in files.cli(*command, env=environment)
    assert open_results(files.store).y.values.tolist() == [3, 6]


def test_a_scheduler_that_does_not_answer(files, monkeypatch):
    monkeypatch.setattr("cluster.remote.CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved, pytest.raises(InputError, match="cannot connect to"):
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        run({"model": "rlsa.slot_set"}, files.store, cluster=address)
    assert not files.store.exists()


@pytest.mark.slow
def test_threads_of_one_worker_share_its_memory(files):
    files.model("""
        def solve(x):
            note("start")
            time.sleep(0.05)
            note("end")
            return {"y": x}
        f = Model("large", [Stage(solve, ["y"], seconds=5, memory=6e9)])
    """)
    study = files.study("sweep: {x: [1, 2, 3, 4, 5, 6]}")
    with LocalCluster(n_workers=1, threads_per_worker=3, memory_limit=1e10, **LOOPBACK) as cluster:
        run(study, files.store, cluster=cluster.scheduler_address)
    assert files.calls() == ["start", "end"] * 6
