"""The admittance matrix of many slots in one face of a plate, as a fast product.

One coarse rule samples every slot for the smooth part of the kernel. Neighbours add the
short-range part; those too close for the coarse rule are integrated afresh with a rule that suits
their gap, and each slot's own term is the singular integral of `self_admittance`.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import bsr_array
from scipy.spatial import KDTree

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, IntArray
from slotcore.kernels.array import Samples, SlotArray
from slotcore.kernels.green import Kernel, Region
from slotcore.kernels.reaction import self_admittance
from slotcore.moments.split import Convolution, Lookup, Split
from slotcore.shapes.basis import Basis
from slotcore.shapes.clearance import gaps
from slotcore.shapes.slots import Slots

# Below each gap, over the longer slot's length, the points along and across each slot.
CLOSE_RULES = ((0.6, 8, 2), (0.2, 12, 2), (0.1, 20, 3), (0.04, 32, 4), (0.015, 48, 6))
BATCH = 2**15  # kernel values at a time, which stay in the processor's cache


class FaceAdmittance:
    """Y v through `regions`, which all touch the same magnetic currents v [slot, function]."""

    def __init__(
        self, array: SlotArray, samples: Samples, regions: list[Region], split: Split
    ) -> None:
        self._array, self._samples, self._regions = array, samples, regions
        self._reach = split.reach + 3 * array.slots.length.max()
        sides = (float(np.ptp(part)) for part in (samples.position.real, samples.position.imag))
        extent = math.hypot(*(split.grid_size(side) * split.step / 2 for side in sides))
        smooth = self._potentials([split.smooth(r, max(extent, self._reach)) for r in regions])
        self._far = Convolution(split, samples.position, [smooth[0], smooth[1], smooth[1]])
        self._kernels = [region.fast(1.01 * self._reach) for region in regions]
        self.own = array.each(self._own)  # [slot, function, function]
        self._near = self._near_matrix(split, Lookup(smooth, self._reach))

    def __call__(self, voltages: ComplexArray) -> ComplexArray:
        samples = self._samples
        charge, current = (_apply(w, voltages) for w in (samples.charge, samples.current))
        x, y = samples.axis.real[:, None], samples.axis.imag[:, None]
        potentials = self._far(np.stack([charge, x * current, y * current], axis=-1))
        scalar, along_x, along_y = np.moveaxis(potentials, -1, 0)
        far = _apply(samples.charge.swapaxes(1, 2), scalar.astype(complex))
        far += _apply(samples.current.swapaxes(1, 2), x * along_x + y * along_y)
        return far + (self._near @ voltages.ravel()).reshape(voltages.shape)

    def _potentials(self, kernels: list[Kernel]) -> list[Kernel]:
        """The regions' kernels summed, with the factors of the charges and of the currents."""
        scale = 1 / (1j * self._array.free_wavenumber * FREE_IMPEDANCE)

        def total(factors: list[complex], distance: FloatArray) -> ComplexArray:
            terms = [f * kernel(distance) for f, kernel in zip(factors, kernels, strict=True)]
            return scale * np.sum(terms, axis=0)

        squares = [-(region.wavenumber**2) for region in self._regions]
        return [partial(total, [1.0] * len(kernels)), partial(total, squares)]

    def _own(self, basis: Basis, length: float, width: float) -> ComplexArray:
        k0 = self._array.free_wavenumber
        terms = [
            self_admittance(basis, length, width, kernel, region.wavenumber, k0)
            for kernel, region in zip(self._kernels, self._regions, strict=True)
        ]
        return np.sum(terms, axis=0)

    def _near_matrix(self, split: Split, smooth: Lookup) -> bsr_array:
        """What the smooth part leaves out, for each slot with itself and its neighbours."""
        slots, coarse = self._array.slots, self._samples
        pairs, closeness = _neighbours(slots, split.reach)
        tier = np.searchsorted([-rule[0] for rule in CLOSE_RULES], -closeness)
        whole = Lookup(self._potentials(self._kernels), self._reach)
        short = self._potentials([partial(split.short, region) for region in self._regions])
        blocks = np.empty((len(pairs), *self.own.shape[1:]), complex)
        blocks[tier == 0] = _reactions(coarse, pairs[tier == 0], Lookup(short, self._reach))
        for level in np.unique(tier[tier > 0]):
            close = pairs[tier == level]
            members, local = np.unique(close, return_inverse=True)
            fine = self._array.sample(*CLOSE_RULES[level - 1][1:], members)
            exact = _reactions(fine, local.reshape(-1, 2), whole)
            blocks[tier == level] = exact - _reactions(coarse, close, smooth)
        each = np.arange(len(slots))
        own = self.own - _reactions(coarse, np.column_stack([each, each]), smooth)
        return _symmetric(pairs, blocks, own)


def _neighbours(slots: Slots, reach: float) -> tuple[IntArray, FloatArray]:
    """Pairs with a gap under `reach`, and each gap over the longer slot's length."""
    tree = KDTree(np.column_stack([slots.x, slots.y]))
    pairs = tree.query_pairs(reach + slots.length.max(), output_type="ndarray")
    gap = gaps(slots[pairs[:, 0]], slots[pairs[:, 1]])
    return pairs[gap < reach], (gap / slots.length[pairs].max(axis=1))[gap < reach]


def _reactions(
    samples: Samples, pairs: IntArray, kernels: Callable[[FloatArray], list[ComplexArray]]
) -> ComplexArray:
    """Admittances [pair, function, function] by the samples' rule."""
    points, size = samples.current.shape[1:]
    blocks = np.empty((len(pairs), size, size), complex)
    batch = BATCH // points**2 + 1
    for start in range(0, len(pairs), batch):
        first, second = (samples[index] for index in pairs[start : start + batch].T)
        scalar, vector = kernels(np.abs(first.position[:, :, None] - second.position[:, None, :]))
        parallel = (first.axis * second.axis.conj()).real[:, None, None]
        blocks[start : start + batch] = _tested(first.charge, scalar, second.charge)
        blocks[start : start + batch] += parallel * _tested(first.current, vector, second.current)
    return blocks


def _tested(left: FloatArray, green: ComplexArray, right: FloatArray) -> ComplexArray:
    """leftᵀ green right, in real arithmetic."""
    half = (left.swapaxes(1, 2) @ green.view(float)).view(complex).swapaxes(1, 2).copy()
    return (right.swapaxes(1, 2) @ half.view(float)).view(complex).swapaxes(1, 2)


def _apply(weights: FloatArray, values: ComplexArray) -> ComplexArray:
    """Real matrices times complex vectors, one of each for each slot."""
    parts = np.ascontiguousarray(values).view(float).reshape(*values.shape, 2)
    return (weights @ parts).view(complex)[..., 0]


def _symmetric(pairs: IntArray, blocks: ComplexArray, own: ComplexArray) -> bsr_array:
    each = np.arange(len(own))
    rows, columns = np.r_[pairs[:, 0], pairs[:, 1], each], np.r_[pairs[:, 1], pairs[:, 0], each]
    order = np.lexsort((columns, rows))
    data = np.empty((len(rows), *own.shape[1:]), complex)
    places = np.split(np.argsort(order), [len(pairs), 2 * len(pairs)])
    for place, part in zip(places, (blocks, blocks.swapaxes(1, 2), own), strict=True):
        data[place] = part
    return bsr_array((data, columns[order], np.r_[0, np.cumsum(np.bincount(rows))]))
