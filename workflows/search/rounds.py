"""Which results each of a search's rows is chosen from. No worker count or timing enters."""

from dataclasses import replace
from typing import NamedTuple

from workflows.errors import InputError
from workflows.store.store import Store
from workflows.study.study import Axis, Search, Study

GROWTH = 16  # a round has at least this share of the rows before it


class Round(NamedTuple):
    """Rows `start` to `stop`, which are chosen from the results of the first `known`.

    The round before is left out of those, so that the workers compute it meanwhile.
    """

    known: int
    start: int
    stop: int


def round_of(search: Search, row: int) -> Round:
    before, start, stop = 0, 0, search.batch
    while stop <= row:
        before, start, stop = start, stop, stop + max(search.batch, stop // GROWTH)
    return Round(before, start, min(stop, search.count))


def with_stored_rows(study: Study, store: Store) -> Study:
    """The study, with the rows that its search has already chosen."""
    axis, old = study.searched, store.layout.study.searched
    if not (axis and axis.search and old and old.search):
        return study
    if changes := _changes(old, axis):
        if len(old) <= len(axis):  # these rows owe nothing to the results, or to the goal
            return study
        raise InputError(
            f"{store.location} holds {len(old):,} rows of another search: {'; '.join(changes)}.\n"
            "Use --out NEW to keep them and start another store, or --overwrite to replace them."
        )
    return study.with_axis(replace(axis, columns=old.columns))


def _changes(old: Axis, new: Axis) -> list[str]:
    assert old.search and new.search
    keys = {"max": "higher", "min": "lower"} | {k: k for k in ("where", "band", "seed", "batch")}
    changes = [
        f"{key} has changed"
        for key, field in keys.items()
        if _tight(getattr(old.search, field)) != _tight(getattr(new.search, field))
    ]
    if list(old.search.over.items()) != list(new.search.over.items()):
        changes.append("over has changed")
    return changes + [f"count is only {new.search.count:,}"] * (new.search.count < len(old))


def _tight(setting: object) -> str:
    return "".join(str(setting).split())
