"""Fixtures: a cluster of real workers, a folder for studies, and the command line."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from tests.support import Workspace, tls_environment

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def client():
    """Two worker processes on loopback, shared by the tests that do not kill the driver.

    Their certificate is put in the environment, so that commands can use the scheduler's address.
    """
    import dask

    from cluster import LocalProcesses

    with LocalProcesses(2, lambda message: None).start() as pool, pytest.MonkeyPatch.context() as m:
        variables = tls_environment(pool.client.security)
        for name, value in variables.items():
            m.setenv(name, value)
        with dask.config.set(
            {name[5:].lower().replace("__", "."): v for name, v in variables.items()}
        ):
            yield pool.client


@pytest.fixture
def files(tmp_path):
    """A workspace without workers."""
    with Workspace(tmp_path) as workspace:
        yield workspace


@pytest.fixture
def work(tmp_path, client):
    """A workspace whose `run` uses the shared workers."""
    with Workspace(tmp_path, client) as workspace:
        yield workspace
