"""Admittances of longitudinal broad-wall slots through an endless guide, in all its modes."""

from dataclasses import replace

import numpy as np

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, IntArray, wavenumber
from slotcore.kernels.duct import Duct
from slotcore.kernels.parallel import across_widths, pair_reaction, symmetric_matrix
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm, over_lengths, own_reaction, pair_rule

NEPERS = 12.0  # a mode is dropped between slots once it has decayed this much


class Interior:
    """One guide at one frequency, for slots up to `longest`. Their y is from its centre line."""

    def __init__(
        self, guide: RectangularGuide, form: SlotForm, frequency: float, longest: float
    ) -> None:
        self.guide, self.form, self.frequency, self.longest = guide, form, frequency, longest
        reach = 2 * longest + min(guide.width, 2 * guide.height)
        self.duct = Duct(guide.width, guide.height, guide.wavenumber(frequency), reach)
        self.nodes = 6 + int(longest * self.duct.split)  # that resolve the smooth modes
        self._scale = 1 / (1j * wavenumber(frequency) * FREE_IMPEDANCE)

    def own(self, slots: Slots) -> ComplexArray:
        """Each slot's admittances [slot, i, j] to itself."""
        form, duct, k = self.form, self.duct, self.duct.wavenumber
        direct = over_lengths(lambda n: own_reaction(form, n, duct.short_range, k), slots.length)
        rule, half = pair_rule(form.basis), slots.length[:, None] / 2
        x = half * rule.apart
        green = np.einsum("sum,sm->su", duct.smooth(x), self._standing(slots.y, duct.orders) ** 2)
        offset, share = form.profile.rule(4)
        sums = np.add.outer(offset, offset).ravel() * form.mean_width / 2
        to_image = duct.width - 2 * np.abs(slots.y)[:, None, None] + sums
        green += duct.short_range(np.hypot(x[..., None], to_image)) @ np.outer(share, share).ravel()
        currents, charges = np.tensordot(green, rule.correlations, 1).swapaxes(0, 1)
        return (direct + charges - (k * half[..., None]) ** 2 * currents) * self._scale

    def pairs(self, first: Slots, second: Slots) -> ComplexArray:
        """Admittances [pair, i, j] between paired slots: Ewald's sum if near, else plain modes."""
        gap = np.abs(first.x - second.x) - (first.length + second.length) / 2
        near = gap < self.duct.range
        result = np.empty((len(first), self.form.size, self.form.size), complex)
        result[near] = pair_reaction(
            self.form, first[near], second[near], self._kernel, self.duct.wavenumber, self.nodes
        )
        if not near.all():
            result[~near] = self._far(first[~near], second[~near], gap[~near])
        return result * self._scale

    def matrix(self, slots: Slots, short: float | None = None) -> ComplexArray:
        """Admittances between all functions of all slots, with a short circuit at x = `short`."""
        i, j = np.triu_indices(len(slots), 1)
        own, upper = self.own(slots), self.pairs(slots[i], slots[j])
        if short is not None:
            images = replace(slots, x=2 * short - slots.x)
            own -= self.pairs(slots, images) * self.form.parity
            upper -= self.pairs(slots[i], images[j]) * self.form.parity
        return symmetric_matrix(own, upper)

    def gradient(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """The reactive kernel's slope by the source's y, between points `x` apart on one slot."""
        duct, step = self.duct, 1e-3 * self.form.width
        squares = (self._standing(y + d, duct.orders) ** 2 for d in (step, -step))
        change = np.einsum("sabm,sm->sab", duct.smooth(np.abs(x)).real, np.subtract(*squares))
        for sign in (1, -1):
            to_image = duct.width - 2 * np.abs(y + sign * step)
            change += sign * across_widths(self.form, duct.short_range, x, to_image).real
        return change / (4 * step)

    def _standing(self, y: FloatArray, orders: IntArray) -> FloatArray:
        """The standing waves [slot, order], averaged across each slot."""
        phase = orders * np.pi * self.form.mean_width / (2 * self.duct.width)
        return np.cos(self.duct.phases(y, orders)) * self.form.profile.transform(phase)

    def _kernel(self, x: FloatArray, y: FloatArray, other: FloatArray) -> ComplexArray:
        duct = self.duct
        waves = self._standing(y, duct.orders) * self._standing(other, duct.orders)
        green = np.einsum("pabm,pm->pab", duct.smooth(np.abs(x)), waves)
        for apart in (y - other, duct.width - np.abs(y + other)):
            green += across_widths(self.form, duct.short_range, x, apart)
        return green

    def _far(self, first: Slots, second: Slots, gap: FloatArray) -> ComplexArray:
        order, rate, weight = self.duct.modes(NEPERS / self.duct.range)
        s, value, _ = self.form.samples(14 + int(self.longest * self.duct.split / 2))

        def launched(slots: Slots) -> ComplexArray:
            """Modes [pair, mode, function] at the +x end of each slot."""
            kinds, place = np.unique(slots.length + 1j * slots.y, return_inverse=True)
            half = kinds.real[:, None, None] / 2
            along = np.exp(-half * rate[:, None] * (1 - s)) @ value * half
            return (along * self._standing(kinds.imag, order)[..., None])[place]

        strength = -(rate**2 + self.duct.wavenumber**2) * weight * np.exp(-gap[:, None] * rate)
        blocks = (launched(first) * strength[..., None]).swapaxes(1, 2) @ launched(second)
        before = (first.x < second.x)[:, None, None]
        return blocks * np.where(before, self.form.parity, self.form.parity[:, None])
