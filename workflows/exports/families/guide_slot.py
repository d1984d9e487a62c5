"""`waveguide.slot`: one longitudinal slot, a two-port that is the same from both ends."""

from slotcore.shapes.slots import Slots
from workflows.catalogue.tables.linear import slot_table
from workflows.engine.point import Point
from workflows.exports import build
from workflows.exports.antenna import Family, Plate
from workflows.exports.shapes import rectangle, straight_slot


def plate(point: Point, margin: float) -> Plate:
    guide, form = point.stage("guide"), point.stage("form")
    length, offset = point.parameter("slot_length"), point.parameter("slot_offset")
    outline = rectangle(length + guide.width + 2 * margin, guide.width + 2 * margin)
    slot = straight_slot(length, form.width, form.ends).placed(1j * offset)
    table = slot_table(Slots.of(0, offset, length, form.width, 0))
    return Plate(outline, [slot], dict(table), "fed from -x", build=build.rectangular(guide, form))


FAMILY = Family("scattering", plate, symmetric=True)
