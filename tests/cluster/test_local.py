import os
import subprocess
import sys

import psutil
import pytest
from threadpoolctl import threadpool_info


def test_workers_listen_on_loopback_and_have_one_thread(client):
    pids = [os.getpid(), *client.run(os.getpid).values()]
    sockets = [c for pid in pids for c in psutil.Process(pid).net_connections()]
    assert {c.laddr.ip for c in sockets if c.status == "LISTEN"} == {"127.0.0.1"}
    assert {p["num_threads"] for ps in client.run(threadpool_info).values() for p in ps} == {1}


@pytest.mark.skipif(sys.platform != "linux", reason="sets the CPU affinity")
def test_the_default_size_follows_the_cpus_that_are_ours():
    code = """
import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from cluster import LocalProcesses
print(LocalProcesses(None, print).expected_workers)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"
