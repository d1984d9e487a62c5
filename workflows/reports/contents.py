"""The data behind a report. Its size is bounded: long axes are thinned, and the report says so."""

import base64
import math
from collections.abc import Sequence
from dataclasses import asdict
from itertools import islice
from typing import cast

import numpy as np

from workflows.analysis.band import Band
from workflows.analysis.limits import Limit
from workflows.analysis.pareto import Designs, Front, Objective, find_front
from workflows.analysis.quantities import Quantity, coordinate, numeric_outputs, take
from workflows.analysis.selection import axis_named, setting_for
from workflows.analysis.sensitivity import sensitivity
from workflows.analysis.tolerance import STATISTICS, Spread, designs, judge, trial_axes
from workflows.reports import views
from workflows.reports.facts import study_facts
from workflows.reports.page_data import (
    AxisData,
    CauseData,
    DesignData,
    ExplorerData,
    FrontData,
    PageData,
    RulerData,
    SearchData,
    SpreadData,
    ToleranceData,
)
from workflows.search.convergence import convergence
from workflows.search.scores import Goal
from workflows.store.dtypes import Floats, Indices
from workflows.store.layout import Index
from workflows.store.store import Store
from workflows.store.summary import (
    Cause,
    causes,
    caveats,
    counts,
    describe_origins,
    describe_point,
    notes,
)
from workflows.units import engineering_unit, show

TOTAL_VALUES, OUTPUT_VALUES, AXIS_VALUES = 2_000_000, 400_000, 1024
FRONT_DESIGNS, TOLERANCE_DESIGNS, BINS = 1500, 12, 20


def contents(
    band: Band, objectives: Sequence[Objective], limits: Sequence[Limit], at: Index
) -> PageData:
    """Everything that the page shows, as plain data."""
    store, study = band.store, band.store.layout.study
    reasons, mixed = [*causes(store), *notes(store)], store.layout.mixed
    judged = list(islice(designs(band, at), TOLERANCE_DESIGNS + 1)) if trial_axes(store, at) else []
    found = (sensitivity(band, quantity, at) for quantity in numeric_outputs(store))
    return {
        "name": study.name,
        "description": study.description,
        "model": study.source.reference,
        "held": describe_point(study, {d: i for d, i in at.items() if study.sizes[d] > 1}),
        "facts": study_facts(store),
        "counts": counts(store),
        "causes": [_cause(store, cause) for cause in reasons],
        "caveats": caveats(store) + [text for _, text in describe_origins(store) if mixed],
        "front": _front(find_front(band, objectives, limits, at)) if objectives[1:] else None,
        "search": _search(store),
        "tolerance": [_tolerance(band, limits, index) for index in judged[:TOLERANCE_DESIGNS]],
        "moreDesigns": len(judged) > TOLERANCE_DESIGNS,
        "sensitivity": [
            {"name": s.quantity.name, "method": s.method, "rows": s.rows()} for s in found if s
        ],
        **_cubes(store, at),
    }


def _cause(store: Store, cause: Cause) -> CauseData:
    return {
        "state": cause.state,
        "reason": cause.reason,
        "count": cause.count,
        "example": describe_point(store.layout.study, cause.example),
        "traceback": cause.traceback,
    }


def _front(front: Front) -> FrontData:
    study = front.band.store.layout.study
    axes = [axis_named(study, dim) for dim in front.dims]
    scales = [objective.quantity.scale for objective in front.objectives[:2]]

    def listed(found: Designs) -> list[DesignData]:
        found = found[np.flatnonzero(np.isfinite(found.values[:, :2]).all(axis=1))]
        columns = front.columns(found)
        cells = ([show(v, q.unit, 5 if q.stage else 6) for v in c.tolist()] for q, c in columns)
        return [
            {
                "xy": (values[:2] / scales).tolist(),
                "cells": row,
                "at": [setting_for(study, *pair) for pair in zip(axes, places, strict=True)],
            }
            for places, values, *row in zip(
                found.places.tolist(), found.values, *cells, strict=True
            )
        ]

    summary = front.summary()
    if len(front.best) > FRONT_DESIGNS or front.allowed > len(front.cloud):
        summary.append("A sample is drawn; `slotsweep pareto` writes the whole front.")
    return {
        "labels": [objective.quantity.label for objective in front.objectives[:2]],
        "joined": len(front.objectives) == 2,
        "summary": " ".join(summary),
        "columns": [quantity.name for quantity, _ in front.columns(front.best[:0])],
        "best": listed(front.best[views.thinned(len(front.best), FRONT_DESIGNS)]),
        "cloud": listed(front.cloud),
    }


def _search(store: Store) -> SearchData | None:
    if not store.layout.study.searched or not store.layout.names_known:
        return None
    return cast(SearchData, asdict(convergence(Goal.of(store))))


def _tolerance(band: Band, limits: Sequence[Limit], index: Index) -> ToleranceData:
    trials = judge(band, limits, index)
    over = f" Outputs are at their worst over {band}." if len(band.places) > 1 else ""
    return {
        "design": describe_point(band.store.layout.study, index),
        "summary": f"{trials.describe()}.{over}",
        "statistics": STATISTICS,
        "spreads": [_histogram(band, limits, index, spread) for spread in trials.spreads],
        "yields": trials.yield_rows(limits),
    }


def _histogram(band: Band, limits: Sequence[Limit], index: Index, spread: Spread) -> SpreadData:
    quantity = spread.quantity
    values = spread.values / quantity.scale
    pad = 1e-6 * (np.abs(values).max() or 1)
    heights, edges = np.histogram(values, BINS, (values.min() - pad, values.max() + pad))
    cause = sensitivity(band, quantity, index, spread.better)
    bounds = (
        limit.bound for limit in limits if limit.better and limit.quantity.name == quantity.name
    )
    return {
        "label": quantity.label + (" (band mean)" if spread.is_mean(band) else ""),
        "cells": [f"{value / quantity.scale:.4g}" for value in spread.statistics()],
        "cause": cause.leader() if cause else "-",
        "heights": heights.tolist(),
        "edges": edges.tolist(),
        "limits": [bound / quantity.scale for bound in bounds],
    }


def _cubes(store: Store, at: Index) -> ExplorerData:
    """Each output on a grid that all share, with the labels of its axes."""
    outputs = numeric_outputs(store, own=True)
    if not outputs:
        return {"outputs": [], "axes": {}}
    main = views.main_output(store)
    start = at | views.showcase(store, main, at)
    shapes = [views.axis_sizes(store, quantity) for quantity in outputs]
    sizes = {dim: size for shape in shapes for dim, size in shape.items()}
    kept = _budget(shapes, {d: 1 if d in at else min(n, AXIS_VALUES) for d, n in sizes.items()})
    places = {
        dim: _including(views.thinned(sizes[dim], n), start.get(dim)) for dim, n in kept.items()
    }
    return {
        "first": [quantity.name for quantity in outputs].index(main.name),
        "axes": {dim: _axis(store, dim, places[dim], sizes[dim], start) for dim in sizes},
        "outputs": [
            {
                "name": quantity.name,
                "label": quantity.label,
                "meaning": quantity.meaning,
                "unit": engineering_unit(quantity.unit)[0],
                "dims": list(shape),
                "prefer": [d for d in views.preferred_axes(store, quantity) if kept[d] > 1],
                "pattern": bool(quantity.own) and quantity.unit.startswith("dB"),
                "values": _packed(take(store, quantity, places) / quantity.scale),
            }
            for quantity, shape in zip(outputs, shapes, strict=True)
        ],
    }


def _budget(shapes: list[dict[str, int]], kept: dict[str, int]) -> dict[str, int]:
    """Shorten the longest axis of the largest output until all fit."""
    while True:
        totals = [math.prod(kept[dim] for dim in shape) for shape in shapes]
        if max(totals) <= OUTPUT_VALUES and sum(totals) <= TOTAL_VALUES:
            return kept
        longest = max(shapes[totals.index(max(totals))], key=lambda dim: kept[dim])
        kept[longest] = max(int(kept[longest] * 0.9), 1)


def _including(places: Indices, place: int | None) -> Indices:
    if place is not None:
        places[np.argmin(np.abs(places - place))] = place
    return places


def _axis(store: Store, dim: str, places: Indices, size: int, start: Index) -> AxisData:
    study = store.layout.study
    grid = axis_named(study, dim) if dim in study.sizes else None
    members = [
        coordinate(store, name) for name in dict.fromkeys([*(grid.columns if grid else ()), dim])
    ]

    def ruler(quantity: Quantity) -> RulerData:
        listed = quantity.is_text or bool(
            grid and quantity.name == dim and not (grid.is_simple or grid.distributions)
        )
        values = None if listed else quantity.real(np.asarray(quantity.column))[places]
        numbers = None if values is None else (values / quantity.scale).tolist()
        return {"name": quantity.name, "label": quantity.label, "values": numbers}

    return {
        "labels": [views.place_label(store, dim, place) for place in places.tolist()],
        "size": size,
        "start": int(np.argmin(np.abs(places - start.get(dim, 0)))),
        "scattered": bool(grid and grid.distributions),
        "rulers": [ruler(member) for member in members],
    }


def _packed(values: Floats) -> str:
    """Single precision in base64, unless that would blur or lose the values."""
    finite = np.abs(values[np.isfinite(values) & (values != 0)])
    single = not finite.size or (
        finite.min() > 1e-35 and 1e-3 * finite.max() <= np.ptp(finite) and finite.max() < 1e35
    )
    width = 4 if single else 8
    return f"{width}{base64.b64encode(values.astype(f'<f{width}').tobytes()).decode()}"
