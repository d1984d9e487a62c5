"""Slots at any angle, in either broad wall of an endless guide.

x runs along the guide and y from its centre line. Every magnetic current is taken along its
slot's axis, whichever wall it lies in. Waves follow `slotcore.waveguide.waves`.
"""

from functools import cached_property

import numpy as np

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, IntArray, wavenumber
from slotcore.kernels.duct import Duct
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm, over_lengths, own_reaction
from slotcore.waveguide.waves import polarizabilities, wall_field

BLOCK = 16  # pairs worked on at once


class FacingDuct(Duct):
    """The kernels between a point on one broad wall and a point on the other."""

    def modes(self, fastest: float) -> tuple[IntArray, ComplexArray, ComplexArray]:
        order, rate, weight = super().modes(fastest)
        square = (rate**2).real + self.wavenumber**2 - (order * np.pi / self.width) ** 2
        upright = np.rint(np.sqrt(np.abs(square)) * self.depth / np.pi)
        return order, rate, weight * (-1.0) ** upright

    def short_range(self, distance: FloatArray) -> FloatArray:
        return 2 * super().short_range(np.hypot(distance, self.depth))


class Inclined:
    """One guide at one frequency, for slots up to `longest` with gaps up to `gap` between them."""

    def __init__(
        self,
        guide: RectangularGuide,
        form: SlotForm,
        frequency: float,
        longest: float,
        gap: float = 0,
    ) -> None:
        self.guide, self.form, self.frequency = guide, form, frequency
        self.beta, self._k = guide.phase_constant(frequency), guide.wavenumber(frequency)
        self._sizes = guide.width, guide.height, self._k, 2 * (longest + form.width) + gap
        self._nodes = 8 + int(3.5 * longest / min(guide.width, 2 * guide.height))
        self._scale = 1 / (1j * wavenumber(frequency) * FREE_IMPEDANCE)

    @cached_property
    def _same(self) -> Duct:
        return Duct(*self._sizes)

    @cached_property
    def _facing(self) -> Duct:
        return FacingDuct(*self._sizes)

    def own(self, slots: Slots) -> ComplexArray:
        """Each slot's admittances [slot, i, j] to itself."""
        kernel = self._same.short_range
        direct = over_lengths(lambda n: own_reaction(self.form, n, kernel, self._k), slots.length)
        return (direct + self._reaction(self._same, slots, slots, direct=False)) * self._scale

    def pairs(self, first: Slots, second: Slots, facing: bool) -> ComplexArray:
        """Admittances [pair, i, j] between paired slots, in one wall or in `facing` walls."""
        result = np.empty((len(first), self.form.size, self.form.size), complex)
        for start in range(0, len(first), BLOCK):
            duct, block = self._facing if facing else self._same, slice(start, start + BLOCK)
            result[block] = self._reaction(duct, first[block], second[block], direct=True)
        return result * self._scale

    def coupling(self, slots: Slots) -> ComplexArray:
        """Currents [slot, function, direction] that unit waves at each slot's centre drive."""
        x, y, value, _ = self._points(slots)
        along, _, _ = self._fields(slots, x, y)
        scale = wall_field(self.guide, self.frequency) * self.beta * self.guide.width / np.pi
        return scale * slots.length[:, None, None] / 2 * (value.T @ along)

    def background(self, slots: Slots) -> ComplexArray:
        """Waves [slot, out, in] that the fields across each slot and normal to it scatter."""
        magnetic, electric = polarizabilities(self.guide, self.form)
        (nodes, weight), length = gauss(24), slots.length[:, None]
        s = np.concatenate([nodes, -nodes])
        line = self.form.widths(1 - np.abs(s), length) ** 2 * length / 2 * np.tile(weight, 2)
        place = np.exp(1j * slots.angle[:, None]) * s * length / 2
        _, across, normal = self._fields(
            slots, slots.x[:, None] + place.real, slots.y[:, None] + place.imag
        )
        stored = (
            strength * np.einsum("sp,spo,spi->soi", line, field[..., ::-1], field)
            for strength, field in (
                (self.beta * magnetic, across),
                (self._k**2 / self.beta * electric, normal),
            )
        )
        return 1j * np.add(*stored) / (self.guide.width * self.guide.height)

    def _fields(self, slots: Slots, x: FloatArray, y: FloatArray) -> tuple[ComplexArray, ...]:
        """TE10's H along and across each slot, and its E, as [slot, point, direction].

        The transverse fields are one on the centre line, level with the slot's centre.
        """
        way, phase = np.array([1, -1]), (np.pi * y / self.guide.width)[..., None]
        wave = np.exp(-1j * self.beta * (x - slots.x[:, None])[..., None] * way)
        axial = 1j * np.pi / (self.guide.width * self.beta) * np.sin(phase) * wave
        normal = np.cos(phase) * wave
        cos, sin = (f(slots.angle)[:, None, None] for f in (np.cos, np.sin))
        return axial * cos + way * normal * sin, way * normal * cos - axial * sin, normal

    def _points(self, slots: Slots) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """x and y [slot, point] of two lines in each slot, with weighted values and slopes."""
        s, value, slope = self.form.samples(self._nodes)
        lines = slots.length[:, None, None] * s / 2 + 1j * self.form.spread * np.array([[-1], [1]])
        place = np.exp(1j * slots.angle[:, None]) * lines.reshape(len(slots), 2 * len(s))
        value, slope = np.tile(value, (2, 1)) / 2, np.tile(slope, (2, 1)) / 2
        return slots.x[:, None] + place.real, slots.y[:, None] + place.imag, value, slope

    def _reaction(self, duct: Duct, first: Slots, second: Slots, direct: bool) -> ComplexArray:
        """jωμ times the admittances, with or without the `direct` short-range part."""
        (x, y, value, slope), (other_x, other_y, _, _) = self._points(first), self._points(second)
        apart = np.abs(x[:, :, None] - other_x[:, None])
        smooth, phases = duct.smooth(apart), [duct.phases(a, duct.orders) for a in (y, other_y)]
        even, odd = (
            np.einsum("pabm,pam,pbm->pab", smooth, *map(wave, phases)) for wave in (np.cos, np.sin)
        )
        to_image = duct.width - np.abs(y[:, :, None] + other_y[:, None])
        image = duct.short_range(np.hypot(apart, to_image))
        near = duct.short_range(np.hypot(apart, y[:, :, None] - other_y[:, None])) if direct else 0
        even, odd = even + near + image, odd + near - image
        along, across = (
            (f(first.angle) * f(second.angle) * first.length * second.length / 4)[:, None, None]
            for f in (np.cos, np.sin)
        )
        currents = value.T @ (along * even + across * odd) @ value
        return slope.T @ even @ slope - self._k**2 * currents
