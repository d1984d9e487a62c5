"""`waveguide.linear_array`: slots along a short-circuited guide."""

from slotcore.antennas.slotted_guide import polarization_of
from slotcore.radiation.fan_beam import FanBeam
from workflows.catalogue.tables.linear import slot_table
from workflows.engine.point import Point
from workflows.exports import build
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.section import Section, rectangular
from workflows.exports.shapes import rectangle, straight_slots


def plate(point: Point, margin: float) -> Plate:
    """The inner face of the broad wall, from the feed to the short."""
    design = point.stage("design")
    array, slots = design.array, design.array.slots
    start = -max(design.feed_distance, slots.length[0] / 2 + slots.width[0])
    outline = rectangle(array.short - start + 2 * margin, array.guide.width + 2 * margin)
    contours = straight_slots(slots, array.form.ends)
    short = build.size(array.short - slots.x[-1])
    sizes = build.rectangular(array.guide, point.parameter("loss_tangent"))
    sizes |= build.straight(slots.width, array.form.ends) | {
        "end": f"the short is {short} beyond the last slot's centre",
        "polarisation": build.POLARIZATIONS[polarization_of(array.slots)],
    }
    outline, sizes = outline.placed((start + array.short) / 2), sizes | build.frequency(point)
    return Plate(outline, contours, dict(slot_table(slots)), "fed from -x", build=sizes)


def section(point: Point) -> Section:
    guide = point.stage("design").array.guide.with_losses(point.stage("losses"))
    return rectangular(guide, guide.height)


def radiation(point: Point, frequency: float) -> Radiation:
    found = point.stage("antenna").solve(frequency)
    sidelobes = FanBeam(found.pattern).sidelobe_level
    return Radiation(
        frequency, found.pattern, found.powers.radiated, found.moments, found.s11, sidelobes
    )


FAMILY = Family("design", plate, radiation)
