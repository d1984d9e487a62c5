"""A batch queue's profile, and the arguments for dask-jobqueue that follow from it."""

import re
import shlex
import sys
from pathlib import Path
from typing import Literal

import dask
from dask.utils import parse_bytes
from pydantic import BaseModel, ConfigDict, Field, field_validator

from cluster.network import address_for_nodes
from cluster.pool import ONE_THREAD
from cluster.queues import DIALECTS
from cluster.scheduler import Keyword, PrivateScheduler

WORKER_ENVIRONMENT = ONE_THREAD | {
    # A worker with one thread frees nothing by pausing, so it would never resume.
    "DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE": "False",
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "'[]'",  # that port is open to every account
}
LEAST_MEMORY = 2**27  # for one worker
LOOPBACK = "127.0.0.1:0"
CLOCK = r"(?:(\d+)-)?(\d+):(\d+):(\d+)"
WALLTIMES = {"lsf": rf"{CLOCK}|(\d+:)?\d+(/\S+)?", "sge": r"\d+|\d*:\d*:\d*|INFINITY"}
LISTS = ("worker_extra_args", "job_script_prologue", "job_extra_directives")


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
    options: dict[str, Keyword] = Field({}, description="Passed on to dask-jobqueue")

    @field_validator("memory")
    @classmethod
    def _has_unit(cls, value: str) -> str:
        if parse_bytes(value) < LEAST_MEMORY:
            raise ValueError('too little for a worker; give a unit, as in "4 GiB"')
        return value

    @field_validator("options")
    @classmethod
    def _can_merge(cls, options: dict[str, Keyword]) -> dict[str, Keyword]:
        kinds = dict.fromkeys(LISTS, (list, "list")) | {"scheduler_options": (dict, "mapping")}
        for name, (kind, word) in kinds.items():
            if not isinstance(options.get(name) or kind(), kind):
                raise ValueError(f"{name} must be a {word}")
        return options

    @property
    def logs(self) -> Path:
        folder = self.options.get("log_directory") or self.log_directory
        return Path(str(folder)).expanduser().absolute()

    def fault(self) -> tuple[str, str] | None:
        """A key whose value this kind of queue cannot take, and why."""
        if not re.fullmatch(WALLTIMES.get(self.scheduler, ".*"), self.walltime):
            return "walltime", 'expected hours, minutes and seconds, as in "01:30:00"'
        if parse_bytes(self.memory) < self.cores * LEAST_MEMORY:
            return "memory", (
                f"{self.memory} is for the whole job, and too little for {self.cores} workers. "
                f'Try "{self.cores} GiB".'
            )
        if misread := set(str(self.logs)) & set(DIALECTS[self.scheduler].not_in_paths):
            return "log_directory", (
                f"the queue would misread the {min(misread)!r} in {self.logs}. Name another folder."
            )
        if self.scheduler == "sge" and _sge_slots(self._header()) < self.cores:
            return "cores", (
                f"SGE gives a job {self.cores} cores only through a parallel environment. Add "
                f'directives: ["-pe smp {self.cores}"], with a one-node name from `qconf -spl`.'
            )
        return None

    def arguments(self) -> dict[str, Keyword]:
        """For the cluster class. `options` adds to lists and mappings, and replaces the rest."""
        arguments = {
            "cores": self.cores,
            "processes": self.cores,
            "memory": self.memory,
            "walltime": _lsf_time(self.walltime) if self.scheduler == "lsf" else self.walltime,
            "queue": self.queue,
            DIALECTS[self.scheduler].account: self.account,
            "interface": self.interface or self._configured("interface"),
            "security": self.tls or None,
            "shared_temp_directory": str(self.logs),
            "python": self.python or self._configured("python") or shlex.quote(sys.executable),
            "scheduler_cls": PrivateScheduler,
        } | self.options
        exports = [f"export {name}={value}" for name, value in WORKER_ENVIRONMENT.items()]
        no_pages = ["--no-dashboard", "--dashboard-address", LOOPBACK]
        return arguments | {
            "n_workers": 0,
            "log_directory": str(self.logs),
            "job_extra_directives": self._header(),
            "job_script_prologue": [*exports, *self.setup, *self._added("job_script_prologue")],
            "worker_extra_args": [*no_pages, *self._added("worker_extra_args")],
            "scheduler_options": _scheduler_options(arguments),
        }

    def _header(self) -> list[str]:
        lines = [*self.directives, *self._added("job_extra_directives")]
        if self.scheduler == "sge" and "-S" not in " ".join(lines).split():
            lines.append("-S /bin/bash")  # a queue may ignore the script's first line, and use csh
        return lines

    def _added(self, name: str) -> list[str]:
        return [str(item) for item in self.options.get(name) or ()]

    def _configured(self, name: str) -> str | None:
        return dask.config.get(f"jobqueue.{self.scheduler}.{name}", None)


def _scheduler_options(arguments: dict[str, Keyword]) -> dict[str, Keyword]:
    given = {k: v for k, v in (arguments.get("scheduler_options") or {}).items() if v is not None}
    if not (arguments["interface"] or given.get("interface") or given.get("host")):
        given["host"] = address_for_nodes(may_guess=bool(arguments["security"]))
    return {"dashboard_address": LOOPBACK} | given


def _lsf_time(walltime: str) -> str:
    """As `bsub -W` takes it: [hour:]minute."""
    if not (clock := re.fullmatch(CLOCK, walltime)):
        return walltime
    days, hours, minutes, seconds = map(int, clock.groups("0"))
    hours, minutes = divmod((24 * days + hours) * 60 + minutes - (-seconds // 60), 60)
    return f"{hours:02}:{minutes:02}"


def _sge_slots(directives: list[str]) -> float:
    """The most slots that `-pe NAME n[-[m]]` asks for."""
    asked = re.findall(r"(?:^|\s)-pe\s+\S+\s+([\d-]+)", " ".join(directives))
    return float(asked[-1].rpartition("-")[2] or "inf") if asked else 1
