"""Admittances between many slots of one cut that all lie along x."""

from collections.abc import Callable

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, IntArray
from slotcore.kernels.green import HalfSpace
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm, over_lengths, own_reaction

# Of the separation along x [pair, node, node] and the two slots' y [pair].
PairKernel = Callable[[FloatArray, FloatArray, FloatArray], ComplexArray]
BLOCK = 60_000  # kernel values worked on at once
NEPERS = 9.0  # quadrature error aimed at


def pair_reaction(
    form: SlotForm,
    first: Slots,
    second: Slots,
    kernel: PairKernel,
    wavenumber: float,
    least: int = 0,
) -> ComplexArray:
    """jωμ times the admittances [pair, i, j] of paired slots; close pairs get more nodes."""
    result = np.empty((len(first), form.size, form.size), complex)
    counts = _node_counts(form, first, second, least)
    for count in np.unique(counts):
        s, value, slope = form.samples(int(count))
        pairs = np.flatnonzero(counts == count)
        for block in np.array_split(pairs, len(pairs) * len(s) ** 2 // BLOCK + 1):
            a, b = first[block], second[block]
            x, other = (c.x[:, None] + c.length[:, None] * s / 2 for c in (a, b))
            green = kernel(x[:, :, None] - other[:, None], a.y, b.y)
            scale = (wavenumber**2 * a.length * b.length / 4)[:, None, None]
            result[block] = _tested(green, slope) - scale * _tested(green, value)
    return result


def _tested(green: ComplexArray, weights: FloatArray) -> ComplexArray:
    return np.tensordot(np.tensordot(green, weights, (1, 0)), weights, (1, 0))


def _node_counts(form: SlotForm, first: Slots, second: Slots, least: int) -> IntArray:
    """From the Bernstein ellipse of each slot that passes through the other's nearest point."""
    half = np.maximum(first.length, second.length) / 2
    along = np.maximum(np.abs(first.x - second.x) / half - 1, 0)
    z = along + 1j * np.hypot(first.y - second.y, form.spread) / half
    needed = (form.size + NEPERS / np.arccosh(z).real) / 2
    tiers = max(form.size + 1, least) * np.array([1, 2, 4, 8])
    return tiers[np.minimum(np.searchsorted(tiers, needed), len(tiers) - 1)]


def across_widths(
    form: SlotForm,
    kernel: Callable[[FloatArray], ComplexArray | FloatArray],
    x: FloatArray,
    y: FloatArray,
) -> ComplexArray:
    """A kernel of distance averaged over both widths, for axes `y` [pair] apart."""
    square, shift = x * x, np.sqrt(2) * form.spread
    near, far = (kernel(np.sqrt(square + (y[:, None, None] + d) ** 2)) for d in (-shift, shift))
    return (near + far) * (0.5 + 0j)


def symmetric_matrix(own: ComplexArray, upper: ComplexArray) -> ComplexArray:
    """The matrix, slot by slot, of blocks [slot, i, j] and blocks in `np.triu_indices` order."""
    count, size = own.shape[:2]
    matrix, every = np.empty((count, size, count, size), complex), np.arange(count)
    i, j = np.triu_indices(count, 1)
    matrix[i, :, j], matrix[j, :, i], matrix[every, :, every] = upper, upper.swapaxes(1, 2), own
    return matrix.reshape(count * size, -1)


def exterior_own(form: SlotForm, lengths: FloatArray, wavenumber: float) -> ComplexArray:
    """Each slot's admittances [slot, i, j] into the half space."""
    green = HalfSpace(wavenumber)
    own = over_lengths(lambda length: own_reaction(form, length, green, wavenumber), lengths)
    return own / (1j * wavenumber * FREE_IMPEDANCE)


def exterior_pairs(form: SlotForm, first: Slots, second: Slots, wavenumber: float) -> ComplexArray:
    """Admittances [pair, i, j] between paired slots through the half space."""

    def kernel(x: FloatArray, y: FloatArray, other: FloatArray) -> ComplexArray:
        return across_widths(form, HalfSpace(wavenumber), x, y - other)

    pairs = pair_reaction(form, first, second, kernel, wavenumber)
    pairs /= 1j * wavenumber * FREE_IMPEDANCE
    return pairs


def exterior_matrix(form: SlotForm, slots: Slots, wavenumber: float) -> ComplexArray:
    """Admittances through the half space between all functions of slots anywhere on the plate."""
    i, j = np.triu_indices(len(slots), 1)
    pairs = exterior_pairs(form, slots[i], slots[j], wavenumber)
    return symmetric_matrix(exterior_own(form, slots.length, wavenumber), pairs)
