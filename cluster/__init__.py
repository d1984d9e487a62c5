"""Where tasks run: local processes, a running scheduler, or a batch queue."""

from cluster.batch import BatchQueue
from cluster.forks import spare_forks
from cluster.local import LocalProcesses
from cluster.pool import ClusterError, Pool, Say, Starter
from cluster.profile import Profile
from cluster.remote import RunningScheduler

__all__ = [
    "BatchQueue",
    "ClusterError",
    "LocalProcesses",
    "Pool",
    "Profile",
    "RunningScheduler",
    "Say",
    "Starter",
    "spare_forks",
]
