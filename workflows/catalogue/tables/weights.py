"""A user's amplitudes for the slots of a linear array."""

from slotcore.constants import FloatArray
from workflows.catalogue.tables.linear import require_few
from workflows.catalogue.tables.read import read_table
from workflows.model.declare import InputFile


def read_weights(file: InputFile) -> FloatArray:
    """One amplitude a slot, from the feed to the short."""
    table = read_table(file, ["weight"])
    require_few(table)
    table.require(
        table["weight"] > 0, "a weight must be above zero. Give amplitudes, not decibels."
    )
    return table["weight"]
