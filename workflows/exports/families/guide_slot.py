"""`waveguide.slot`: one straight slot, a two-port whose ends are alike unless it is tilted."""

from workflows.catalogue.tables.linear import slot_table
from workflows.engine.point import Point
from workflows.exports import boards, build
from workflows.exports.antenna import Family, Plate
from workflows.exports.section import Section, rectangular
from workflows.exports.shapes import rectangle, straight_slots


def plate(point: Point, margin: float) -> Plate:
    slot = point.stage("slot")
    guide, ends = slot.guide, slot.form.ends
    slots = slot.form.slots(0, slot.offset, slot.length, slot.angle)
    length = slot.length + guide.width
    board = boards.walled(guide, [boards.Run(0, (-length / 2, length / 2))])
    wall = rectangle(length + 2 * margin, guide.width + 2 * margin)
    sizes = build.rectangular(guide, guide.loss_tangent) | boards.remarks(board)
    sizes |= build.straight(slots.width, ends)
    outline, contours = (
        boards.outline(board, margin) if board else wall,
        straight_slots(slots, ends),
    )
    return Plate(outline, contours, slot_table(slots), "fed from -x", build=sizes, boards=board)


def section(point: Point) -> Section:
    guide = point.stage("lossy_guide")
    return rectangular(guide, guide.height)


FAMILY = Family("scattering", plate, symmetric=lambda study: not any(study.column("slot_angle")[1]))
