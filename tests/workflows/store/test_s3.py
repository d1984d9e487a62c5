"""Stores in S3, against moto on loopback with dummy keys."""

import re
import subprocess
import sys

import boto3
import pytest
from moto.server import ThreadedMotoServer

from tests.decisions import command
from tests.support import wait_until
from workflows import InputError, open_results, run

SECRET = "dummy-secret-4711"
URL = "s3://sweeps/a/out.zarr"


@pytest.fixture
def bucket(monkeypatch, tmp_path):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    settings = {
        "AWS_ENDPOINT_URL": "http://{}:{}".format(*server.get_host_and_port()),
        "AWS_ACCESS_KEY_ID": "dummy-key",
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "none"),
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    bucket = boto3.Session().resource("s3").create_bucket(Bucket="sweeps")
    yield bucket
    bucket.objects.all().delete()
    server.stop()


@pytest.mark.slow
def test_run_kill_resume_and_extend(bucket, files):
    files.model("def f(x): note(x); time.sleep(0.1); return {'y': 2 * x}")
    files.study("sweep: {x: {start: 1, stop: 60, step: 1}}")
    arguments = "run", "study.yaml", "--out", URL, "--workers", 2
    process = files.start(*arguments)
    wait_until(lambda: files.call_count() > 35 or process.poll() is not None)
    process.kill()
    log = process.communicate()[0]
    files.study("sweep: {x: {start: 0, stop: 60, step: 1}}")
    log += files.cli(*arguments) + files.cli("status", URL, "--json")
    assert len(files.calls()) < 61 + 25
    found = open_results(URL).load()
    assert found.y.values.tolist() == list(range(0, 121, 2))
    plain = f"import xarray; assert xarray.open_zarr({URL!r}).y.sum() == 3660"
    subprocess.run([sys.executable, "-c", plain], check=True)
    stored = b"".join(item.get()["Body"].read() for item in bucket.objects.all())
    assert "Unclosed" not in log
    assert SECRET not in log + stored.decode("latin-1")


def test_refusals(bucket, files):
    study = {"model": "rlsa.slot_set"}
    bucket.put_object(Key="a/out.zarr/notes.txt", Body=b"mine")
    with pytest.raises(InputError, match="not a slotsweep store"):
        run(study, URL, overwrite=True)
    with pytest.raises(InputError, match="bucket"):
        run(study, "s3://nothing/out.zarr")
    with pytest.raises(InputError, match="must not hold credentials") as refusal:
        run(study, f"s3://key:{SECRET}@sweeps/out.zarr")
    assert SECRET not in str(refusal.value)


@pytest.mark.slow
def test_status_lists_the_outputs_and_does_not_download_them(bucket, files, caplog):
    files.model("def f(x): return {f'y{i}': x * i for i in range(10)}")
    run(files.study("sweep: {x: {start: 1, stop: 8, step: 1}}"), URL, workers=1)
    caplog.clear()
    with caplog.at_level("INFO", "werkzeug"):
        assert "8 (8 ok)" in command("status", URL)
    requests = [record.getMessage() for record in caplog.records if record.name == "werkzeug"]
    assert not [line for line in requests if re.search(r"/y\d/", line)]
    assert 8 <= len(requests) <= 8 + 6
    bucket.Object("a/out.zarr/y3/c/5").delete()
    with pytest.raises(InputError, match=r"1 damaged or missing chunks \(y3\)"):
        command("status", URL)
