"""`status`, and the summaries that `run` ends with."""

import json
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from workflows.cli.options import StoreArgument
from workflows.cli.output import say, table
from workflows.errors import InputError
from workflows.units import show

if TYPE_CHECKING:
    from workflows.store.store import Store

SHOWN_CAUSES = 8


def status(
    store: StoreArgument,
    as_json: Annotated[bool, Option("--json", help="Print the same as JSON.")] = False,
) -> None:
    """Show a store's progress, provenance, and failures grouped by cause."""
    from workflows.store.lease import live_owner

    opened = open_intact(store)
    layout, study = opened.layout, opened.layout.study
    if as_json:
        facts = _facts(opened)
        print(json.dumps(facts, indent=2))
        raise Exit(1 if facts["counts"]["failed"] else 0)
    say(f"Study:    {study.name}")
    say(f"Model:    {study.source.reference} (code {study.source.fingerprint})")
    axes = ", ".join(f"{name} ({size:,})" for name, size in study.sizes.items())
    say(f"Axes:     {axes or 'none'}")
    say(f"Outputs:  {', '.join(layout.variables)}")
    for versions in layout.software:
        say(f"Software: {', '.join(f'{name} {number}' for name, number in versions.items())}")
    if owner := live_owner(opened.location):
        say(f"Running:  process {owner['pid']} on {owner['host']}")
    raise Exit(1 if show_outcome(opened, tracebacks=True) else 0)


def open_intact(path: str) -> "Store":
    """Open a store for reading, and refuse one whose chunks are damaged."""
    from workflows.store.lease import live_owner
    from workflows.store.location import Location
    from workflows.store.repair import find_damage
    from workflows.store.store import open_store

    store = open_store(Location.parse(path))
    if not live_owner(store.location) and (damage := find_damage(store)):
        paths = ", ".join(dict.fromkeys(item.path for item in damage))
        raise InputError(
            f"{store.location} has {len(damage)} damaged or missing chunks ({paths}). "
            "Run its study again, which redoes only those."
        )
    return store


def show_outcome(store: "Store", tracebacks: bool) -> int:
    """Print the counts and the causes; returns how many points failed."""
    from workflows.store.summary import causes, counts, describe_point

    total, study = counts(store), store.layout.study
    states = ", ".join(f"{n:,} {state}" for state, n in total.items() if n)
    say(f"Points:   {study.points:,} ({states})")
    found = causes(store)
    for cause in found if tracebacks else found[:SHOWN_CAUSES]:
        say(f"\n{cause.count:,} {cause.state}: {cause.reason}")
        if study.axes:
            say(f"  first at {describe_point(study, cause.example)}")
        if tracebacks and cause.traceback:
            say(indent(cause.traceback, "  | "))
    if not tracebacks and len(found) > SHOWN_CAUSES:
        say(f"\n`slotsweep status` lists {len(found) - SHOWN_CAUSES} more causes.")
    return total["failed"]


def show_best(store: "Store") -> None:
    """Print the best point for each output that declares what is better."""
    from workflows.store.summary import best_point, swept_values, value_at

    layout, study = store.layout, store.layout.study
    real = ("float64", "int64")
    ranked = {
        n: v for n, v in layout.variables.items() if v.better and not v.own and v.dtype in real
    }
    winners = {name: index for name in ranked if (index := best_point(store, name)) is not None}
    if not winners:
        return
    swept = [name for axis in study.axes for name in axis.columns]
    columns = []
    for index in winners.values():
        at = swept_values(study, index)
        cells = [show(at[name], study.units.get(name)) if name in at else "" for name in swept]
        for name, variable in ranked.items():
            placed = set(store.dims(name)) <= index.keys()
            cells.append(show(value_at(store, name, index), variable.unit, 4) if placed else "")
        columns.append(cells)
    say()
    table(("Best designs for", *winners), zip([*swept, *ranked], *columns, strict=True))


def _facts(store: "Store") -> dict[str, Any]:
    from workflows.store.arrays import FORMAT_VERSION
    from workflows.store.lease import live_owner
    from workflows.store.provenance import recorded_inputs
    from workflows.store.summary import causes, counts, swept_values

    layout, study = store.layout, store.layout.study
    grouped = [
        vars(cause)
        | {
            "example": {
                k: getattr(v, "name", v) for k, v in swept_values(study, cause.example).items()
            }
        }
        for cause in causes(store)
    ]
    return {
        "name": study.name,
        "model": study.source.reference,
        "format": FORMAT_VERSION,
        "fingerprint": study.source.fingerprint,
        "software": layout.software,
        "input_files": recorded_inputs(store.location),
        "axes": study.sizes,
        "outputs": list(layout.variables),
        "running": live_owner(store.location) is not None,
        "points": study.points,
        "counts": counts(store),
        "causes": grouped,
    }
