"""`slotsweep rerun`: recompute a store's points from the store alone, and compare."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from workflows.engine.run import Options, PathLike, execute
from workflows.errors import InputError
from workflows.loading.loader import load_model
from workflows.store.compare import Difference, compare_values
from workflows.store.dtypes import Indices
from workflows.store.kept import kept_stages, require_kept
from workflows.store.layout import FAILED, PENDING, Block
from workflows.store.location import Location
from workflows.store.provenance import installed_changes
from workflows.store.revive import revived
from workflows.store.staleness import changes_since
from workflows.store.store import Store
from workflows.store.summary import Cause, causes, counts, grid_index
from workflows.study.schema import MAX_AXIS
from workflows.study.study import Axis, Study


@dataclass(frozen=True)
class Rerun:
    """What has changed around the results, and how the results compare."""

    points: int
    changes: list[str]
    differences: list[Difference]
    failures: list[Cause]  # among the recomputed points
    missing: list[str]  # stored outputs that the model did not give
    stored: dict[str, int]  # the store's points in each state
    kept: bool  # whether it took optimised designs as they are stored


def rerun(
    store: Store,
    out: PathLike | None,
    sample: tuple[int, int] | None,
    allow_code: bool,
    tolerance: float,
    options: Options,
) -> Rerun:
    """Recompute every point, or a `sample` (count, seed) of the finished ones."""
    if out is not None and not Location.parse(out).is_empty():
        raise InputError(f"{out} exists. A rerun must compute afresh: choose a new --out.")
    if out is None and options.cluster:
        raise InputError("on a cluster, give --out NEW, where the workers can write.")
    with revived(store, allow_code) as study, TemporaryDirectory(prefix="slotsweep-") as folder:
        model = load_model(study.source, fresh=True)
        require_kept(store, model)
        changes = changes_since(store, study, model).serious
        changes += [line for old in store.layout.software for line in installed_changes(old)]
        if axis := study.searched:  # its rows are computed again, and not chosen again
            study = study.with_axis(replace(axis, search=None))
        if sample or counts(store)["pending"]:
            study = _sampled(study, store, *(sample or (study.points, 0)))
        target = os.fspath(out) if out else Path(folder, "rerun.zarr")
        options = replace(options, keep_going=True, kept_from=store.location)
        fresh = execute(study, target, options).store
        return Rerun(
            points=study.points,
            changes=list(dict.fromkeys(changes)),
            differences=compare_values(fresh, store, tolerance),
            failures=[cause for cause in causes(fresh) if cause.state == "failed"],
            missing=[name for name in store.layout.variables if name not in fresh.layout.variables],
            stored=counts(store),
            kept=bool(kept_stages(study, model)),
        )


def _sampled(study: Study, store: Store, count: int, seed: int) -> Study:
    """The study on one zipped axis of finished points. Failed ones may hang, and are left out."""
    blocks = list(store.layout.blocks(store.layout.dims()))
    ends = np.cumsum([len(_finished(store, block)) for block in blocks])
    if not (total := int(ends[-1])):
        raise InputError(f"{store.location} has no finished points to recompute")
    if not study.axes:
        return study
    if min(count, total) > MAX_AXIS:
        raise InputError(
            f"a rerun of part of a store takes up to {MAX_AXIS:,} points. Use --sample."
        )
    chosen = np.sort(np.random.default_rng(seed).choice(total, min(count, total), replace=False))
    points = []
    for block, end, ranks in zip(
        blocks, ends, np.split(chosen, np.searchsorted(chosen, ends[:-1])), strict=True
    ):
        if len(ranks):
            points += [grid_index(block, place) for place in _finished(store, block)[ranks - end]]
    columns = {
        name: tuple(column[point[axis.name]] for point in points)
        for axis in study.axes
        for name, column in axis.columns.items()
    }
    name = "sample"
    while name in study.parameters or name in store.layout.variables:
        name += "_point"
    return replace(study, axes=(Axis(name, columns),))


def _finished(store: Store, block: Block) -> Indices:
    status, needed = store.read("status", block), store.layout.study.formulas.needed(block)
    return np.flatnonzero((status != PENDING) & (status != FAILED) & needed)
