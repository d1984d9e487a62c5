"""Profiles and job scripts. Stand-ins for the queues' commands answer as their manuals say."""

import os
import shlex
import socket
from contextlib import contextmanager
from types import SimpleNamespace

import psutil
import pytest

from cluster import BatchQueue, ClusterError, fleet, network, watch
from cluster.queues import Queue
from tests.support import ROOT, wait_until
from workflows import InputError
from workflows.engine.clusters import read_profile


@pytest.fixture
def command(files, monkeypatch):
    """Makes a stand-in for a command. No real queue is on the PATH."""
    monkeypatch.setenv("PATH", str(files.folder / "bin"))
    monkeypatch.chdir(files.folder)

    def command(name, body):
        files.write(f"bin/{name}", f"#!/bin/sh\nPATH={os.defpath}\n{body}\n").chmod(0o755)

    for name in ("sbatch", "qsub", "bsub"):
        command(name, "exit 1")
    return command


def starter(files, text):
    profile = read_profile(files.write("profile.yaml", f"{text}\ninterface: lo"))
    return BatchQueue(profile, None, print)


@contextmanager
def queue_of(files, text):
    batch = starter(files, text)
    with batch.cluster() as cluster:
        yield Queue(batch.dialect, cluster, batch.profile.logs)


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("slurm", ["#SBATCH -t 01:00:00"]),
        ("pbs", ["#PBS -l walltime=01:00:00"]),
        ("lsf", ["#BSUB -W 01:00"]),
        ("sge", ["#$ -l h_rt=01:00:00", "#$ -S /bin/bash"]),
    ],
)
def test_bundled_profiles_make_job_scripts_even_in_a_folder_with_spaces(
    files, command, name, lines
):
    text = (ROOT / "cluster" / f"{name}.yaml").read_text() + "log_directory: it's my logs"
    with queue_of(files, text) as queue:
        script = queue.script("job1").splitlines()
    assert {*lines, "export OPENBLAS_NUM_THREADS=1"} <= set(script)
    logs = [line.split(" ", 2)[2] for line in script if line.split()[1:2] in (["-e"], ["-o"])]
    assert [path.startswith(f'"{queue.logs}/') and path[-1] == '"' for path in logs] == [True] * 2
    worker = shlex.split(script[-1])
    assert worker[3].startswith("tls://127.0.0.1:")
    assert os.path.dirname(worker[worker.index("--tls-key") + 1]) == str(queue.logs)


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("", "01:00"),
        ("walltime: '00:59:01'", "01:00"),
        ("walltime: 2-03:30:00", "51:30"),
        ("walltime: '3:30'", "3:30"),
        ("walltime: '210'", "210"),
    ],
)
def test_lsf_gets_hours_and_minutes(files, line, limit):
    profile = read_profile(files.write("profile.yaml", f"scheduler: lsf\ninterface: lo\n{line}"))
    assert profile.arguments()["walltime"] == limit


@pytest.mark.parametrize("slots", ["8", "8-16", "4-"])
def test_sge_takes_several_cores_with_a_parallel_environment(files, command, slots):
    text = f"scheduler: sge\ncores: 8\ndirectives: [-pe smp {slots}, -S /bin/sh]"
    with queue_of(files, text) as queue:
        script = queue.script("job1")
    assert f"#$ -pe smp {slots}\n" in script
    assert "--nworkers 8" in script
    assert "-S /bin/bash" not in script


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scheduler: slurm\ncore: 2", ':2: core: unknown key. Did you mean "cores"'),
        ("scheduler: slurm\nmemory: '4'", ":2: memory: too little .*4 GiB"),
        ("scheduler: slurm\ncores: 32\nmemory: 2 GiB", ':3: memory: .*whole job.*"32 GiB"'),
        ("scheduler: condor", ":1: scheduler: expected 'slurm'"),
        ("scheduler: sge\ncores: 8", ':2: cores: .*"-pe smp 8"'),
        ("scheduler: sge\ncores: 8\ndirectives: [-pe smp 4]", ':2: cores: .*"-pe smp 8"'),
        ("scheduler: sge\nwalltime: '01:00'", ":2: walltime: expected hours, minutes and seconds"),
        ("scheduler: lsf\nwalltime: 1h", ":2: walltime: expected hours"),
        ("scheduler: slurm\nlog_directory: 50%junk", ":2: log_directory: .*misread the '%'"),
        ("scheduler: pbs\noptions: {scheduler_options: 1}", ":2: options: .*must be a mapping"),
    ],
)
def test_a_bad_profile_names_its_line(files, text, message):
    with pytest.raises(InputError, match=message):
        read_profile(files.write("profile.yaml", text))


def test_options_add_to_what_keeps_a_run_private_and_single_threaded(files, command):
    text = """scheduler: slurm\nsetup: [echo a]\ndirectives: [--nice]\noptions:
      scheduler_options: {idle_timeout: 1h}
      worker_extra_args: [--lifetime, 1h]
      job_script_prologue: [echo b]
      job_extra_directives: [--hold]"""
    arguments = starter(files, text).profile.arguments()
    assert arguments["scheduler_options"]["dashboard_address"] == "127.0.0.1:0"  # before it binds
    with queue_of(files, text) as queue:
        scheduler, script = queue.cluster.scheduler, queue.script("job1")
        assert (scheduler.idle_timeout, scheduler.http_server.address) == (3600, "127.0.0.1")
        assert scheduler.secret_path in scheduler.dashboard_link
    assert "--dashboard-address 127.0.0.1:0 --lifetime 1h" in script
    assert {"export OMP_NUM_THREADS=1", "echo a", "echo b", "#SBATCH --nice", "#SBATCH --hold"} <= {
        *script.splitlines()
    }


@pytest.mark.parametrize(
    ("resolved", "interfaces", "tls", "host"),
    [
        ("10.0.0.9", ["ib0"], True, "10.0.0.9"),
        ("127.0.1.1", ["ib0"], True, "10.1.0.1"),
        ("127.0.1.1", ["ib0", "eth0"], True, "10.2.0.1"),
        ("127.0.1.1", [], False, "127.0.0.1"),
        ("127.0.1.1", ["ib0", "docker0"], True, None),
        ("127.0.1.1", ["ib0"], False, None),  # a port that admits anyone is not opened on a guess
    ],
)
def test_a_loopback_host_name_is_not_sent_to_the_nodes(
    files, monkeypatch, resolved, interfaces, tls, host
):
    known = {"lo": "127.0.0.1", "ib0": "10.1.0.1", "eth0": "10.2.0.1", "docker0": "172.17.0.1"}
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=known[name])] for name in known
    }
    states = {name: SimpleNamespace(isup=name in ("lo", *interfaces)) for name in known}
    monkeypatch.setattr(socket, "gethostbyname", lambda name: resolved)
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    routes = files.write("route", "Iface\tDestination\nib0\t0000010A\neth0\t00000000\n")
    monkeypatch.setattr(network, "ROUTES", routes)
    profile = read_profile(
        files.write("profile.yaml", f"scheduler: slurm\ntls: {str(tls).lower()}")
    )
    if host:
        assert profile.arguments()["scheduler_options"]["host"] == host
    else:
        with pytest.raises(ClusterError, match=r"Set `interface` .*\(ib0"):
            profile.arguments()


@pytest.mark.parametrize("status", [0, 255])
def test_lsf_reads_the_script_from_its_input_and_its_refusal_is_shown(files, command, status):
    command(
        "bsub", f"cat >script; echo 'night: No such queue. Job not submitted.' >&2; exit {status}"
    )
    with (
        pytest.raises(ClusterError, match="refused the job: night: No such queue"),
        starter(files, "scheduler: lsf\nqueue: night").start(),
    ):
        pass
    assert "#BSUB -q night" in (files.folder / "script").read_text()
    assert not list(files.folder.glob("slotsweep-logs/.dask-jobqueue*"))


ANSWERS = {
    "lsf": {
        "bsub": "echo 'Charged to project 7'; echo 'Job <41> is submitted to queue <normal>.'",
        "bjobs": """echo 'JOBID USER STAT QUEUE FROM_HOST EXEC_HOST JOB_NAME SUBMIT_TIME
41    user1 PEND normal hostA       dask-worker Oct 22 09:22
42    user1 EXIT normal hostA hostB dask-worker Oct 22 09:22'
echo 'Job <43> is not found' >&2; exit 255""",
    },
    "sge": {
        "qsub": """echo 'Your job 41 ("dask-worker") has been submitted'""",
        "qstat": """echo 'job-ID  prior   name       user  state submit/start at     queue slots
----------------------------------------------------------------------
     40 0.55500 other      user1 r     10/22/2020 09:22:00 all.q@node1 1
     41 0.00000 dask-worke user1 qw    10/22/2020 09:22:00             1
     42 0.55500 dask-worke user1 Eqw   10/22/2020 09:22:00             1'""",
    },
    "pbs": {
        "qsub": "echo 41.server1",
        "qstat": """echo 'Job id      Name         User   Time Use S Queue
----------  -----------  -----  -------- - -----
41.server1  dask-worker  user1         0 Q workq
42.server1  dask-worker  user1  00:00:03 C workq'
echo 'qstat: Unknown Job Id 43.server1' >&2; exit 153""",
    },
    "slurm": {
        "sbatch": "echo 'Submitted batch job 41 on cluster far'",
        "squeue": """case "$*" in *--clusters=far) ;; *) exit;; esac
echo 'CLUSTER: far\n41 PENDING (Priority)\n42 TIMEOUT (TimeLimit)'""",
    },
}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_listing_tells_waiting_ended_and_forgotten_jobs_apart(files, command, name):
    for program, body in ANSWERS[name].items():
        command(program, body)
    with queue_of(files, f"scheduler: {name}\ndirectives: [-M far]") as queue:
        assert queue.submit("job1") == "41"
        states = queue.states(["41", "42", "43"])
        assert {job: queue.has_ended(states[job]) for job in states} == {"41": False, "42": True}
        command(program, "echo 'cannot reach the server' >&2; exit 1")
        with pytest.raises(ClusterError, match="failed: cannot reach the server"):
            queue.states(["41"])


def test_a_silent_queue_loses_no_job_and_repeated_refusals_stop_the_run(
    files, command, monkeypatch, capsys
):
    monkeypatch.setattr(watch, "POLL_SECONDS", 0.01)
    monkeypatch.setattr(fleet, "UNLISTED_SECONDS", 0)
    monkeypatch.setattr(fleet, "LISTING_SECONDS", (0, 0))
    monkeypatch.setattr(fleet, "RETRY_SECONDS", (0,))
    command("bsub", "[ -e full ] && { echo 'Job limit reached.' >&2; exit 255; }; echo 'Job <41>'")
    command("bkill", "echo $1 >>cancelled")
    command("bjobs", "echo >>calls.log; [ -e full ] && echo 'Job <41> is not found'; exit 255")
    with starter(files, "scheduler: lsf").start() as pool:
        wait_until(lambda: files.call_count() > 3)
        assert not (files.folder / "cancelled").exists()
        assert "warning: bjobs failed" in capsys.readouterr().err
        files.write("full", "")
        wait_until(pool.diagnose)
        with pytest.raises(ClusterError, match=r"3 tries in a row .*Job limit reached"):
            pool.check()
    assert (files.folder / "cancelled").read_text() == "41\n"
