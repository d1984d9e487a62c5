"""Straight narrow slots at any angle, with square, round or elliptical ends."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from slotcore.constants import ComplexArray, FloatArray, IntArray, Values
from slotcore.currents import Currents, Rule
from slotcore.numerics.quadrature import gauss, lagrange, size_nodes
from slotcore.shapes.basis import Basis, Chebyshev, Legendre, Sinusoid
from slotcore.shapes.profile import edge_profile
from slotcore.shapes.shape import Shape, Slot
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight_slot import Ends, StraightSlot, local_widths

FUNCTIONS = 7  # six more move a resonance by under 0.1 %
SIDE_FUNCTIONS = 4  # polynomials that hold all but 1e-4 of a wave's power over half a wavelength
# Under the power cos²(πs/2) of a half sinusoid, the mean of an ellipse's 1 - s² is 2/3 + 2/π².
ELLIPSE_WIDTH = np.sqrt(2 / 3 + 2 / np.pi**2)
_NODES, _WEIGHTS = gauss(24)
FINE = np.r_[_NODES, -_NODES], np.tile(_WEIGHTS, 2)  # a rule in s that follows the outline
_POLYNOMIALS = legvander(FINE[0], SIDE_FUNCTIONS - 1)


@dataclass(frozen=True, eq=False)
class Straight(Shape):
    """With a `wavenumber`, each slot has Takada's one sinusoid in place of `size` functions."""

    slots: Slots
    ends: Ends
    thickness: float
    size: int = FUNCTIONS
    wavenumber: float | None = None
    slit_order: int = 0

    @property
    def coarsest(self) -> Rule:
        return Rule(self.size + 1, 2)

    def sample(self, rule: Rule, index: IntArray | slice) -> Currents:
        slots, (offset, share) = self.slots[index], self._across(rule.across, index)
        half, axis = slots.length[:, None, None] / 2, np.exp(1j * slots.angle)[:, None]
        s, value, slope = self._basis(2 * half).samples(rule.along)
        local = (half * s[:, None] + 1j * offset[:, None]).reshape(len(slots), -1)
        current, charge = _spread(value * half, share), _spread(slope, share)
        position = slots.centre[:, None] + axis * local
        return Currents(slots.centre, position, axis, current[:, None], charge, rule.across)

    def each(self, term: Callable[[Slot], Values]) -> Values:
        slots, weights = self._sizes
        values = np.array([term(slot) for slot in slots])
        return (weights @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])

    def centre_voltages(self, voltages: ComplexArray) -> ComplexArray:
        return np.sum(voltages * self._at_centre, axis=-1)

    def side_dipoles(self, rule: Rule, index: IntArray | slice) -> Currents:
        """Lines of dipoles with the moment p = w(s)² P_n(s) per length, for local widths w.

        With ρ a distribution across the slot, the electric ones are the loops z × ∇(pρ), normal
        to the wall, and the magnetic ones are pρ across the slot. Derivatives act on the field.
        """
        points, (offset, share) = self.currents(rule, index), self._across(rule.across, index)
        half = self.slots.length[index, None, None] / 2
        slope = share * offset / np.sum(share * offset**2, axis=1, keepdims=True)
        basis = self._basis(1.0)
        line, change = (f @ self._side_moments[index] for f in _interpolation(basis, rule.along))
        even, odd = _spread(line * half, share), _spread(line * half, slope)
        along, across = np.dstack([odd, 0 * odd]), np.dstack([-_spread(change, share), even])
        current, charge = np.stack([along, across], axis=1), np.dstack([0 * odd, -odd])
        axes = points.axes * np.array([1, 1j])
        return Currents(points.centre, points.position, axes, current, charge, rule.across)

    def side_products(self) -> FloatArray:
        return _POLYNOMIALS.T @ self._side_moments * self.slots.length[:, None, None] / 2

    def voltage_products(self) -> FloatArray:
        (s, step), length = FINE, self.slots.length[:, None, None]
        values = self._basis(length).shapes(np.arccos(s))[0]
        return (values.mT * step) @ values * length / 2

    @cached_property
    def _at_centre(self) -> FloatArray:
        return self._basis(self.slots.length[:, None]).shapes(np.array(np.pi / 2))[0]

    @cached_property
    def _side_moments(self) -> FloatArray:
        """p ds, as [slot, node, function]."""
        (s, step), slots = FINE, self.slots
        widths = local_widths(self.ends, 1 - np.abs(s), slots.length[:, None], slots.width[:, None])
        return (widths**2 * step)[..., None] * _POLYNOMIALS

    @cached_property
    def _sizes(self) -> tuple[list[StraightSlot], FloatArray]:
        """Slots of a few sizes, and the weights [slot, size] that interpolate between them."""
        (lengths, by_length), (widths, by_width) = size_nodes(self.slots.length), self._widths
        sizes, form = product(lengths.tolist(), widths.tolist()), (self.ends, self.thickness)
        slots = [StraightSlot(n, w, *form, self._basis(n)) for n, w in sizes]
        return slots, (by_length[:, :, None] * by_width[:, None]).reshape(len(self.slots), -1)

    @cached_property
    def _widths(self) -> tuple[FloatArray, FloatArray]:
        return size_nodes(self.slots.width)

    def _basis(self, length: float | FloatArray) -> Basis:
        if self.wavenumber:
            return Sinusoid(self.wavenumber * length / 2)
        return (Chebyshev if self.ends == "square" else Legendre)(self.size)

    def _across(self, count: int, index: IntArray | slice) -> tuple[FloatArray, FloatArray]:
        """Offsets [slot, node] from the axis, over the width that other slots see, and shares."""
        widths, blend = self._widths
        rules = [edge_profile(self.thickness / width).rule(count) for width in widths.tolist()]
        t, share = blend[index] @ np.array(rules).swapaxes(0, 1)
        narrowing = ELLIPSE_WIDTH if self.ends == "elliptical" else 1
        return t * self.slots.width[index, None] * (narrowing / 2), share


def _spread(along: FloatArray, across: FloatArray) -> FloatArray:
    """Weights [slot, point, function] from those along [..., node, function] and across."""
    weights = along[..., None, :] * across[:, None, :, None]
    return weights.reshape(len(across), -1, along.shape[-1])


@lru_cache(maxsize=64)
def _interpolation(basis: Basis, count: int) -> tuple[FloatArray, FloatArray]:
    """What takes weights on the `FINE` nodes to a basis's, for a field and for its slope."""
    values, slopes = lagrange(basis.samples(count).nodes, FINE[0])
    return values.T, slopes.T


@dataclass(frozen=True)
class SlotForm:
    """What the slots of a design share: width, ends, the wall's thickness, and their functions."""

    width: float
    ends: Ends = "square"
    thickness: float = 0.0
    size: int = FUNCTIONS

    def slots(self, x: ArrayLike, y: ArrayLike, length: ArrayLike, angle: ArrayLike = 0) -> Slots:
        return Slots.of(x, y, length, self.width, angle)

    def shape(self, slots: Slots) -> Straight:
        """These slots, each of its own width, with the form's ends.

        The slit's second order raises a resonance about as much as further functions lower it, so
        the two come together.
        """
        order = 1 + (self.size > FUNCTIONS)
        return Straight(slots, self.ends, self.thickness, self.size, slit_order=order)
