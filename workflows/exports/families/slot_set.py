"""`rlsa.slot_set`: one period of an endless row, which has no far field of its own."""

import numpy as np

from slotcore.antennas.radome import placed
from workflows.engine.point import Point
from workflows.exports import build
from workflows.exports.antenna import Family, Plate
from workflows.exports.families.radial import plates_apart, slotted_guide, slotted_plate
from workflows.exports.section import BOTTOM, Part, Section
from workflows.exports.shapes import rectangle


def plate(point: Point, margin: float) -> Plate:
    cell, slots = point.stage("row")
    along, across = 2 * (np.abs(slots.corners()).max(axis=(0, 1)) + slots.width.max() + margin)
    outline = rectangle(along, max(across, cell.period))
    sizes = plates_apart(cell.guide) | {
        "row": f"sets repeat every {build.size(cell.period)} along y"
    }
    frame = "one set of the row; the wave travels along +x"
    return slotted_plate(outline, slots, cell.slot_ends, frame, sizes)


def section(point: Point) -> Section:
    guide, radome = point.stage("guide"), point.stage("radome")
    above = placed(radome, point.parameter("radome_spacing"), guide) if radome else ()
    return Section((*slotted_guide(guide, above), Part(BOTTOM)), guide.metal)


FAMILY = Family("row", plate)
