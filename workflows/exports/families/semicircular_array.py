"""`waveguide.semicircular_array`: a line of half rings in a guide's narrow wall."""

from workflows.catalogue.tables.linear import arc_table
from workflows.engine.point import Point
from workflows.exports import build
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.families import line
from workflows.exports.section import Section
from workflows.exports.shapes import Contour, tilted_ring


def plate(point: Point, margin: float) -> Plate:
    design = point.stage("design")
    array, guide = design.array, design.array.guide
    slots: list[Contour] = list(map(tilted_ring, array.arcs, array.centres))
    frame = "the narrow wall, fed from -x; a slot's centre is that of its circle"
    sizes = build.rectangular(guide, point.parameter("loss_tangent")) | line.remarks(point)
    outline, table = line.wall(design, guide.height, margin), arc_table(array.centres, array.arcs)
    broad = line.wall(design, guide.width, margin)
    return Plate(outline, slots, dict(table), frame, build=sizes, broad_wall=broad)


def section(point: Point) -> Section:
    return line.section(point)


def radiation(point: Point, frequency: float) -> Radiation:
    found = point.stage("antenna").solve(frequency)
    return line.radiation(found, found.beam_shares())


FAMILY = Family("design", plate, radiation, coax=True)
