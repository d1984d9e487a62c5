"""Row matrices of a family of slot sets, interpolated over slot length and frequency.

The matrices are smooth in both where the S-parameters are not. The table's extent follows from
the design alone, so a value never depends on what else is being computed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import accumulate, pairwise

import numpy as np

from slotcore.antennas.periodic_cell import RowMatrices, row_matrices
from slotcore.antennas.radial_guide import CUTOFF_MARGIN, Cell
from slotcore.constants import ComplexArray, FloatArray
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights
from slotcore.shapes.slots import Slots

LENGTH_NODES = 12
FREQUENCY_NODES = 9
SPAN = 0.2  # of the centre frequency, each way; beyond it the rows are solved afresh


@dataclass(frozen=True)
class RowTable:
    """Matrices at Chebyshev nodes [frequency, length, entry], flattened from `shapes`."""

    cell: Cell
    sets: tuple[Slots, ...]
    lengths: tuple[float, float]
    band: tuple[float, float]
    shapes: tuple[tuple[int, ...], ...]
    values: ComplexArray

    def at(self, length: FloatArray, frequency: float) -> RowMatrices:
        """Matrices for each of an array of slot lengths."""
        weights = chebyshev_weights(length, LENGTH_NODES, *self.lengths)
        return self._unflattened(
            (weights @ self._at_frequency(frequency).view(float)).view(complex)
        )

    def at_nodes(self, frequency: float) -> RowMatrices:
        """Matrices for each of the `sets`."""
        return self._unflattened(self._at_frequency(frequency))

    def _unflattened(self, flat: ComplexArray) -> RowMatrices:
        ends = accumulate(map(math.prod, self.shapes), initial=0)
        parts = zip(pairwise(ends), self.shapes, strict=True)
        return RowMatrices(*(flat[..., a:b].reshape(flat.shape[:-1] + s) for (a, b), s in parts))

    def _at_frequency(self, frequency: float) -> ComplexArray:
        if not self.band[0] <= frequency <= self.band[1]:
            return np.array([_flat(row_matrices(self.cell, s, frequency)) for s in self.sets])
        if len(self.values) == 1:
            return self.values[0]
        low, high = (_warp(self.cell, f) for f in self.band)
        weights = chebyshev_weights(_warp(self.cell, frequency), FREQUENCY_NODES, low, high)
        return np.tensordot(weights, self.values, 1)


def row_table(
    cell: Cell,
    slot_set: Callable[[float], Slots],
    lengths: tuple[float, float],
    frequency: float,
    span: float = SPAN,
) -> RowTable:
    """Tabulate the sets that `slot_set` gives for lengths in a range, around a frequency.

    With no `span`, the table holds that frequency alone.
    """
    cell.require_single_mode(frequency)
    sets = tuple(slot_set(length) for length in chebyshev_nodes(LENGTH_NODES, *lengths))
    band = (1 - span) * frequency, min((1 + span) * frequency, CUTOFF_MARGIN * cell.cutoff)
    warped = chebyshev_nodes(FREQUENCY_NODES if span else 1, *(_warp(cell, f) for f in band))
    frequencies = np.sqrt(cell.cutoff**2 - np.exp(2 * warped))
    matrices = [[row_matrices(cell, slots, f) for slots in sets] for f in frequencies]
    shapes = tuple(getattr(matrices[0][0], field.name).shape for field in fields(RowMatrices))
    values = np.array([[_flat(row) for row in line] for line in matrices])
    return RowTable(cell, sets, lengths, band, shapes, values)


def _warp(cell: Cell, frequency: float) -> float:
    """A frequency variable that moves the first cut-off, a branch point, to infinity."""
    return float(np.log(cell.cutoff**2 - frequency**2) / 2)


def _flat(row: RowMatrices) -> ComplexArray:
    return np.concatenate([getattr(row, field.name).ravel() for field in fields(row)])
