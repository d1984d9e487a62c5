"""Radial line antennas: a `design` with slots, and an `antenna` that solves it."""

import numpy as np

from slotcore.aperture.slots import Slots
from workflows.engine.point import Point
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.shapes import Contour, disc, rectangle


def slotted_plate(outline: Contour, slots: Slots, frame: str) -> Plate:
    """A plate of rectangular slots, with the radial line slot table."""
    shapes = zip(slots.x, slots.y, slots.length, slots.width, slots.angle, strict=True)
    contours = [rectangle(n, w).placed(complex(x, y), angle) for x, y, n, w, angle in shapes]
    table = {
        "x_mm": slots.x * 1e3,
        "y_mm": slots.y * 1e3,
        "length_mm": slots.length * 1e3,
        "width_mm": slots.width * 1e3,
        "angle_deg": np.degrees(slots.angle) % 180,
    }
    return Plate(outline, contours, dict(table), frame)


def plate(point: Point, margin: float) -> Plate:
    design = point.stage("design")
    return slotted_plate(disc(design.diameter + 2 * margin), design.slots, "feed at the origin")


def radiation(point: Point, frequency: float) -> Radiation:
    response = point.stage("antenna").solve(frequency)
    pattern, s11, excitations = response.pattern, response.s11, response.beam_shares()
    return Radiation(
        frequency, pattern, response.radiated, excitations, s11, pattern.sidelobe_level
    )


FAMILY = Family("design", plate, radiation)
