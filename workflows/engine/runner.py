"""Run a study: take the store, start the workers, and finish what is pending."""

import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from cluster import ClusterError
from workflows.engine.driver import Driver
from workflows.engine.estimates import level_memory
from workflows.engine.graph import Graph
from workflows.engine.job import Job, engine_digest
from workflows.engine.outputs import widened
from workflows.engine.pools import check_workers, open_pool
from workflows.engine.prepare import Start, examine, write_store
from workflows.engine.progress import Reporter
from workflows.errors import InputError, RunStopped
from workflows.model.loader import load_model
from workflows.store.layout import Layout
from workflows.store.lease import own
from workflows.store.location import Location
from workflows.store.provenance import changed_inputs, software
from workflows.store.repair import reopen_failed
from workflows.store.rewrite import commit
from workflows.store.store import Store, find_store, open_store
from workflows.study.load import load_study
from workflows.study.study import Study

if TYPE_CHECKING:
    import xarray as xr

PathLike = str | os.PathLike[str]
LONE_CALL_SECONDS = 5e-5  # what a call costs alone, and not in a batch
PROBE_PATIENCE = 3.0  # seconds; a slower first point is taken to cost this much


@dataclass(frozen=True)
class Options:
    """How to run; see `run`."""

    workers: int | None = None
    cluster: Any = None
    reuse: PathLike | None = None
    retry_failed: bool = False
    timeout: float | None = None
    overwrite: bool = False
    keep_going: bool = False
    progress: bool = False


@dataclass(frozen=True)
class Finished:
    """A store, and what this run added to it."""

    store: Store
    computed: int
    seconds: float


def run(
    study: Study | PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    cluster: Any = None,
    reuse: PathLike | None = None,
    retry_failed: bool = False,
    timeout: float | None = None,
    overwrite: bool = False,
    keep_going: bool = False,
    progress: bool = False,
) -> "xr.Dataset":
    """Run, resume or extend a study, and return its results. Failed points show in `status`.

    The arguments are those of `slotsweep run`; `cluster` may also be a `distributed.Client`.
    Raises `InputError` for bad input or a refusal, and `RunStopped` if the run cannot go on.
    """
    from workflows.store.results import open_results

    options = Options(
        workers, cluster, reuse, retry_failed, timeout, overwrite, keep_going, progress
    )
    study = study if isinstance(study, Study) else load_study(study)
    return open_results(execute(study, out, options).store.location.url)


def default_store(study: Study) -> str:
    """The study's name, as a folder in the working directory."""
    return (re.sub(r"[^\w.-]+", "_", study.name).strip("._-")[:100] or "study") + ".zarr"


def execute(study: Study, out: PathLike | None, options: Options) -> Finished:
    """Do what `run` does, and say how much was computed."""
    began, reporter = time.monotonic(), Reporter(quiet=not options.progress)
    if options.timeout is not None and not 0 < options.timeout < 1e6:
        raise InputError("--timeout must be a positive number of seconds")
    place = Location.parse(default_store(study) if out is None else out)
    source = None if options.reuse is None else open_store(Location.parse(options.reuse))
    if source and source.location.url == place.url:
        raise InputError("--reuse names the store being written. Leave it out to resume.")
    model = load_model(study.source)
    starter = open_pool(options.cluster, options.workers, reporter.note)
    find_store(place)  # refuses a folder that is not a store, before anything is put in it

    with _plain_errors(place), own(place) as location:
        start = examine(location, study, model, options.overwrite, source, reporter.say)
        _require_memory(start.graph, starter.worker_memory)
        store = None
        if start.resumes or start.source:  # there may be no need for workers
            store = _open(
                location, start, start.layout, starter.expected_workers, options, reporter
            )
            if store.read("status").all():
                return Finished(store, 0, time.monotonic() - began)
        with starter.start() as pool:
            job = Job(
                start.graph.study, location, None, options.timeout, software(), engine_digest()
            )
            check_workers(pool, job)
            _require_memory(start.graph, pool.worker_memory())
            driver = Driver(pool, start.graph, job, options.keep_going)
            if store is None:
                layout = _probed(driver, start.layout) if _needs_probe(start) else start.layout
                store = _open(location, start, layout, pool.most_workers(), options, reporter)
            pending = int((store.read("status") == 0).sum())
            with reporter.progress(study.points) as advance:
                driver.run(store, advance)
        return Finished(_close(driver), pending, time.monotonic() - began)


def _needs_probe(start: Start) -> bool:
    """A new store's blocks are sized from the time that a point takes."""
    stages = (node.stage for node in start.graph.nodes.values() if node.stage)
    return any(stage.seconds is None for stage in stages)


def _probed(driver: Driver, layout: Layout) -> Layout:
    report = driver.probe(layout, 3, None, PROBE_PATIENCE)
    slow = {node.stage.name: PROBE_PATIENCE for node in driver.graph.nodes.values() if node.stage}
    for stage, forms in report.unfit.items() if report else ():
        layout = widened(layout, stage, forms)
    if not report:
        return replace(layout, seconds=slow)
    net = {stage: max(t - LONE_CALL_SECONDS, t / 20) for stage, t in report.seconds.items()}
    return replace(layout, seconds=net)


def _open(
    location: Location,
    start: Start,
    layout: Layout,
    workers: int,
    options: Options,
    reporter: Reporter,
) -> Store:
    store = write_store(location, start, layout, workers, reporter.say)
    if options.retry_failed:
        reopen_failed(store)
    return store


def _close(driver: Driver) -> Store:
    """Keep the measured times for later extensions, and check that no input changed meanwhile."""
    store = driver.store
    measured = {stage: driver.seconds[stage] / calls for stage, calls in driver.calls.items()}
    store = replace(store, layout=replace(store.layout, seconds=store.layout.seconds | measured))
    commit(store)
    if changed := changed_inputs(store.location, store.layout.study.source.directory):
        raise RunStopped(
            f"{', '.join(changed)} changed during the run, or differs between machines, so the "
            "results may be mixed. Restore it, or run again with --overwrite."
        )
    return store


def _require_memory(graph: Graph, available: float | None) -> None:
    for level in graph.levels:
        if available and (needed := level_memory(graph, level)) > available:
            raise InputError(
                f"the largest point needs about {needed / 2**30:.1f} GiB of memory, and a worker "
                f"has {available / 2**30:.1f} GiB. Leave the largest out, or use larger workers."
            )


@contextmanager
def _plain_errors(location: Location) -> Iterator[None]:
    try:
        yield
    except ClusterError as error:
        raise InputError(str(error)) from error
    except OSError as error:
        raise RunStopped(
            f"cannot go on with {location}: {error.strerror or error}. Finished points are safe; "
            "remove the cause and repeat the command."
        ) from error
