"""The checks that slot tables share. A fault is refused by its row in the file."""

import numpy as np
from numpy.typing import ArrayLike

from slotcore import Infeasible
from slotcore.constants import BoolArray, ComplexArray, FloatArray, IntArray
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


def tilts(degrees: FloatArray) -> FloatArray:
    """Radians from the guide's axis, within a right angle. A rounded 0 or 180 is along it."""
    folded = 90 - (90 - degrees) % 180
    return np.radians(np.where(np.abs(folded) < SAME, 0, folded))


def require_apart(table: Table, slots: Slots, among: IntArray | None = None) -> None:
    """No two slots touch. They are those of the whole table, or of the entries `among`."""
    rows = (table.rows if among is None else table.rows[among])[touching_pairs(slots)]
    if len(rows):
        named = "; ".join(f"rows {a} and {b}" for a, b in rows[:OVERLAPS_NAMED])
        more = f" (and {len(rows) - OVERLAPS_NAMED} more pairs)" * (len(rows) > OVERLAPS_NAMED)
        raise InputError(f"{table.name}, {named}{more}: the slots overlap. Move or shorten them.")


def require_listed(name: str, stated: float | None, listed: ArrayLike, file: InputFile) -> None:
    """Refuse a size that the study and its table both give, and differently."""
    sizes = np.atleast_1d(listed)
    if stated and len(other := sizes[~np.isclose(sizes, stated, rtol=1e-3, atol=0)]):
        raise Infeasible(f"{name} differs from the {other[0] * 1e3:.5g} mm in {file.name}")
