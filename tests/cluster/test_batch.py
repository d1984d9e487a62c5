"""Batch profiles, and a real Slurm where `.ci/slurm-local.sh start` has set one up."""

import os
import subprocess

import pytest

from cluster import BatchQueue
from tests.support import ROOT, wait_until
from workflows import InputError, open_results
from workflows.engine.pools import read_profile

PROFILE = "scheduler: slurm\nmemory: 1 GiB\ninterface: lo\nmaximum_jobs: 2\n"
RUN = ("run", "study.yaml", "--out", "out.zarr", "--cluster", "profile.yaml")


@pytest.fixture
def slurm(files):
    if "slurm-local" not in os.environ.get("SLURM_CONF", ""):  # never a site's own queue
        assert not os.environ.get("CI"), "CI must start Slurm"
        pytest.skip("needs the Slurm that .ci/slurm-local.sh starts")
    files.model("""
        def f(x):
            note(os.environ["SLURM_JOB_ID"], os.environ["OPENBLAS_NUM_THREADS"])
            time.sleep(0.2)
            return {"y": 2 * x}
    """)
    files.study("sweep: {x: {start: 1, stop: 120, step: 1}}")
    return files


def queued(jobs):
    listed = subprocess.run(["squeue", "-h", "-o", "%i"], capture_output=True, text=True)
    return jobs & set(listed.stdout.split())


@pytest.mark.parametrize(
    ("name", "header"), [("slurm", "#SBATCH"), ("pbs", "#PBS"), ("lsf", "#BSUB"), ("sge", "#$")]
)
def test_bundled_profiles_make_job_scripts(name, header, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("shutil.which", lambda command: command)
    profile = read_profile(ROOT / "cluster" / f"{name}.yaml")
    profile.interface, profile.options = (
        "lo",
        profile.options | {"lsf": {"use_stdin": True}}.get(name, {}),
    )
    with BatchQueue(profile, None, print).cluster() as cluster:
        script = cluster.job_script()
    assert header in script
    assert "01:00" in script
    assert "tls://127.0.0.1:" in script
    assert "export OPENBLAS_NUM_THREADS=1" in script


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scheduler: slurm\ncore: 2", ':2: core: unknown key. Did you mean "cores"'),
        ("scheduler: slurm\nmemory: '4'", ":2: memory: .*4 GiB"),
        ("scheduler: condor", ":1: scheduler: expected 'slurm'"),
    ],
)
def test_a_bad_profile_names_its_line(files, text, message):
    with pytest.raises(InputError, match=message):
        read_profile(files.write("profile.yaml", text))


@pytest.mark.slow
def test_a_job_cancelled_mid_run_is_replaced(slurm):
    slurm.write("profile.yaml", PROFILE)
    process = slurm.start(*RUN)
    wait_until(lambda: slurm.call_count() > 25 or process.poll() is not None)
    cancelled = (slurm.folder / "calls.log").read_text().split()[-2]
    subprocess.run(["scancel", cancelled], check=True)
    output = process.communicate(timeout=300)[0]
    assert (process.returncode, "Traceback" in output) == (0, False), output
    found = open_results(slurm.store)
    assert (found.y == 2 * found.x).all()
    jobs, threads = map(set, zip(*map(str.split, slurm.calls()), strict=True))
    assert (len(jobs) >= 2, threads) == (True, {"1"})
    wait_until(lambda: not queued(jobs))
    assert not list(slurm.folder.glob("slotsweep-logs/.dask-jobqueue*"))  # the keys are gone


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "message"),
    [("queue: nowhere", "the queue refused the job"), ("python: /no/python", "/no/python")],
)
def test_jobs_that_cannot_run_stop_the_run(slurm, line, message):
    slurm.write("profile.yaml", PROFILE + line)
    assert message in slurm.cli(*RUN, code=2)
