"""Submit, list and cancel jobs with each queue's own commands; dask-jobqueue writes the scripts."""

import getpass
import re
import shlex
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import TYPE_CHECKING

from cluster.pool import ClusterError

if TYPE_CHECKING:
    from dask_jobqueue.core import Job, JobQueueCluster

COMMAND_SECONDS = 120
LOG_BYTES = 8000
TROUBLE = re.compile(r"error|not found|no such|no module|denied|timed out", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """What differs between the kinds of queue."""

    cluster_class: str  # in dask-jobqueue
    account: str  # its word for an account
    submit: str
    cancel: str
    listing: str  # a command
    row: str  # pattern of a job's id and state in the listing
    ended: str  # pattern of the states from which a job will not run
    unknown: str | None  # how the listing complains of a job that the queue has forgotten
    not_in_paths: str = '"\\%$\n'  # characters that have a meaning in a log's path


DIALECTS = {
    "slurm": Dialect(
        "SLURMCluster",
        "account",
        "sbatch",
        "scancel",
        "squeue --noheader --all --states=all --format='%i %T (%r)' --jobs={commas}",
        r"(\d+) (.+?)(?: \(None\))?$",
        "BOOT_FAIL|CANCELLED|COMPLET|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT",
        "Invalid job id",
    ),
    "pbs": Dialect(
        "PBSCluster",
        "account",
        "qsub",
        "qdel",
        "qstat {ids}",
        r"(\d+)\S*\s.*\s([A-Z])\s+\S+$",
        "[CEFX]",
        "Unknown Job Id|Job has finished",
        Dialect.not_in_paths + ":",
    ),
    "lsf": Dialect(
        "LSFCluster",
        "project",
        "bsub",
        "bkill",
        "bjobs -w {ids}",
        r"(\d+)\s+\S+\s+([A-Z]+)\s",
        "DONE|EXIT|ZOMBI",
        "is not found",
    ),
    "sge": Dialect(
        "SGECluster",
        "project",
        "qsub",
        "qdel",
        "qstat -u {user}",
        r"(\d+)\s+\S+\s+\S+\s+\S+\s+([A-Za-z]+)\s",
        ".*[Ed]",
        None,
        Dialect.not_in_paths + ":,",
    ),
}


class Queue:
    """The queue behind a dask-jobqueue cluster, whose own handling of jobs is not used."""

    def __init__(self, dialect: Dialect, cluster: "JobQueueCluster", logs: Path) -> None:
        self.dialect, self.cluster, self.logs = dialect, cluster, logs
        # A job sent to another Slurm cluster is known only there.
        elsewhere = re.findall(r"(?m)^#SBATCH (?:-M|--clusters?)[ =]*(\S+)", cluster.job_header)
        self._where = [f"--clusters={name}" for name in elsewhere[-1:]]

    def script(self, name: str) -> str:
        """For a job whose workers are called `name`, or `name`-0, `name`-1 and so on."""
        script, folder = self._job(name).job_script(), str(self.logs)
        if shlex.quote(folder) == folder:
            return script
        script = re.sub(rf"(?m)^(#\S+ -[eo] )({re.escape(folder)}/.*)$", r'\1"\2"', script)
        return re.sub(
            rf"(--tls-\S+ ){re.escape(folder)}/", lambda m: f"{m[1]}{shlex.quote(folder)}/", script
        )

    def submit(self, name: str) -> str:
        """Submit a job and return its id."""
        script = self.script(name)
        if getattr(self._job(name), "use_stdin", False):
            done = _call([self.dialect.submit], script)
        else:
            with NamedTemporaryFile("w", suffix=".sh") as file:
                print(script, file=file, flush=True)
                done = _call([self.dialect.submit, file.name])
        found = re.search(r"(?i)job <?(\d+)", done.stdout) or re.search(r"(?m)^(\d+)", done.stdout)
        if done.returncode or not found:
            raise ClusterError(f"the queue refused the job: {_words(done)}. Check the profile.")
        return found[1]

    def states(self, ids: list[str]) -> dict[str, str]:
        """The state of each job that the queue still knows, in the queue's words."""
        fields = {"ids": " ".join(ids), "commas": ",".join(ids)}
        if "{user}" in self.dialect.listing:
            fields["user"] = shlex.quote(getpass.getuser())
        done = _call([*shlex.split(self.dialect.listing.format(**fields)), *self._where])
        unknown = self.dialect.unknown
        if done.returncode and not (unknown and re.search(unknown, _words(done))):
            raise ClusterError(f"{done.args[0]} failed: {_words(done)}.")
        rows = (re.match(self.dialect.row, line.strip()) for line in done.stdout.splitlines())
        return {row[1]: row[2] for row in rows if row and row[1] in ids}

    def has_ended(self, state: str) -> bool:
        return bool(re.match(self.dialect.ended, state))

    def cancel(self, ids: list[str]) -> None:
        """Failure is no fault: a job may have ended, and workers without a scheduler soon exit."""
        if ids:
            with suppress(ClusterError):
                _call([self.dialect.cancel, *self._where, *ids])

    def last_words(self, job_id: str) -> str:
        """What a job's log says of its end."""
        with suppress(OSError):
            named = [p for p in self.logs.iterdir() if job_id in re.findall(r"\d+", p.name)]
            lines = [(path, line) for path in sorted(named, reverse=True) for line in _tail(path)]
            if telling := [entry for entry in lines if TROUBLE.search(entry[1])] or lines:
                path, line = telling[-1]
                return f"{path} says: {line}"
        return f"It left no log in {self.logs}, which the nodes must be able to write."

    def _job(self, name: str) -> "Job":
        spec, scheduler = self.cluster.new_spec, self.cluster.scheduler
        address = scheduler.contact_address or scheduler.address
        return spec["cls"](address, name=name, **spec["options"])


def _call(command: list[str], text: str = "") -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            input=text,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=COMMAND_SECONDS,
            start_new_session=True,  # Ctrl-C must not cut a submission off from its id
        )
    except subprocess.TimeoutExpired as error:
        raise ClusterError(f"{command[0]} gave no answer in {COMMAND_SECONDS} s.") from error
    except OSError as error:
        raise ClusterError(f"{command[0]} cannot be run: {error.strerror}.") from error


def _words(done: subprocess.CompletedProcess[str]) -> str:
    said = " ".join(f"{done.stderr} {done.stdout}".split()).rstrip(".")
    return said or f"exit status {done.returncode}"


def _tail(path: Path) -> list[str]:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - LOG_BYTES, 0))
        lines = file.read().decode(errors="replace").splitlines()
    return [line.strip() for line in lines if line.strip()]
