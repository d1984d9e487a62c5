"""The admittances between many slots in one wall, as a product in O(N log N).

This is the precorrected FFT, on Ewald's split. One coarse rule samples every slot for the smooth
part of the kernel. Neighbours add the short-range part; those too close for the coarse rule are
integrated afresh with a rule that suits their gap.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import bsr_array

from slotcore.constants import ComplexArray, FloatArray, IntArray, j_omega_mu
from slotcore.currents import Rule, times_vectors
from slotcore.moments.pairs import Face, by_rule, integrate, radial
from slotcore.moments.split import Convolution, Lookup, Split
from slotcore.reaction import Kernel, Potentials
from slotcore.regions.region import Region
from slotcore.shapes.clearance import gaps, pairs_within


class MutualProduct:
    """Y V through `regions`, less `Face.own`, for a face's voltages [slot, function]."""

    def __init__(self, face: Face, regions: Sequence[Region]) -> None:
        self._face, points = face, face.shape.currents(face.rule)
        x, y = np.einsum("cse,sepf->cspf", [points.axes.real, points.axes.imag], points.current)
        weights = np.stack([points.charge, x, y], axis=2, dtype=np.float32)
        self._weights = weights.reshape(len(points), -1, face.shape.size)  # [slot, point × 3, i]
        self._scale, position = 1 / j_omega_mu(face.region.frequency), points.position
        split = Split(abs(face.region.wavenumber))
        reach = split.reach + 3 * face.shape.slots.length.max()
        sides = (float(np.ptp(part)) for part in (position.real, position.imag))
        extent = max(math.hypot(*(split.grid_size(side) * split.step / 2 for side in sides)), reach)
        smooth = _summed([split.smooth(region, extent) for region in regions])
        self._far = Convolution(split, position, smooth)
        short = _summed([split.short(region) for region in regions])
        whole = _summed([region.singular() for region in regions])
        self._near = self._near_matrix(split, *(Lookup(k, reach) for k in (smooth, short, whole)))

    def __call__(self, voltages: ComplexArray) -> ComplexArray:
        densities = times_vectors(self._weights, voltages.astype(np.complex64))
        far = times_vectors(self._weights.mT, self._far(densities))
        return (far + (self._near @ voltages.ravel()).reshape(voltages.shape)) * self._scale

    def _near_matrix(self, split: Split, smooth: Kernel, short: Kernel, whole: Kernel) -> bsr_array:
        """What the smooth part leaves out between neighbours, less its own self terms."""
        shape, coarse = self._face.shape, self._face.rule

        def reactions(pairs: IntArray, rule: Rule, kernel: Kernel) -> ComplexArray:
            i, j = pairs.T
            return integrate([shape.currents], shape.currents, i, j, None, rule, radial(kernel))

        slots = shape.slots
        pairs = pairs_within(slots, split.reach + slots.length.max())
        gap = gaps(slots[pairs[:, 0]], slots[pairs[:, 1]])
        pairs, gap = pairs[gap < split.reach], gap[gap < split.reach]
        blocks = np.empty((len(pairs), shape.size, shape.size), complex)
        for rule, at in by_rule(slots[pairs[:, 0]], slots[pairs[:, 1]], gap, coarse, shape.size):
            blocks[at] = reactions(pairs[at], rule, short if rule == coarse else whole)
            if rule != coarse:
                blocks[at] -= reactions(pairs[at], coarse, smooth)
        itself = np.arange(len(shape.slots)).repeat(2).reshape(-1, 2)
        return _symmetric(pairs, blocks, -reactions(itself, coarse, smooth))


def _summed(kernels: Sequence[Kernel]) -> Kernel:
    """One kernel for regions that touch the same currents, with each k² in its G_xx."""

    def total(distance: FloatArray) -> Potentials:
        parts = [kernel(distance) for kernel in kernels]
        vector = np.sum([part.wavenumber**2 * part.xx for part in parts], axis=0)
        return Potentials(np.sum([part.scalar for part in parts], axis=0), vector, vector, 1)

    return total


def _symmetric(pairs: IntArray, blocks: ComplexArray, own: ComplexArray) -> bsr_array:
    each = np.arange(len(own))
    rows, columns = np.r_[pairs[:, 0], pairs[:, 1], each], np.r_[pairs[:, 1], pairs[:, 0], each]
    order = np.lexsort((columns, rows))
    data = np.empty((len(rows), *own.shape[1:]), complex)
    places = np.split(np.argsort(order), [len(pairs), 2 * len(pairs)])
    for place, part in zip(places, (blocks, blocks.swapaxes(1, 2), own), strict=True):
        data[place] = part
    return bsr_array((data, columns[order], np.r_[0, np.cumsum(np.bincount(rows))]))
