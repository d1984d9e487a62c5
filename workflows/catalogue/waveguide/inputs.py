"""A user's slot table and weights for a linear array."""

import math
from dataclasses import dataclass

import numpy as np

from slotcore import Infeasible
from slotcore.constants import BoolArray, FloatArray
from workflows.catalogue.tables import Table, read_table
from workflows.model.declare import InputFile

MOST_SLOTS = 200
LAYOUT_COLUMNS = ("z_mm", "offset_mm", "length_mm")
SAME = 2e-3  # mm, or degrees: values closer than this are one


@dataclass(frozen=True)
class Layout:
    """A line of slots, in metres."""

    positions: FloatArray  # from the first slot's centre
    offsets: FloatArray
    lengths: FloatArray
    width: float | None  # of every slot, if the table gives it


def read_layout(file: InputFile) -> Layout:
    """The slots of a table; a fault is refused by its row in the file."""
    table = _limited(read_table(file, LAYOUT_COLUMNS, ("width_mm", "angle_deg")))
    if "angle_deg" in table.columns:
        table.require(along_guide(table), "a slot lies along its guide: angle_deg must be 0")
    z, offset, length = (table[column] for column in LAYOUT_COLUMNS)
    table.require((length >= 0.1) & (length <= 500), "length_mm must be from 0.1 to 500")
    table.require(np.abs(offset) <= 300, "offset_mm must be from -300 to 300")
    table.require(
        np.diff(z, prepend=z[0]) >= 0,
        "z_mm is less than in the row above. List the slots from the feed to the short.",
    )
    table.require(z - z[0] <= 1e5, "z_mm is over 100 m from the first slot")
    overlap = np.abs(z[:, None] - z) <= (length[:, None] + length) / 2
    overlap &= offset[:, None] == offset
    table.require(~np.tril(overlap, -1).any(axis=1), "this slot overlaps one in an earlier row")
    return Layout((z - z[0]) / 1e3, offset / 1e3, length / 1e3, _width(table))


def along_guide(table: Table) -> BoolArray:
    """The rows whose `angle_deg` is that of a longitudinal slot."""
    return np.abs((table["angle_deg"] + 90) % 180 - 90) < SAME


def _width(table: Table) -> float | None:
    if (width := table.columns.get("width_mm")) is None:
        return None
    table.require((width >= 0.01) & (width <= 50), "width_mm must be from 0.01 to 50")
    table.require(np.abs(width - width[0]) < SAME, "width_mm differs from the first row's")
    return float(width[0]) / 1e3


def require_listed(name: str, stated: float | None, listed: float, file: InputFile) -> None:
    """Refuse a size that the study and its table both give, and differently."""
    if stated and not math.isclose(stated, listed, rel_tol=1e-3):
        raise Infeasible(f"{name} differs from the {listed * 1e3:.5g} mm in {file.name}")


def read_weights(file: InputFile) -> FloatArray:
    """One amplitude a slot, from the feed to the short."""
    table = _limited(read_table(file, ["weight"]))
    table.require(
        table["weight"] > 0, "a weight must be above zero. Give amplitudes, not decibels."
    )
    return table["weight"]


def _limited(table: Table) -> Table:
    table.require(np.arange(len(table)) < MOST_SLOTS, f"an array has at most {MOST_SLOTS} slots")
    return table
