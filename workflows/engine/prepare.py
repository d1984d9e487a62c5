"""Bring a store into line with a study, before any block is computed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from workflows.engine.compatibility import has_results, require_covered, require_fresh, staleness
from workflows.engine.estimates import choose_chunks
from workflows.engine.graph import Graph
from workflows.engine.outputs import ALL_NAMED, declared_outputs, widened
from workflows.errors import InputError
from workflows.model.declare import Model
from workflows.store.layout import Layout
from workflows.store.location import Location
from workflows.store.provenance import copy_inputs, forget_inputs, software, software_changes
from workflows.store.repair import find_damage, repair
from workflows.store.rewrite import take_points, write_layout
from workflows.store.store import Store, find_store
from workflows.study.study import Study

Say = Callable[[str], None]


@dataclass
class Start:
    """What a run starts from. The `old` store's points carry over unless it is `discarded`."""

    graph: Graph
    layout: Layout
    old: Store | None
    discarded: bool
    source: Store | None  # of points to reuse

    @property
    def resumes(self) -> bool:
        return self.old is not None and not self.discarded


def examine(
    location: Location, study: Study, model: Model, overwrite: bool, source: Store | None, say: Say
) -> Start:
    """Check the study against what is at the location, and mend any damage there."""
    old = find_store(location)
    discarded = overwrite
    if old and not overwrite:
        if damage := find_damage(old):
            repair(old, damage)
            paths = ", ".join(dict.fromkeys(item.path for item in damage))
            say(
                f"Found {len(damage)} damaged or missing chunks ({paths}); their points are redone."
            )
        discarded = bool(staleness(old, study)) and not has_results(old)
    if old and not discarded:
        require_fresh(old, study)
        require_covered(old, study)
        study = _with_stored_outputs(study, old.layout, say)
    if source:
        _check_source(source, study)

    graph = Graph(study, model)
    layout = first_layout(graph)
    if old and not discarded:
        layout = _inherit(layout, old.layout)
    if source:
        layout = _adopt_forms(layout, source.layout)
    return Start(
        graph, _with_software(declared_outputs(graph, layout), source, say), old, discarded, source
    )


def first_layout(graph: Graph) -> Layout:
    """A layout with no outputs yet, and blocks of one point."""
    return Layout(
        study=graph.study,
        stages={node.name: list(node.parameters) for node in graph.nodes.values() if node.stores},
        variables={},
        own_axes={},
        chunks=dict.fromkeys(graph.study.sizes, 1),
        names_known=graph.study.outputs is not None,
    )


def write_store(location: Location, start: Start, layout: Layout, workers: int, say: Say) -> Store:
    """Create, extend or replace the store, and take the points to be reused."""
    old = start.old
    same_grid = old and start.resumes and old.layout.study.sizes == layout.study.sizes
    chunks = old.layout.chunks if old and same_grid else choose_chunks(start.graph, layout, workers)
    # A function whose every output is now wanted may return more than was stored.
    unnamed = [] if layout.names_known else [start.graph.model.open_stage or ""]
    store = write_layout(location, replace(layout, chunks=chunks), old, unnamed, start.discarded)
    if start.discarded:
        forget_inputs(location)
    if start.source:
        copy_inputs(start.source.location, location)
        say(f"Reused {take_points(start.source, store):,} points from {start.source.location}.")
    return store


def _with_stored_outputs(study: Study, stored: Layout, say: Say) -> Study:
    """Outputs that a study no longer lists stay in the store, and are kept up."""
    if study.outputs is None:
        return study
    if dropped := [
        name
        for name in stored.variables
        if name not in study.outputs and stored.variables[name].settled
    ]:
        say(f"The store also has {', '.join(dropped)}, which it keeps.")
    return replace(study, outputs=(*study.outputs, *dropped))


def _inherit(layout: Layout, old: Layout) -> Layout:
    asked = layout.study.outputs or ()
    variables = {n: v for n, v in old.variables.items() if v.settled or n in asked}
    return replace(
        layout,
        variables={n: v for n, v in variables.items() if v.stage in layout.stages},
        own_axes=old.own_axes,
        names_known=layout.names_known or (old.names_known and old.study.outputs is None),
        seconds=old.seconds,
        software=old.software,
    )


def _check_source(source: Store, study: Study) -> None:
    if reasons := staleness(source, study):
        raise InputError(
            f"{source.location} cannot be reused: {'; '.join(reasons)}. Run without --reuse."
        )
    if find_damage(source):
        raise InputError(
            f"{source.location} has damaged chunks. Run its own study again to mend it, "
            "or run without --reuse."
        )


def _adopt_forms(layout: Layout, other: Layout) -> Layout:
    """Take the outputs' types and shapes from a store that is to be reused."""
    asked, complete = layout.study.outputs, other.study.outputs is None and other.names_known
    wanted = {
        n: v
        for n, v in other.variables.items()
        if v.settled and (n in asked if asked else complete)
    }
    own_axes = {dim: other.own_axes[dim] for v in wanted.values() for dim in v.own}
    layout = replace(
        layout,
        variables=wanted | layout.variables,
        own_axes=own_axes | layout.own_axes,
        seconds=other.seconds | layout.seconds,
    )
    for name, variable in wanted.items():
        form = variable.dtype, tuple(own_axes[dim].size for dim in variable.own)
        layout = widened(
            layout, variable.stage, {name: form, **({ALL_NAMED: form} if complete else {})}
        )
    return layout


def _with_software(layout: Layout, source: Store | None, say: Say) -> Layout:
    current = software()
    earlier = [
        s for s in (*layout.software, *(source.layout.software if source else ())) if s != current
    ]
    if earlier:
        changes = "; ".join(software_changes(earlier[-1], current))
        say(f"Some results came from other software ({changes}). `slotsweep rerun` compares them.")
    distinct = [s for i, s in enumerate(earlier) if s not in earlier[:i]]
    return replace(layout, software=[*distinct, current])
