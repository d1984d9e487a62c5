"""Basis functions on thousands of unlike slots at once: their samples, and their own terms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights
from slotcore.shapes.basis import Basis, SlotModel, slot_basis
from slotcore.shapes.profile import edge_profile
from slotcore.shapes.slots import Slots

LENGTH_NODES = 14
WIDTH_NODES = 7


@dataclass(frozen=True)
class Samples:
    """Quadrature points on each slot, with the weight of each basis function at each."""

    position: ComplexArray  # [slot, point], x + jy
    current: FloatArray  # [slot, point, function]
    charge: FloatArray  # [slot, point, function]
    axis: ComplexArray  # [slot], the unit vector along it

    def __getitem__(self, index: IntArray | slice) -> "Samples":
        return Samples(
            self.position[index], self.current[index], self.charge[index], self.axis[index]
        )


@dataclass(frozen=True)
class SlotArray:
    """Slots in a plate of some thickness, at one frequency."""

    slots: Slots
    model: SlotModel
    thickness: float
    free_wavenumber: float

    def basis(self, length: Any, width: float) -> Basis:
        """The basis on one slot, or on slots whose lengths are given as [slot, 1, 1]."""
        profile = edge_profile(self.thickness / width)
        return slot_basis(self.model, length, self.free_wavenumber, profile)

    def sample(self, along: int, across: int, index: IntArray | slice = slice(None)) -> Samples:
        """Place about `along` by `across` quadrature points on some of the slots."""
        slots = self.slots[index]
        widths, blend = _nodes(self.slots.width, WIDTH_NODES)
        rules = [edge_profile(self.thickness / width).rule(across) for width in widths]
        offset, share = (blend[index] @ np.array(part) for part in zip(*rules, strict=True))
        length = slots.length[:, None, None]
        basis = self.basis(length, widths[0])
        angle, weight = basis.rule(along)
        value, slope = (np.repeat(shape, across, axis=-2) for shape in basis.shapes(angle))
        weights = (weight[:, None] * share[:, None, :]).reshape(len(slots), -1, 1)
        local = np.cos(angle)[:, None] * length + 1j * (offset * slots.width[:, None])[:, None, :]
        axis = np.exp(1j * slots.angle)
        position = (slots.x + 1j * slots.y + axis * local.reshape(len(slots), -1).T / 2).T
        return Samples(position, value * weights * length / 2, slope * weights, axis)

    def each(self, term: Callable[[Basis, float, float], Any]) -> ComplexArray:
        """A smooth function of a slot's basis, length and width, for every slot."""
        lengths, by_length = _nodes(self.slots.length, LENGTH_NODES)
        widths, by_width = _nodes(self.slots.width, WIDTH_NODES)
        values = np.array([[term(self.basis(n, w), n, w) for w in widths] for n in lengths])
        weights = by_length[:, :, None] * by_width[:, None, :]
        return np.tensordot(weights, values, 2)


def _nodes(sizes: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """Sizes at which to evaluate something, and the weights [slot, node] that interpolate it."""
    distinct = np.unique(sizes)
    if len(distinct) <= count:
        return distinct, (sizes[:, None] == distinct).astype(float)
    span = np.log(distinct[0]) - 1e-9, np.log(distinct[-1]) + 1e-9
    return np.exp(chebyshev_nodes(count, *span)), chebyshev_weights(np.log(sizes), count, *span)
