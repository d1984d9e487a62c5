"""Semi-circular slots; Ghafoorzadeh (2009), §2 and §3.

Seen from outside, a slot is at r (sin θ, cos θ) from its circle's centre, for tilt - π < θ < tilt.
Departures from the paper: the k² term of eq. 5 gets the cos(θ - θ') between the two currents; the
functions meet the edge conditions along and across the slot, where eq. 1 has sinusoids that are
uniform across it; and current and charge may shift towards either rim.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray, Values
from slotcore.currents import Currents, Rule
from slotcore.numerics.quadrature import size_nodes
from slotcore.shapes.arc_slot import BASIS, ArcSlot
from slotcore.shapes.shape import Shape
from slotcore.shapes.slots import Slots

FINEST = Rule(40, 4)  # a ring nears a wall or its neighbour at a point, not along a side
NODES = 4, 4  # grain and density of `size_nodes`: a design keeps them, as their holes are costly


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
        self.thickness, self._centres, self._arcs = thickness, centres, arcs
        outer, self._tilts = np.array([(arc.outer_radius, arc.tilt) for arc in arcs]).T
        middle = centres - outer / 2 * np.exp(-1j * self._tilts)
        self.slots = Slots(middle.real, middle.imag, 2 * outer, outer, np.pi / 2 - self._tilts)

    @property
    def coarsest(self) -> Rule:
        """The bend doubles the points that the functions need."""
        return Rule(2 * BASIS.size, 2)

    @property
    def widest(self) -> float:
        return max(arc.width for arc in self._arcs)

    def sample(self, rule: Rule, index: IntArray | slice) -> Currents:
        """Points lie at the angle θ round each ring, and at t across it."""
        rule = Rule(*map(min, rule.at_least(self.coarsest), FINEST))
        (s, value, slope), centre = BASIS.samples(rule.along), self._centres[index]
        across = self.each(lambda slot: _across(slot, rule.across))[index]
        around, radial, charge = (
            np.einsum("nft,si->nstfi", factors, shape).reshape(len(centre), -1, self.size)
            for factors, shape in zip(
                across[:, 1:].swapaxes(0, 1), (value, slope, slope), strict=True
            )
        )
        theta = self._tilts[index, None] + np.repeat((s - 1) * np.pi / 2, rule.across)
        sine, cosine = np.sin(theta)[..., None], np.cos(theta)[..., None]
        current = np.stack([around * cosine + radial * sine, radial * cosine - around * sine], 1)
        local = np.tile(across[:, 0, 0], len(s)) * (sine + 1j * cosine)[..., 0]
        axes = np.tile([1, 1j], (len(centre), 1))
        return Currents(centre, centre[:, None] + local, axes, current, charge, rule.across)

    def each(self, term: Callable[[ArcSlot], Values]) -> Values:
        slots, weights = self._sizes
        return np.tensordot(weights, np.array([term(slot) for slot in slots]), 1)

    @cached_property
    def _sizes(self) -> tuple[list[ArcSlot], FloatArray]:
        """Slots of a few sizes, and the weights [slot, size] that interpolate between them."""
        outer, width = np.array([(arc.outer_radius, arc.width) for arc in self._arcs]).T
        widths, weights = (
            (width, np.eye(len(width))) if np.ptp(outer) else size_nodes(width, *NODES)
        )
        sizes = zip(outer.tolist(), widths.tolist(), strict=False)
        return [ArcSlot(r - w / 2, w, self.thickness) for r, w in sizes], weights

    def centre_voltages(self, voltages: ComplexArray) -> ComplexArray:
        return voltage_along(voltages, np.array([np.pi / 2]))[..., 0]


@lru_cache(maxsize=256)
def _across(slot: ArcSlot, count: int) -> FloatArray:
    """[part, family, t]: the radii, and then the slot's `families` times their shares."""
    t, share = slot.profile.rule(count)
    r = slot.radius + t * slot.width / 2
    return np.array([np.tile(r, (3, 1)), *slot.families(t, r) * share])


def voltage_along(voltages: ComplexArray, angle: FloatArray) -> ComplexArray:
    """The voltage across a slot at each `angle` from its end at tilt - π."""
    s = np.clip(2 * angle / np.pi - 1, -1 + 1e-15, 1 - 1e-15)
    return voltages[..., : BASIS.size] @ BASIS.shapes(np.arccos(s))[0].T
