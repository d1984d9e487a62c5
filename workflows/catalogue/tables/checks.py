"""The checks that slot tables share. A fault is refused by its row in the file."""

import math

import numpy as np

from slotcore import Infeasible
from slotcore.constants import BoolArray, ComplexArray, IntArray
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.slots import Slots
from workflows.catalogue.tables.read import Table
from workflows.errors import InputError
from workflows.model.declare import InputFile

SAME = 2e-3  # mm, or degrees: values closer than this are one
LENGTHS = 0.1, 500  # mm, of a slot in a rectangular guide
HAIRLINE = 1e-6  # m; stands for a slot's width where that is settled later
OVERLAPS_NAMED = 5


def is_first(keys: ComplexArray) -> BoolArray:
    """Which rows have a key that no earlier row has."""
    return np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1])


def require_between(table: Table, name: str, low: float, high: float) -> None:
    """A column, if the table has it, lies within these limits."""
    if name in table.columns:
        within = (table[name] >= low) & (table[name] <= high)
        table.require(within, f"{name} must be from {low:g} to {high:g}")


def require_alike(
    table: Table,
    name: str,
    other: str = "the first row's",
    groups: IntArray | BoolArray | None = None,
    among: IntArray | None = None,
) -> None:
    """A column, if the table has it, has one value in each group; `other` names the first."""
    if name in table.columns:
        values = table[name] if among is None else table[name][among]
        labels = np.zeros(len(values)) if groups is None else groups
        _, first, group = np.unique(labels, return_index=True, return_inverse=True)
        alike = np.abs(values - values[first][group]) < SAME
        table.require(alike, f"{name} differs from {other}", among)


def require_longitudinal(table: Table, radiating: BoolArray | bool = True) -> None:
    """The `radiating` slots lie along their guide, if the table gives angles."""
    if "angle_deg" in table.columns:
        tilted = np.abs((table["angle_deg"] + 90) % 180 - 90) >= SAME
        problem = "a radiating slot lies along its guide: angle_deg must be 0"
        table.require(~(radiating & tilted), problem)


def require_apart(table: Table, slots: Slots, among: IntArray | None = None) -> None:
    """No two slots touch. They are those of the whole table, or of the entries `among`."""
    rows = (table.rows if among is None else table.rows[among])[touching_pairs(slots)]
    if len(rows):
        named = "; ".join(f"rows {a} and {b}" for a, b in rows[:OVERLAPS_NAMED])
        more = f" (and {len(rows) - OVERLAPS_NAMED} more pairs)" * (len(rows) > OVERLAPS_NAMED)
        raise InputError(f"{table.name}, {named}{more}: the slots overlap. Move or shorten them.")


def require_listed(name: str, stated: float | None, listed: float, file: InputFile) -> None:
    """Refuse a size that the study and its table both give, and differently."""
    if stated and not math.isclose(stated, listed, rel_tol=1e-3):
        raise Infeasible(f"{name} differs from the {listed * 1e3:.5g} mm in {file.name}")
