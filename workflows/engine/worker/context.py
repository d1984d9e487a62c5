"""What every task of a run shares, and the checks that a worker makes before it computes."""

import os
import socket
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache

from distributed import get_worker

from workflows.engine.graph import Graph
from workflows.engine.worker.evaluate import Evaluator
from workflows.engine.worker.host import Host, host_of
from workflows.engine.worker.shelf import Shelf
from workflows.errors import InputError
from workflows.loading.depends import MAX_KEPT_BYTES
from workflows.loading.digests import digest
from workflows.loading.libraries import versions
from workflows.loading.loader import load_model
from workflows.loading.source import OWN_ROOT, solver_digests
from workflows.store.location import FILES, Location
from workflows.store.provenance import software, software_changes
from workflows.store.revive import differing_files
from workflows.store.store import Store
from workflows.study.study import Study

COMPARED = ("numpy", "scipy", "finufft")
_imported: dict[str, str] = {}  # a worker goes on with the versions that it first imported


@dataclass(frozen=True)
class RunContext:
    """Sent to each worker once. There is no `store` until the first points have been probed."""

    study: Study
    location: Location
    store: Store | None
    timeout: float | None
    software: dict[str, str]
    engine: str
    driver: tuple[str, int]  # its host and process
    inline: bool  # there are no workers
    recorded: set[str] = field(default_factory=set)  # input files that this worker has noted

    def __reduce__(self) -> tuple[type["RunContext"], tuple[object, ...]]:
        # Never the graph: its functions would be looked up by name in whatever model the
        # receiving worker loaded last.
        return RunContext, tuple(getattr(self, each.name) for each in fields(self)[:-1])

    @cached_property
    def host(self) -> Host:
        host = host_of(self.study.source, self.location, self.inline, self.check_worker)
        _imported.update(versions(self.study.source.libraries) | _imported)
        return host

    @cached_property
    def graph(self) -> Graph:
        return Graph(replace(self.study, source=self.host.source), self.host.model)

    def evaluator(self, isolated: bool, shelf: Shelf | None = None) -> Evaluator:
        """An evaluator that calls the model here, or in a child process."""
        listener = None if self.inline else self._send_news
        graph, shelf = self.graph, shelf or Shelf(self.location, listener=listener)
        load_model(self.host.source)
        apart = not self.inline and (isolated or self.timeout or self._needs_own_process())
        caller = self.host.isolated(self.timeout) if apart else self.host.direct
        return Evaluator(graph, caller, shelf, self.host.recent)

    def _needs_own_process(self) -> bool:
        """A process has one working folder and one standard output, whatever its threads."""
        source, worker = self.study.source, get_worker()
        shared = worker.state.nthreads > 1 or self.driver == this_process()
        return not source.bundled and (source.per_call or shared)

    @property
    def topic(self) -> str:
        """Under which workers send the driver their stages' progress."""
        return f"slotsweep-{self.location.token}"

    def _send_news(self, news: str) -> None:
        get_worker().log_event(self.topic, news)

    def check_worker(self) -> None:
        """Refuse to work with other code than the driver's, or without the store."""
        where = f"a worker on {socket.gethostname()}"
        self._check_code(where)
        self._check_software(where)
        self._check_store(where)
        self._check_depends(where)

    def _check_code(self, where: str) -> None:
        wanted = self.study.source.digests
        differing = [
            name for name, found in solver_digests(wanted).items() if found != wanted[name]
        ]
        if differing or self.engine != engine_digest():
            parts = ", ".join(differing[:3]) or "the engine"
            raise InputError(
                f"{where} has different slotsweep code ({parts}). "
                "Install the same version on every machine, and restart the workers."
            )

    def _check_software(self, where: str) -> None:
        source = self.study.source
        names = [*COMPARED, *(() if source.bundled else versions(source.libraries))]
        here = software(source.libraries) | _imported
        if changes := software_changes(_compared(self.software, names), _compared(here, names)):
            raise InputError(
                f"{where} has other software than this machine ({'; '.join(changes)}). "
                "Use the same environment everywhere, and restart the workers after a change."
            )

    def _check_depends(self, where: str) -> None:
        """A declared file that is not here must be one that the store can bring."""
        digests = self.study.source.depends.digests
        for name in (n for n in differing_files(self.study.source) if n in digests):
            if os.path.isabs(name) or not self.location.has(f"{FILES}/{digests[name]}"):
                raise InputError(
                    f"as {where} sees it, the input file {name} has changed since the study was "
                    f"loaded. A file over {MAX_KEPT_BYTES // 2**20} MiB, or one named by an "
                    "absolute path, is not sent: it must be the same on every machine."
                )

    def _check_store(self, where: str) -> None:
        try:
            fault = "" if self.location.is_current() else "not found"
        except Exception as error:  # each object store has its own
            fault = type(error).__name__
        if fault:
            raise InputError(
                f"{where} cannot reach the store {self.location.url} ({fault}). Put it on a shared "
                "file system, or use --out s3://... and give the workers credentials."
            )


def this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


@lru_cache(maxsize=1)
def engine_digest() -> str:
    """A digest of the code that tasks run besides the model's."""
    folders = (
        OWN_ROOT / "workflows" / name for name in ("engine", "store", "study", "model", "loading")
    )
    return digest(b"".join(path.read_bytes() for f in folders for path in sorted(f.rglob("*.py"))))


def _compared(found: dict[str, str], names: list[str]) -> dict[str, str]:
    python = found["python"].rpartition(".")[0]
    return {name: found[name] for name in names if name in found} | {"python": python}
