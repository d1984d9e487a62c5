"""Where tasks run: this process, local ones, a running scheduler, or a batch queue."""

from cluster.batch import BatchQueue
from cluster.forks import spare_forks
from cluster.groups import MARK, Warden, descendants, end_group, end_processes, marked
from cluster.inline import InProcess
from cluster.local import LocalProcesses
from cluster.pool import ClusterError, Pool, Say, Starter
from cluster.profile import Profile
from cluster.remote import RunningScheduler

__all__ = [
    "MARK",
    "BatchQueue",
    "ClusterError",
    "InProcess",
    "LocalProcesses",
    "Pool",
    "Profile",
    "RunningScheduler",
    "Say",
    "Starter",
    "Warden",
    "descendants",
    "end_group",
    "end_processes",
    "marked",
    "spare_forks",
]
