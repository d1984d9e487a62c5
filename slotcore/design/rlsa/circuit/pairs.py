"""A pair's own terms, with its two slots' moments as the only unknowns.

Its voltages are those of an endless row under TEM waves from both sides. They are tested with their
conjugates, so that the reduced system conserves power.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slotcore.antennas.periodic_cell import BROADSIDE, MAX_WIDTH_RATIO
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.constants import ComplexArray, FloatArray
from slotcore.design.rlsa.circuit.curvature import LATER, curvature_terms
from slotcore.design.rlsa.coupling import CouplingCurve
from slotcore.design.rlsa.sets import circular_pair
from slotcore.design.rlsa.table import LENGTH_NODES, RowTable, row_table
from slotcore.errors import Infeasible
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights
from slotcore.shapes.clearance import periodic_gap
from slotcore.shapes.slots import Slots

CURVATURE_NODES = 5  # lengths; the term is small, and is needed only to a few per cent


class PairTerms(NamedTuple):
    """Of some pairs. None holds the TEM wave that a row sends as a whole."""

    voltages: ComplexArray  # [pair, face, slot, function, unknown]; a thin wall has one face
    admittance: ComplexArray  # [pair, unknown, unknown]
    inside: ComplexArray  # the same, of which the Hermitian part is the guide's conductance
    outside: ComplexArray  # likewise, the half space's


@dataclass(frozen=True)
class PairTable:
    """The pairs of a coupling curve by drawn length, as built."""

    curve: CouplingCurve
    rows: RowTable
    inward: bool
    length_error: float
    curvature: ComplexArray  # [length node, region, i, j]

    @property
    def cell(self) -> Cell:
        return self.rows.cell

    def weights(self, length: FloatArray) -> FloatArray:
        """What takes values at the table's nodes to these drawn lengths."""
        return chebyshev_weights(length, LENGTH_NODES, *self.rows.lengths)

    def at(self, weights: FloatArray, count: FloatArray, frequency: float) -> PairTerms:
        """For pairs of the lengths that `weights` stand for, on turns of `count` pairs."""
        row, faces = self.rows.at_nodes(frequency), 1 + (self.cell.guide.wall_thickness > 0)
        waves = row.guide_waves[:, :, 0].mT
        shapes = np.linalg.solve(row.admittance, waves)
        shapes = shapes @ np.linalg.inv(row.moments[:, BROADSIDE] @ shapes)
        slot = np.arange(shapes.shape[1]) * 2 * faces // shapes.shape[1] % 2
        onward = waves[:, :, None, 0] * waves[:, None, :, 1] * LATER[slot[:, None], slot] / 2
        tem = onward + onward.mT
        inside = row.conductance - tem.real if row.conductance.size else 0 * tem
        terms = np.stack([row.admittance - tem, inside, row.radiation], axis=1)
        terms = shapes.conj().mT[:, None] @ np.hstack([terms, self.curvature]) @ shapes[:, None]

        def between(values: ComplexArray) -> ComplexArray:
            flat = values.reshape(LENGTH_NODES, -1).view(float)
            return (weights @ flat).view(complex).reshape(-1, *values.shape[1:])

        admittance, inside, outside, *bent = between(terms).swapaxes(0, 1)
        inner, outer = np.array(bent) / count[:, None, None]
        voltages = between(shapes).reshape(len(count), faces, 2, -1, 2)
        return PairTerms(voltages, admittance + inner + outer, inside + inner, outside + outer)


def pair_table(
    curve: CouplingCurve, guide: RadialGuide, inward: bool, length_error: float = 0.0
) -> PairTable:
    """Tabulate a curve's pairs in `guide`, and cut a little longer, for a wave of this sense."""
    cell = replace(curve.cell, guide=guide)

    def pair(drawn: float) -> Slots:
        spacing = curve.pair_spacing(drawn)
        return circular_pair(drawn + length_error, curve.slot_width, spacing, cell.period)

    # Slots too short to tabulate hardly couple; the shortest tabulated ones stand for them.
    shortest = max(curve.length[0], curve.slot_width / MAX_WIDTH_RATIO - length_error)
    apart = [n for n in curve.length if n > shortest and periodic_gap(pair(n), cell.period) > 0]
    if not apart:
        raise Infeasible("slots overlap, or vanish, when cut with this length error")
    span = shortest, apart[-1]
    few = curvature_terms(curve, cell, chebyshev_nodes(CURVATURE_NODES, *span), inward)
    weights = chebyshev_weights(chebyshev_nodes(LENGTH_NODES, *span), CURVATURE_NODES, *span)
    rows = row_table(cell, pair, span, curve.frequency)
    return PairTable(curve, rows, inward, length_error, np.tensordot(weights, few, 1))
