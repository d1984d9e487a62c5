"""A batch queue, through dask-jobqueue, with jobs submitted as the work calls for them."""

import shutil
import socket
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Literal

import dask
from dask.utils import parse_bytes
from distributed import Client, Status
from pydantic import BaseModel, ConfigDict, Field, field_validator

from cluster.pool import ONE_THREAD, ClusterError, Pool, Say, dashboard_line, quiet_logs

# Class in dask-jobqueue, submit command, and its word for an account.
QUEUES = {
    "slurm": ("SLURMCluster", "sbatch", "account"),
    "pbs": ("PBSCluster", "qsub", "account"),
    "lsf": ("LSFCluster", "bsub", "project"),
    "sge": ("SGECluster", "qsub", "project"),
}
SETTINGS = {"distributed.scheduler.allowed-failures": 0}  # the engine retries by itself


class Profile(BaseModel):
    """The keys of a profile file. Each core of a job runs one single-threaded worker."""

    model_config = ConfigDict(extra="forbid")

    scheduler: Literal["slurm", "pbs", "lsf", "sge"]
    cores: int = Field(1, ge=1, description="For each job")
    memory: str = Field("2 GiB", description="For each job")
    walltime: str = "01:00:00"
    queue: str | None = None
    account: str | None = None
    minimum_jobs: int = Field(1, ge=1)
    maximum_jobs: int = Field(4, ge=1)
    interface: str | None = Field(None, description="Network between driver and nodes, e.g. ib0")
    tls: bool = Field(True, description="Admit only this run's workers, by a temporary certificate")
    setup: list[str] = Field([], description="Shell lines that run before the workers")
    directives: list[str] = Field([], description="Further lines for the queue's job header")
    python: str | None = Field(None, description="On the nodes; default: the driver's")
    log_directory: str = "slotsweep-logs"
    options: dict[str, Any] = Field({}, description="Passed on to dask-jobqueue")

    @field_validator("memory")
    @classmethod
    def _has_unit(cls, value: str) -> str:
        if parse_bytes(value) < 2**27:
            raise ValueError('too little for a worker; give a unit, as in "4 GiB"')
        return value


class BatchQueue:
    """Between `minimum_jobs` and `maximum_jobs` jobs; one that ends or is cancelled is replaced."""

    def __init__(self, profile: Profile, workers: int | None, say: Say) -> None:
        self.profile, self.say = profile, say
        self.jobs = -(-workers // profile.cores) if workers else profile.maximum_jobs
        self.expected_workers = self.jobs * profile.cores
        self.worker_memory: float | None = parse_bytes(profile.memory) / profile.cores
        command = QUEUES[profile.scheduler][1]
        if not shutil.which(command):
            raise ClusterError(
                f"{command} is not on the PATH. Run this on a node that submits jobs."
            )

    @contextmanager
    def start(self) -> Iterator[Pool]:
        with ExitStack() as stack:
            stack.enter_context(dask.config.set(SETTINGS))
            stack.enter_context(quiet_logs())
            cluster = stack.enter_context(self.cluster())
            stack.callback(_forget_refused, cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
            self._submit_first(cluster)
            cluster.adapt(
                minimum_jobs=min(self.profile.minimum_jobs, self.jobs),
                maximum_jobs=self.jobs,
                target_duration="1s",
                wait_count=30,
            )
            self.say(f"Up to {self.jobs} {self.profile.scheduler} jobs. {dashboard_line(client)}")
            yield Pool(
                client, self.say, self.expected_workers, diagnose=_LogWatch(self.profile, cluster)
            )

    def cluster(self) -> Any:
        """The dask-jobqueue cluster, with no jobs yet."""
        try:
            import dask_jobqueue
        except ImportError as error:
            raise ClusterError("batch queues need: pip install 'slotsweep[batch]'") from error
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return getattr(dask_jobqueue, QUEUES[self.profile.scheduler][0])(**self._options())
        except (ValueError, TypeError, OSError, RuntimeError) as error:
            raise ClusterError(f"the profile cannot be used: {error.__cause__ or error}") from error

    def _options(self) -> dict[str, Any]:
        profile = self.profile
        logs = Path(profile.log_directory).expanduser().absolute()
        logs.mkdir(parents=True, exist_ok=True)
        listen = {} if profile.interface else {"host": socket.gethostname()}
        return {
            "cores": profile.cores,
            "processes": profile.cores,
            "memory": profile.memory,
            "walltime": profile.walltime,
            "queue": profile.queue,
            QUEUES[profile.scheduler][2]: profile.account,
            "interface": profile.interface,
            "security": profile.tls or None,
            "shared_temp_directory": str(logs),
            "log_directory": str(logs),
            "python": profile.python,
            "job_extra_directives": profile.directives,
            "job_script_prologue": [
                *(f"export {k}={v}" for k, v in ONE_THREAD.items()),
                *profile.setup,
            ],
            "scheduler_options": listen | {"dashboard_address": "127.0.0.1:0"},
            "worker_extra_args": ["--dashboard-address", "127.0.0.1:0"],
        } | profile.options

    def _submit_first(self, cluster: Any) -> None:
        """Submit a job now, so that the queue's refusal reaches the user."""
        try:
            cluster.sync(_scale_now, cluster)
        except RuntimeError as error:
            cluster.worker_spec.clear()
            cluster.workers.clear()
            reason = " ".join(str(error).rpartition("stderr:")[2].split())
            raise ClusterError(
                f"the queue refused the job: {reason}. Check the profile."
            ) from error


class _LogWatch:
    """Tells when jobs start and die with an error before any worker connects."""

    def __init__(self, profile: Profile, cluster: Any) -> None:
        self.folder, self.cluster = Path(profile.log_directory).expanduser(), cluster

    def __call__(self) -> str | None:
        ids = [str(job.job_id) for job in list(self.cluster.workers.values()) if job.job_id]
        for log in (path for job in ids for path in self.folder.glob(f"*{job}*")):
            text = log.read_text(errors="replace")[-4000:]
            failed = any(
                word in text for word in ("Error", "No such file", "not found", "No module")
            )
            if failed and "Registered to" not in text and time.time() - log.stat().st_mtime > 5:
                last = text.strip().splitlines()[-1]
                return f"a job ended before its workers connected. {log} says: {last}"
        return None


def _forget_refused(cluster: Any) -> None:
    """Dask cannot close a cluster with a job that the queue never took."""
    for job in list(cluster._created):
        if job.status == Status.created:
            job.status = Status.closed


async def _scale_now(cluster: Any) -> None:
    cluster.worker_spec.update(cluster.new_worker_spec())
    await cluster._correct_state_internal()
    for job in list(cluster.workers.values()):
        await job
