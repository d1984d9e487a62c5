"""`waveguide.linear_array`: longitudinal slots along a short-circuited guide."""

from slotcore.waveguide.response import FanBeam
from workflows.engine.point import Point
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.shapes import rectangle, straight_slot
from workflows.units import show


def plate(point: Point, margin: float) -> Plate:
    """The inner face of the broad wall, from the feed to the short."""
    design = point.stage("design")
    array, slots = design.array, design.array.slots
    start = -max(design.feed_distance, slots.length[0] / 2 + array.cut.width)
    outline = rectangle(array.short - start + 2 * margin, array.guide.width + 2 * margin)
    contours = [
        straight_slot(length, array.cut.width, array.cut.ends).placed(complex(x, y))
        for x, y, length in zip(slots.x, slots.y, slots.length, strict=True)
    ]
    table = {"z_mm": slots.x * 1e3, "offset_mm": slots.y * 1e3, "length_mm": slots.length * 1e3}
    frame = (
        f"fed from -x; the short is {show(array.short - slots.x[-1], 'm')} beyond the last slot's "
        f"centre; slots are {show(array.cut.width, 'm')} wide with {array.cut.ends} ends"
    )
    return Plate(outline.placed((start + array.short) / 2), contours, dict(table), frame)


def radiation(point: Point, frequency: float) -> Radiation:
    found = point.stage("antenna").solve(frequency)
    sidelobes = FanBeam(found.pattern).sidelobe_level
    return Radiation(frequency, found.pattern, found.radiated, found.moments, found.s11, sidelobes)


FAMILY = Family("design", plate, radiation)
