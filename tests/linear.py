"""The costly tables of the linear slot sets, computed once for all the tests."""

from functools import cache

from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.design.rlsa.linear.lines import family_tables
from slotcore.design.rlsa.linear.tables import set_tables
from workflows.catalogue.defaults import spacing_of

TABLE_7_1 = RadialGuide(7.5e-3, 1.48)
cached_set_tables = cache(set_tables)
_ROW_TABLES = {}


def tables(slot_set):
    cell = Cell(TABLE_7_1, spacing_of(slot_set, None))
    return cached_set_tables(slot_set, cell, 1e-3, 12e9, "coupled")


def row_tables(sets, guide, length_error=0.0):
    """`family_tables`, remembered."""
    key = sets.slot_set, sets.cell, guide, length_error
    if key not in _ROW_TABLES:
        _ROW_TABLES[key] = family_tables(sets, guide, length_error)
    return _ROW_TABLES[key]
