"""What `run` and `status` print of a store's points."""

from textwrap import indent

from workflows.analysis.best import Best
from workflows.cli.output import say, table
from workflows.store.store import Store
from workflows.store.summary import (
    Cause,
    causes,
    caveats,
    counts,
    describe_origins,
    describe_point,
    notes,
    swept_values,
)
from workflows.units import show

SHOWN_CAUSES = 8


def show_outcome(store: Store, in_full: bool) -> int:
    """Print the counts, the causes and the notes; returns how many points failed."""
    total, study = counts(store), store.layout.study
    states = ", ".join(f"{n:,} {state}" for state, n in total.items() if n)
    say(f"Points:   {study.points:,} ({states})")
    for line in caveats(store):
        say(line)
    for found, what in ((causes(store), "causes"), (notes(store), "notes")):
        for cause in found if in_full else found[:SHOWN_CAUSES]:
            _show_cause(store, cause, in_full)
        if not in_full and len(found) > SHOWN_CAUSES:
            say(f"\n`slotsweep status` lists {len(found) - SHOWN_CAUSES} more {what}.")
    return total["failed"]


def show_origins(store: Store) -> None:
    """Print the software, and which code wrote which points if there is more than one."""
    for versions in store.layout.software:
        say(f"Software: {', '.join(f'{name} {number}' for name, number in versions.items())}")
    for label, text in describe_origins(store):
        say(f"{label.capitalize() + ':':<9} {text}")


def show_best(store: Store) -> None:
    """Print the best design for each output that declares what is better."""
    best, study = Best.of(store), store.layout.study
    designs = {quantity.name: best.design(quantity) for quantity in best.ranked}
    winners = {name: index for name, index in designs.items() if index is not None}
    swept = [name for a in study.axes if a.name not in best.conditions for name in a.columns]
    if not swept:
        winners = {"the one design": {}} if winners else {}
    if not winners:
        return
    columns = []
    for index in winners.values():
        at, values = swept_values(study, index), [best.worst(q, index) for q in best.ranked]
        columns.append(
            [show(at[name], study.units.get(name)) if name in at else "" for name in swept]
            + [
                "" if v is None else show(v, q.unit, 4)
                for q, v in zip(best.ranked, values, strict=True)
            ]
        )
    say()
    rows = zip([*swept, *(q.name for q in best.ranked)], *columns, strict=True)
    table(("Best designs for" if swept else "Figures of", *winners), rows)
    if over := [dim for dim in best.conditions if study.sizes[dim] > 1]:
        say(f"Each figure is the design's worst over the whole sweep of {' and '.join(over)}.")


def _show_cause(store: Store, cause: Cause, traceback: bool) -> None:
    study = store.layout.study
    state = "with a note" if cause.state == "ok" else cause.state
    say(f"\n{cause.count:,} {state}: {cause.reason}")
    if study.axes:
        say(f"  first at {describe_point(study, cause.example)}")
    if traceback and cause.traceback:
        say(indent(cause.traceback, "  | "))
