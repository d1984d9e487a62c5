"""Plane geometry on points x + jy."""

import numpy as np

from slotcore.constants import BoolArray, ComplexArray, FloatArray

ARC_STEP = np.pi / 48


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    """A bulge is the tangent of a quarter of the arc's angle, positive anticlockwise."""
    return (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)


def arc_angles(start: float, span: float) -> FloatArray:
    """Even steps along an arc, with both its ends."""
    return start + np.linspace(0, span, 2 + int(abs(span) / ARC_STEP - 1e-6))


def bulged(points: list[complex], bulges: list[float]) -> ComplexArray:
    """A polyline, with further points on its arcs."""
    found = []
    for start, end, bulge in zip(points, points[1:], bulges, strict=False):
        if abs(bulge) < 1e-9:
            found.append(start)
        else:
            centre = arc_centre(start, end, bulge)
            turns = arc_angles(0, 4 * np.arctan(bulge))[:-1]
            found.extend((centre + (start - centre) * np.exp(1j * turns)).tolist())
    return np.array(found + points[-1:], complex)


def distances(points: ComplexArray, line: ComplexArray) -> FloatArray:
    """From each point to a polyline."""
    edges, offsets = np.diff(line), points[:, None] - line[:-1]
    along = (offsets * edges.conj()).real / np.maximum(np.abs(edges) ** 2, 1e-300)
    return np.abs(offsets - along.clip(0, 1) * edges).min(axis=1)


def with_middles(line: ComplexArray) -> ComplexArray:
    return np.concatenate([line, (line[1:] + line[:-1]) / 2])


def halfway(line: ComplexArray) -> complex:
    """The point halfway along a polyline."""
    run = np.append(0, np.abs(np.diff(line)).cumsum())
    return complex(np.interp(run[-1] / 2, run, line))


def encloses(loop: ComplexArray, points: ComplexArray) -> BoolArray:
    """Which points lie within a polygon whose last vertex is its first."""
    inside = np.zeros(len(points), bool)
    for a, b in zip(loop.tolist(), loop[1:].tolist(), strict=False):
        if a.imag != b.imag:
            crossing = a.real + (points.imag - a.imag) * (b.real - a.real) / (b.imag - a.imag)
            inside ^= ((a.imag > points.imag) != (b.imag > points.imag)) & (points.real < crossing)
    return inside


def moments(loop: ComplexArray) -> tuple[complex, float, float, float] | None:
    """A polygon's centroid, its long axis [rad], and its rms reach along and across that."""
    a, b = loop[:-1] - loop[0], loop[1:] - loop[0]
    areas = (a.conj() * b).imag
    if abs(areas.sum()) <= 1e-6 * np.abs(a).max() ** 2:
        return None
    shares = areas / areas.sum()
    centre = shares @ (a + b) / 3
    skew = shares @ (a * a + a * b + b * b) / 6 - centre**2
    polar = shares @ (a * a.conj() + a * b.conj() + b * b.conj()).real / 6 - abs(centre) ** 2
    if polar <= abs(skew):  # it crosses itself
        return None
    along, across = np.sqrt((polar + abs(skew) * np.array([1, -1])) / 2)
    return loop[0] + centre, float(np.angle(skew)) / 2, along, across
