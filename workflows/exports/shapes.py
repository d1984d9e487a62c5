"""Closed outlines of straight edges and circular arcs, in metres."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slotcore.constants import ComplexArray, FloatArray
from slotcore.shapes.slots import Slots

ELLIPSE_SIDES = 128  # the chords of a 20 mm slot stray by under 4 µm


@dataclass(frozen=True)
class Contour:
    """Anticlockwise vertices x + jy, each with the bulge of the edge that leaves it.

    A bulge is the tangent of a quarter of the arc's angle, positive anticlockwise, as in DXF.
    """

    points: ComplexArray
    bulges: FloatArray

    @classmethod
    def of(cls, points: ArrayLike, bulges: ArrayLike = 0.0) -> "Contour":
        vertices = np.asarray(points, complex)
        return cls(vertices, np.broadcast_to(np.asarray(bulges, float), vertices.shape))

    @property
    def is_circle(self) -> bool:
        return self.bulges.tolist() == [1, 1]

    def placed(self, centre: complex, angle: float = 0.0) -> "Contour":
        """Turned about the origin by `angle` [rad], then moved."""
        return Contour(centre + self.points * np.exp(1j * angle), self.bulges)

    def edges(self) -> list[tuple[complex, complex, float]]:
        """Start, end and bulge."""
        points = self.points.tolist()
        return list(zip(points, points[1:] + points[:1], self.bulges.tolist(), strict=True))

    def polygon(self, steps: int = 48) -> ComplexArray:
        """Points along the outline, with `steps` chords for each arc."""
        parts = []
        for start, end, bulge in self.edges():
            centre = arc_centre(start, end, bulge) if bulge else start
            turn = 4 * np.arctan(bulge) * np.arange(steps if bulge else 1) / steps
            parts.append(centre + (start - centre) * np.exp(1j * turn))
        return np.concatenate(parts)


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    return (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)


def disc(diameter: float) -> Contour:
    return Contour.of([diameter / 2, -diameter / 2], 1.0)


def rectangle(length: float, width: float) -> Contour:
    """Centred on the origin, with its length along x."""
    return Contour.of(
        (length * np.array([-1, 1, 1, -1]) + width * np.array([-1j, -1j, 1j, 1j])) / 2
    )


def straight_slot(length: float, width: float, ends: str = "square") -> Contour:
    """A slot along x, `length` from tip to tip, whose `ends` are square, round or elliptical."""
    if ends == "square":
        return rectangle(length, width)
    if ends == "round":
        return Contour.of(rectangle(length - width, width).points, [0, 1, 0, 1])
    turn = 2 * np.pi * np.arange(ELLIPSE_SIDES) / ELLIPSE_SIDES
    return Contour.of((length * np.cos(turn) + 1j * width * np.sin(turn)) / 2)


def straight_slots(slots: Slots, ends: str) -> list[Contour]:
    """Each slot in its place."""
    sizes = zip(slots.length, slots.width, slots.centre, slots.angle, strict=True)
    return [straight_slot(n, w, ends).placed(centre, angle) for n, w, centre, angle in sizes]


def half_ring(inner_radius: float, outer_radius: float) -> Contour:
    """The half of a ring about the origin that lies towards +y."""
    return Contour.of([outer_radius, -outer_radius, -inner_radius, inner_radius], [1, 0, -1, 0])
