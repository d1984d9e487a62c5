"""The default cluster: its size, and that it admits only its own run."""

import asyncio
import os
import ssl
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from distributed import Security
from distributed.core import rpc
from threadpoolctl import threadpool_info

from cluster import LocalProcesses


def dask_ports(client):
    workers = client.scheduler_info(-1)["workers"]
    addresses = [client.scheduler.address, *workers, *(w["nanny"] for w in workers.values())]
    return {urlsplit(address).port for address in addresses}


def web_ports(client):
    info = client.scheduler_info(-1)
    return {node["services"]["dashboard"] for node in (info, *info["workers"].values())}


def get(port, path):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.read().decode()


def answers(scheme, port, **arguments):
    async def ask():
        async with rpc(f"{scheme}://127.0.0.1:{port}", connection_args=arguments, timeout=60) as to:
            return await to.identity()

    try:
        return "type" in asyncio.run(ask())
    except OSError:
        return False


def test_workers_listen_on_loopback_and_have_one_thread(client):
    workers = [psutil.Process(pid) for pid in client.run(os.getpid).values()]
    theirs = {c.laddr for p in workers for c in p.net_connections() if c.status == "LISTEN"}
    ours = {c.laddr for c in psutil.Process().net_connections() if c.status == "LISTEN"}
    assert {address.ip for address in ours | theirs} == {"127.0.0.1"}
    assert {address.port for address in theirs} <= dask_ports(client) | web_ports(client)
    assert {p["num_threads"] for ps in client.run(threadpool_info).values() for p in ps} == {1}


def test_the_scheduler_workers_and_nannies_admit_only_this_runs_certificate(client):
    own = client.security.get_connection_args("client")["ssl_context"]
    other = Security.temporary().get_connection_args("client")["ssl_context"]
    none = ssl.create_default_context()
    for context in (other, none):  # so that it is the server that refuses
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    ports = dask_ports(client)
    assert len(ports) == 5
    for port in ports:
        assert answers("tls", port, ssl_context=own)
        assert not answers("tls", port, ssl_context=other)
        assert not answers("tls", port, ssl_context=none)
        assert not answers("tcp", port)


def test_web_pages_need_the_address_that_the_run_prints(client):
    link = urlsplit(client.cluster.scheduler.dashboard_link)
    secret = link.path.removesuffix("/status")
    assert "Bokeh" in get(link.port, link.path)[1]
    assert get(link.port, f"{secret}/info/main/logs.html")[0] == 200
    for port in web_ports(client):
        for path in ("/", "/status", "/metrics", "/json/identity.json", "/info/main/logs.html"):
            assert get(port, path)[0] == 404
        assert secret not in get(port, "/sitemap.json")[1]


def test_workers_import_from_no_folder_that_others_can_write(client):
    for folder in client.run(lambda dask_worker: dask_worker.local_directory).values():
        assert any(p.stat().st_mode & 0o077 == 0 for p in Path(folder).parents[:2])


@pytest.mark.skipif(sys.platform != "linux", reason="sets the CPU affinity")
def test_the_default_size_follows_the_cpus_that_are_ours():
    code = """
import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from cluster import LocalProcesses
print(LocalProcesses(None, print).expected_workers)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_workers_outnumber_the_tasks_only_if_asked_for():
    assert LocalProcesses(None, print, most_tasks=1).expected_workers == 1
    assert LocalProcesses(3, print, most_tasks=1).expected_workers == 3


@pytest.mark.slow
def test_the_dashboard_says_what_it_lacks(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed.dashboard.scheduler", None)
    with LocalProcesses(1, print).start() as pool:
        link = urlsplit(pool.client.cluster.scheduler.dashboard_link)
        assert "pip install" in get(link.port, link.path)[1]
