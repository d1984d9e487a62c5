"""A batch queue, with jobs submitted as the work calls for them."""

import shutil
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

import dask
from dask.utils import parse_bytes
from distributed import Client

from cluster.fleet import Fleet
from cluster.pool import ClusterError, Pool, Say, dashboard_line, quiet_logs
from cluster.profile import Profile
from cluster.queues import DIALECTS, Queue

if TYPE_CHECKING:
    from dask_jobqueue import JobQueueCluster

SETTINGS = {"distributed.scheduler.allowed-failures": 0}  # the engine retries by itself


class BatchQueue:
    """Between `minimum_jobs` and `maximum_jobs` jobs; one that ends or is cancelled is replaced."""

    def __init__(self, profile: Profile, workers: int | None, say: Say) -> None:
        self.profile, self.dialect, self.say = profile, DIALECTS[profile.scheduler], say
        self.jobs = -(-workers // profile.cores) if workers else profile.maximum_jobs
        self.expected_workers = self.jobs * profile.cores
        self.worker_memory: float | None = parse_bytes(profile.memory) / profile.cores
        if not shutil.which(self.dialect.submit):
            raise ClusterError(
                f"{self.dialect.submit} is not on the PATH. Run this on a node that submits jobs."
            )

    @contextmanager
    def start(self) -> Iterator[Pool]:
        profile, fewest = self.profile, min(self.profile.minimum_jobs, self.jobs)
        with ExitStack() as stack:
            stack.enter_context(dask.config.set(SETTINGS))
            stack.enter_context(quiet_logs())
            cluster = stack.enter_context(self.cluster())
            stack.callback(_remove_keys, cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
            queue = Queue(self.dialect, cluster, profile.logs)
            fleet = Fleet(queue, profile.cores, fewest, self.jobs, self.say)
            stack.enter_context(fleet.running())
            self.say(
                f"Up to {self.jobs} {profile.scheduler} jobs, which connect to "
                f"{cluster.scheduler_address}. {dashboard_line(cluster.scheduler.dashboard_link)}"
            )
            pool = Pool(client, self.expected_workers, diagnose=lambda: fleet.fault)
            yield stack.enter_context(pool.watched(fleet.describe))

    def cluster(self) -> "JobQueueCluster":
        """The dask-jobqueue cluster: a scheduler, and the makings of a job script."""
        try:
            import dask_jobqueue
        except ImportError as error:
            raise ClusterError("batch queues need: pip install 'slotsweep[batch]'") from error
        try:
            self.profile.logs.mkdir(parents=True, exist_ok=True)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return getattr(dask_jobqueue, self.dialect.cluster_class)(
                    **self.profile.arguments()
                )
        except (ValueError, TypeError, OSError, RuntimeError) as error:
            raise ClusterError(f"the profile cannot be used: {error.__cause__ or error}") from error


def _remove_keys(cluster: "JobQueueCluster") -> None:
    """dask-jobqueue leaves the certificate's files to the garbage collector."""
    for name in ("ca_file", "cert", "key"):
        if file := getattr(cluster, f"_job_{name}", None):
            with suppress(OSError):
                file.close()
