"""What every task of a run shares, and the checks that a worker makes before it computes."""

import multiprocessing
import pickle
import socket
import threading
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from distributed import get_worker
from threadpoolctl import ThreadpoolController

from workflows.engine.graph import Graph
from workflows.engine.worker.evaluate import Evaluator
from workflows.engine.worker.isolate import IsolatedCaller
from workflows.engine.worker.shelf import Shelf
from workflows.errors import InputError
from workflows.loading.depends import Depends
from workflows.loading.digests import digest
from workflows.loading.libraries import versions
from workflows.loading.loader import load_model
from workflows.loading.source import OWN_ROOT, solver_digests
from workflows.model.declare import Model
from workflows.store.location import Location
from workflows.store.provenance import software, software_changes
from workflows.store.store import Store
from workflows.study.study import Study

COMPARED = ("numpy", "scipy", "finufft")
_thread = threading.local()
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
    recorded: set[str] = field(default_factory=set)  # input files that this worker has noted

    def __reduce__(self) -> tuple[type["RunContext"], tuple[object, ...]]:
        # Never the graph: its functions would be looked up by name in whatever model the
        # receiving worker loaded last.
        shared = (self.study, self.location, self.store, self.timeout, self.software, self.engine)
        return RunContext, shared

    @cached_property
    def graph(self) -> Graph:
        self.check_worker()
        model = _load_once(self.location.token, pickle.dumps(self.study.source))
        _imported.update(versions(self.study.source.libraries) | _imported)
        multiprocessing.current_process().daemon = False  # or a model could start no process
        ThreadpoolController().limit(limits=1)  # sums must not depend on a thread count
        return Graph(self.study, model)

    def evaluator(self, isolated: bool, shelf: Shelf | None = None) -> Evaluator:
        """An evaluator that calls the model here, or in a child process."""
        graph, shelf = self.graph, shelf or Shelf(self.location, listener=self._send_news)
        load_model(self.study.source)
        if not isolated and self.timeout is None:
            return Evaluator(graph, None, shelf)
        if getattr(_thread, "token", None) != self.location.token:
            _close_child()
            _thread.token = self.location.token
            _thread.caller = IsolatedCaller(self.study.source, self.timeout)
        return Evaluator(graph, _thread.caller, shelf)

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
        self._check_depends(where)
        self._check_store(where)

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
        source = self.study.source
        declared = Depends.read(source.depends.files, (), source.directory)
        if changes := source.depends.changes(declared):
            raise InputError(
                f"as {where} sees it, {changes[0]} since the study was loaded. "
                "Files under depends must be the same, at the same path, on every machine."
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


def _close_child() -> None:
    """End this thread's child process, if it has one."""
    if caller := getattr(_thread, "caller", None):
        caller.close()


@lru_cache(maxsize=1)
def engine_digest() -> str:
    """A digest of the code that tasks run besides the model's."""
    folders = (OWN_ROOT / "workflows" / name for name in ("engine", "store", "model", "loading"))
    return digest(b"".join(path.read_bytes() for f in folders for path in sorted(f.rglob("*.py"))))


@lru_cache(maxsize=1)
def _load_once(token: str | None, source: bytes) -> Model:
    """Run a user's files afresh for each run, since a long-lived worker may hold stale data."""
    return load_model(pickle.loads(source), fresh=True)


def _compared(found: dict[str, str], names: list[str]) -> dict[str, str]:
    python = found["python"].rpartition(".")[0]
    return {name: found[name] for name in names if name in found} | {"python": python}
