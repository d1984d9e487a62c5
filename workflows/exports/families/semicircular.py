"""`waveguide.semicircular_slot`: a tilted half ring in a guide's narrow wall."""

import math

import numpy as np

from workflows.engine.point import Point
from workflows.exports import build
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.section import Section, rectangular
from workflows.exports.shapes import rectangle, tilted_ring


def plate(point: Point, margin: float) -> Plate:
    arc, height = point.stage("arc"), point.stage("guide").height
    table = {
        "inner_radius_mm": [arc.inner_radius * 1e3],
        "outer_radius_mm": [arc.outer_radius * 1e3],
        "tilt_deg": [math.degrees(arc.tilt)],
    }
    outline = rectangle(2 * (height + margin), height + 2 * margin)
    frame = "the narrow wall, fed from -x; the origin is the circle's centre"
    sizes = build.rectangular(point.stage("guide"), point.parameter("loss_tangent"))
    return Plate(outline, [tilted_ring(arc)], dict(table), frame, build=sizes)


def section(point: Point) -> Section:
    guide = point.stage("lossy_guide")
    return rectangular(guide, guide.width)


def radiation(point: Point, frequency: float) -> Radiation:
    found = point.at_frequency(frequency).stage("solution")
    return Radiation(
        frequency,
        found.pattern,
        found.powers.radiated,
        np.ones(1, complex),
        found.s11,
        lambda: math.nan,
    )


FAMILY = Family("arc", plate, radiation)
