"""A user's slot table and weights for a linear array."""

import numpy as np

from slotcore.constants import FloatArray
from workflows.catalogue.tables import Table, read_table
from workflows.model.declare import InputFile

MOST_SLOTS = 200
LAYOUT_COLUMNS = ("z_mm", "offset_mm", "length_mm")


def read_layout(file: InputFile) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Places from the first slot's centre, signed offsets and lengths, in metres."""
    table = _limited(read_table(file, LAYOUT_COLUMNS))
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
    return (z - z[0]) / 1e3, offset / 1e3, length / 1e3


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
