"""From the `--cluster` and `--workers` options to checked workers."""

import os
import pickle
from pathlib import Path

from distributed import Client, SpecCluster

from cluster import (
    BatchQueue,
    ClusterError,
    LocalProcesses,
    Pool,
    Profile,
    RunningScheduler,
    Say,
    Starter,
)
from workflows.engine.worker.context import RunContext
from workflows.errors import InputError
from workflows.study.yaml_file import read_yaml

BUNDLED_PROFILES = Path(__file__).resolve().parents[2] / "cluster"
Cluster = str | os.PathLike[str] | Client | SpecCluster | None  # an address, a profile, or at hand


def choose_cluster(
    cluster: Cluster, workers: int | None, points: int, say: Say, threads: int = 1
) -> Starter:
    """Check the options and return what starts the workers; nothing is started yet."""
    if workers is not None and workers < 1:
        raise InputError("--workers must be 1 or more")
    try:
        if cluster is None or cluster == "local":
            return LocalProcesses(workers, say, points, threads)
        if isinstance(cluster, str | os.PathLike) and "://" not in str(cluster):
            return BatchQueue(read_profile(Path(cluster)), workers, say)
        if workers is not None:
            raise InputError("a running scheduler brings its own workers. Leave --workers out.")
        return RunningScheduler(cluster, say)
    except ClusterError as error:
        raise InputError(str(error)) from error


def read_profile(path: Path) -> Profile:
    """Read a batch queue's profile."""
    if not path.exists():
        raise InputError(
            f"--cluster {path}: no such file. Give tcp://HOST:PORT, tls://HOST:PORT, or a profile "
            f"such as those in {BUNDLED_PROFILES}."
        )
    document = read_yaml(path)
    profile = document.validate(Profile, document.data)
    if fault := profile.fault():
        raise document.error(fault[:1], fault[1])
    return profile


def check_workers(pool: Pool, context: RunContext) -> None:
    """Wait for a worker, and have each one present check its code and the store."""

    def check(pickled: bytes) -> str | None:  # local, so that it reaches a worker without slotsweep
        try:
            pickle.loads(pickled).check_worker()
        except (ImportError, AttributeError) as error:
            return (
                f"a worker lacks this version of slotsweep ({error}). Install it on every machine."
            )
        except ValueError as error:
            return str(error)
        return None

    pool.wait_for_worker()
    for fault in pool.on_workers(check, pickle.dumps(context)):
        if fault:
            raise InputError(str(fault))
