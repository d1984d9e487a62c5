"""Fast analysis of a spiral: along a radius, each turn is one endless row.

Dividing out the wave's spreading, 1/sqrt(ρ), turns a radius into a line of coupled rows. Four
radii are solved, two through the sector that has one more turn and two through the rest, and the
slots between them are interpolated. What the slots reflect leaves in the second azimuthal mode,
which cannot add to the beam: it counts as lost.
"""

from dataclasses import dataclass

import numpy as np

from slotcore.aperture.slots import Slots, periodic_gap
from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.errors import Infeasible
from slotcore.kernels.quadrature import gauss
from slotcore.rlsa.cell import MAX_WIDTH_RATIO
from slotcore.rlsa.coupling import CouplingCurve
from slotcore.rlsa.guide import Cell, RadialGuide
from slotcore.rlsa.response import Response
from slotcore.rlsa.rows import Rows, solve_rows
from slotcore.rlsa.sets import circular_pair
from slotcore.rlsa.spiral import SpiralDesign
from slotcore.rlsa.table import RowTable, row_table

MAX_DETUNING = 0.5


@dataclass(frozen=True)
class Stencil:
    """Where some places on the spiral lie among the solved rows."""

    line: IntArray  # the first of the two lines on either side
    row: IntArray
    fraction: FloatArray

    def read(self, values: ComplexArray) -> ComplexArray:
        """Interpolate values [line, row]."""
        first, second = values[self.line, self.row], values[self.line + 1, self.row]
        return first + self.fraction * (second - first)


@dataclass(frozen=True)
class Circuit:
    """A design with its rows laid out, ready to be solved at any frequency."""

    design: SpiralDesign
    table: RowTable
    rows: Rows
    turn: FloatArray  # [line, row]
    drawn_length: FloatArray  # [line, row]
    share: FloatArray  # [line], of the circumference
    stencils: tuple[Stencil, Stencil]  # of each pair's two slots
    pair_position: FloatArray  # [pair], along the wave
    spreading: FloatArray  # [pair, 2], the wave's amplitude in a cell for unit total power

    def solve(self, frequency: float) -> Response:
        """Excite the antenna with unit power."""
        cell, ratio = self.table.cell, frequency / self.design.frequency
        cell.require_single_mode(frequency)
        if abs(ratio - 1) > MAX_DETUNING:
            raise Infeasible(f"the frequency is over {MAX_DETUNING:.0%} from the design frequency")
        solution = solve_rows(
            cell, self.rows, self.table.at(self.drawn_length, frequency), frequency
        )
        # Without the wave's own phase, what a slot does varies slowly along the spiral.
        unwound = np.exp(2j * np.pi * ratio * self.turn)
        wound = self.spreading * np.exp(-2j * np.pi * ratio * self.design.slot_turn)
        moments = [s.read(solution.moments[..., i] * unwound) for i, s in enumerate(self.stencils)]
        backward = np.column_stack([s.read(solution.backward * unwound) for s in self.stencils])
        radiated, transmitted, reflected = (
            float(self.share @ power)
            for power in (solution.radiated, solution.transmitted, solution.reflected)
        )
        return Response(
            frequency=frequency,
            slots=self.design.slots,
            moments=(np.column_stack(moments) * wound).ravel(),
            polarization=self.design.hand,
            s11=self._s11(backward * wound, cell.guide.wavenumber(frequency)),
            radiated=radiated,
            termination_loss=transmitted,
            reflection_loss=reflected,
            dielectric_loss=1 - radiated - transmitted - reflected
            if cell.guide.loss_tangent
            else 0.0,
        )

    def _s11(self, backward: ComplexArray, k: complex) -> complex:
        """The rotationally symmetric part of what the pairs send back, at the feed or the rim."""
        total = np.mean(backward * self.spreading, axis=1) @ np.exp(-1j * k * self.pair_position)
        # At the centre, the ratio of the Hankel waves' amplitudes leads that of their far forms.
        return complex(total if self.design.spiral.inward else 1j * total)


def pair_table(curve: CouplingCurve, guide: RadialGuide, length_error: float = 0.0) -> RowTable:
    """Tabulate a curve's pairs by drawn length, as built: in `guide`, and cut a little longer."""
    cell = Cell(guide, curve.cell.period, curve.cell.slot_model)

    def pair(drawn: float) -> Slots:
        spacing = curve.pair_spacing(drawn)
        return circular_pair(drawn + length_error, curve.slot_width, spacing, cell.period)

    # Slots too short to tabulate hardly couple; the shortest tabulated ones stand for them.
    shortest = max(curve.length[0], curve.slot_width / MAX_WIDTH_RATIO - length_error)
    apart = [n for n in curve.length if n > shortest and periodic_gap(pair(n), cell.period) > 0]
    if not apart:
        raise Infeasible("slots overlap, or vanish, when cut with this length error")
    return row_table(cell, pair, (shortest, apart[-1]), curve.frequency)


def spiral_circuit(design: SpiralDesign, table: RowTable) -> Circuit:
    """Lay out the rows of a design."""
    spiral = design.spiral
    if spiral.length.max() > table.lengths[1] * (1 + 1e-9):
        raise Infeasible("slots overlap when cut with this length error")
    whole, part = divmod(spiral.turn[-1], 1)
    start, share = np.array([0, part]), np.maximum([part, 1 - part], 1e-9)
    nodes, weights = gauss(2)
    turn = (start[:, None] + share[:, None] * nodes).reshape(-1, 1) + np.arange(int(whole) + 1)
    present = turn <= spiral.turn[-1]
    track = spiral.at(turn)

    def position(radius: FloatArray) -> FloatArray:
        return design.diameter / 2 - radius if spiral.inward else radius

    def stencil(at: FloatArray) -> Stencil:
        row, azimuth = np.divmod(at, 1)
        sector = (azimuth > part).astype(np.intp)
        fraction = ((azimuth - start[sector]) / share[sector] - nodes[0]) / (nodes[1] - nodes[0])
        return Stencil(2 * sector, row.astype(np.intp), fraction)

    side = np.array([-1, 1])
    rows = Rows(
        position=position(track.radius) + ~present * track.pair_spacing * 4,
        present=present,
        slot_offset=track.pair_spacing[..., None] * side / 2,
        slot_length=track.length[..., None] * np.ones(2),
        slot_angle=np.broadcast_to(-side * np.pi / 4, (*turn.shape, 2)),
    )
    radius = spiral.at(design.slot_turn).radius
    return Circuit(
        design=design,
        table=table,
        rows=rows,
        turn=turn,
        drawn_length=track.length,
        share=np.outer(share, weights).ravel(),
        stencils=(stencil(design.slot_turn[:, 0]), stencil(design.slot_turn[:, 1])),
        pair_position=position(radius.mean(axis=1)),
        spreading=np.sqrt(table.cell.period / (2 * np.pi * radius)),
    )
