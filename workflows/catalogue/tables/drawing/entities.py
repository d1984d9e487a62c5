"""The points of one DXF entity, in the frame of the block or the drawing that holds it."""

import math
from typing import Any

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from workflows.catalogue.tables.drawing.polygons import arc_angles, bulged
from workflows.errors import require_extra

Entity = Any  # of ezdxf, which is optional
SPLINE_CHORDS = 16  # between two knots


class Unreadable(Exception):
    """An entity that may be cut, but gives no outline: what it is, and the remedy."""


def lines_of(entity: Entity) -> list[FloatArray]:
    """Polylines [point, xyz]. A closed one ends where it starts."""
    match kind := entity.dxftype():
        case "LINE":
            return [np.array([entity.dxf.start.xyz, entity.dxf.end.xyz])]
        case "CIRCLE" | "ARC":
            return [_arc(entity)]
        case "ELLIPSE":
            start, end = entity.dxf.start_param, entity.dxf.end_param
            return [_array(entity.vertices(arc_angles(start, _span(start, end))))]
        case "SPLINE":
            return [_spline(entity)]
        case "LWPOLYLINE" | "POLYLINE":
            return [_polyline(entity)]
        case "SOLID" | "TRACE" | "3DFACE":
            return [_array(entity.wcs_vertices(close=True))]
        case "HATCH" | "MPOLYGON":
            paths = require_extra("ezdxf.path", "export").from_hatch(entity)
            return [_array(path.flattening(math.inf, segments=8)) for path in paths]
    raise Unreadable(f"a {kind} cannot be read. Explode it into lines and arcs")


def _array(vertices: Entity) -> FloatArray:
    return np.array([vertex.xyz for vertex in vertices]).reshape(-1, 3)


def _span(start: float, end: float) -> float:
    """Anticlockwise. A whole turn is written to few digits."""
    whole = abs(abs(end - start) - math.tau) < 1e-4
    return math.tau if whole else (end - start) % math.tau


def _in_world(entity: Entity, points: ComplexArray, elevation: float) -> FloatArray:
    """From the entity's own plane, which mirroring turns face down."""
    local, ocs = np.c_[points.real, points.imag, np.full(len(points), elevation)], entity.ocs()
    return local @ _array([ocs.ux, ocs.uy, ocs.uz]) if ocs.transform else local


def _arc(entity: Entity) -> FloatArray:
    dxf = entity.dxf
    start, end = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    turns = arc_angles(math.radians(start), _span(math.radians(start), math.radians(end)))
    points = complex(dxf.center.x, dxf.center.y) + dxf.radius * np.exp(1j * turns)
    return _in_world(entity, points, dxf.center.z)


def _spline(entity: Entity) -> FloatArray:
    """Through its knots, where any corners are."""
    curve = entity.construction_tool()
    knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
    steps = np.linspace(0, len(knots) - 1, SPLINE_CHORDS * (len(knots) - 1) + 1)
    return _array(curve.points(np.interp(steps, np.arange(len(knots)), knots).tolist()))


def _polyline(entity: Entity) -> FloatArray:
    light = entity.dxftype() == "LWPOLYLINE"
    if not light and not (entity.is_2d_polyline or entity.is_3d_polyline):
        raise Unreadable("a mesh cannot be read. Export the plate's face as a flat drawing")
    if entity.has_width:
        raise Unreadable("a polyline has a width, so its edge is in doubt. Set the width to 0")
    if light:
        rows, elevation = list(entity.get_points("xyb")), entity.dxf.elevation
    else:
        drawn = [v.dxf for v in entity.vertices if not v.dxf.flags & 16]  # not a spline's frame
        if entity.is_3d_polyline:
            return _array(vertex.location for vertex in drawn + drawn[: entity.is_closed])
        rows = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in drawn]
        elevation = entity.dxf.elevation.z
    rows += rows[: entity.is_closed]
    points = bulged([complex(x, y) for x, y, _ in rows], [bulge for *_, bulge in rows])
    return _in_world(entity, points, elevation)
