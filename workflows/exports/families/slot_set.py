"""`rlsa.slot_set`: one period of an endless row, which has no far field of its own."""

import numpy as np

from workflows.engine.point import Point
from workflows.exports.antenna import Family, Plate
from workflows.exports.families.radial import slotted_plate
from workflows.exports.shapes import rectangle


def plate(point: Point, margin: float) -> Plate:
    cell, slots = point.stage("row")
    along, across = 2 * (np.abs(slots.corners()).max(axis=(0, 1)) + slots.width.max() + margin)
    outline = rectangle(along, max(across, cell.period))
    return slotted_plate(outline, slots, "one set of the row; the wave travels along +x")


FAMILY = Family("row", plate)
