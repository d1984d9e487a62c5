"""Semi-circular slots; Ghafoorzadeh (2009), §2 and §3.

Seen from outside, a slot is at r (sin θ, cos θ) from its circle's centre, for tilt - π < θ < tilt.
Departures from the paper: the k² term of eq. 5 gets the cos(θ - θ') between the two currents; the
functions meet the edge conditions along and across the slot, where eq. 1 has sinusoids that are
uniform across it; and current and charge may shift towards either rim.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray, Values
from slotcore.currents import Currents, Rule
from slotcore.shapes.arc_slot import BASIS, ArcSlot
from slotcore.shapes.shape import Shape, Slot
from slotcore.shapes.slots import Slots

FINEST = Rule(40, 4)  # a ring nears a wall or its neighbour at a point, not along a side


@dataclass(frozen=True)
class Arc:
    """Radii, and the tilt in radians. At no tilt the slot's ends lie across the wall."""

    inner_radius: float
    outer_radius: float
    tilt: float

    @property
    def radius(self) -> float:
        return (self.inner_radius + self.outer_radius) / 2

    @property
    def width(self) -> float:
        return self.outer_radius - self.inner_radius


class Arcs(Shape):
    """Half rings about these `centres`, x + jy."""

    size = 3 * BASIS.size

    def __init__(self, arcs: Sequence[Arc], centres: ComplexArray, thickness: float) -> None:
        self.thickness, self._centres = thickness, centres
        self._each = [ArcSlot(arc.radius, arc.width, thickness) for arc in arcs]
        outer, self._tilts = np.array([(arc.outer_radius, arc.tilt) for arc in arcs]).T
        middle = centres - outer / 2 * np.exp(-1j * self._tilts)
        self.slots = Slots(middle.real, middle.imag, 2 * outer, outer, np.pi / 2 - self._tilts)

    @property
    def coarsest(self) -> Rule:
        """The bend doubles the points that the functions need."""
        return Rule(2 * BASIS.size, 2)

    @property
    def widest(self) -> float:
        return max(slot.width for slot in self._each)

    def sample(self, rule: Rule, index: IntArray | slice) -> Currents:
        rule = Rule(*map(min, rule.at_least(self.coarsest), FINEST))
        chosen = np.arange(len(self._each))[index]
        parts = zip(*(_points(self._each[n], self._tilts[n], rule) for n in chosen), strict=True)
        (local, current, charge), centre = map(np.array, parts), self._centres[index]
        axes = np.tile([1, 1j], (len(centre), 1))
        return Currents(centre, centre[:, None] + local, axes, current, charge, rule.across)

    def each(self, term: Callable[[Slot], Values]) -> Values:
        return np.array([term(slot) for slot in self._each])

    def centre_voltages(self, voltages: ComplexArray) -> ComplexArray:
        return voltage_along(voltages, np.array([np.pi / 2]))[..., 0]


@lru_cache(maxsize=64)
def _points(slot: ArcSlot, tilt: float, rule: Rule) -> tuple[ComplexArray, FloatArray, FloatArray]:
    """Places from the centre, currents [xy, point, function] and charges."""
    (s, value, slope), (t, share) = BASIS.samples(rule.along), slot.profile.rule(rule.across)
    r = slot.radius + t * slot.width / 2
    around, radial, charge = (
        np.einsum("ft,si->stfi", profile * share, shape).reshape(len(s) * len(t), -1)
        for profile, shape in zip(slot.families(t, r), (value, slope, slope), strict=True)
    )
    theta = np.repeat(tilt + (s - 1) * np.pi / 2, len(t))[:, None]
    sine, cosine = np.sin(theta), np.cos(theta)
    currents = np.array([around * cosine + radial * sine, radial * cosine - around * sine])
    return np.tile(r, len(s)) * (sine + 1j * cosine)[:, 0], currents, charge


def voltage_along(voltages: ComplexArray, angle: FloatArray) -> ComplexArray:
    """The voltage across a slot at each `angle` from its end at tilt - π."""
    s = np.clip(2 * angle / np.pi - 1, -1 + 1e-15, 1 - 1e-15)
    return voltages[..., : BASIS.size] @ BASIS.shapes(np.arccos(s))[0].T
