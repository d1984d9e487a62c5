"""A scheduler that is already running."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

import dask
from distributed import Client, SpecCluster

from cluster.pool import ClusterError, Pool, Say, dashboard_line, quiet_logs

CONNECT_SECONDS = 10
TLS_HELP = (
    "tls:// needs certificates: set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
)


class RunningScheduler:
    """Reached by its address, or through a client that the caller owns."""

    expected_workers = 64  # blocks are sized before the scheduler is asked
    worker_memory: float | None = None

    def __init__(self, target: str | os.PathLike[str] | Client | SpecCluster, say: Say) -> None:
        self.target, self.say = getattr(target, "scheduler_address", target), say
        if isinstance(target, Client):
            self.target, self.expected_workers = target, max(sum(target.nthreads().values()), 1)
            return
        parts = urlsplit(str(self.target))
        if parts.scheme not in ("tcp", "tls") or not parts.hostname or "@" in parts.netloc:
            raise ClusterError("a scheduler's address is tcp://HOST:PORT or tls://HOST:PORT")
        if parts.scheme == "tls" and not dask.config.get("distributed.comm.tls.ca-file", None):
            raise ClusterError(TLS_HELP)

    @contextmanager
    def start(self) -> Iterator[Pool]:
        if isinstance(self.target, Client):
            with Pool(self.target).watched() as pool:
                yield pool
            return
        with quiet_logs(), self._connect() as client, Pool(client).watched() as pool:
            self.say(f"Scheduler {self.target}. {dashboard_line(client.dashboard_link)}")
            yield pool

    def _connect(self) -> Client:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # versions that matter are compared on each worker
                return Client(self.target, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(
                f"cannot connect to {self.target}: {error}. "
                "Check the address, any certificates, and that the scheduler is running."
            ) from error
