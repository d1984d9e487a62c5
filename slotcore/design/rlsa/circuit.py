"""Fast analysis of a spiral: along a radius, each turn is one endless row.

Dividing out the wave's spreading, 1/sqrt(ρ), turns a radius into a line of coupled rows. Four
radii are solved, two through the sector that has one more turn and two through the rest, and the
slots between them are interpolated. What the slots reflect leaves in the second azimuthal mode,
which cannot add to the beam: it counts as lost. A tilted beam needs radii all round.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.periodic_cell import MAX_WIDTH_RATIO
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.antennas.response import Powers, Response
from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.design.rlsa.coupling import CouplingCurve
from slotcore.design.rlsa.rows import Rows, solve_rows
from slotcore.design.rlsa.sets import circular_pair
from slotcore.design.rlsa.spiral import SpiralDesign
from slotcore.design.rlsa.table import RowTable, row_table
from slotcore.design.rlsa.tilt import Beam
from slotcore.errors import Infeasible
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.clearance import periodic_gap
from slotcore.shapes.slots import Slots

MAX_DETUNING = 0.5
MAX_TILT = 20  # degrees
TILTED_LINES = 16


@dataclass(frozen=True)
class Stencil:
    """Where some places on the spiral lie among the solved rows."""

    lines: tuple[IntArray, IntArray]  # on either side
    rows: tuple[IntArray, IntArray]
    fraction: FloatArray

    def read(self, values: ComplexArray) -> ComplexArray:
        """Interpolate values [line, row]."""
        first, second = values[self.lines[0], self.rows[0]], values[self.lines[1], self.rows[1]]
        return first + self.fraction * (second - first)


_Lines = tuple[FloatArray, FloatArray, tuple[Stencil, Stencil]]  # a circuit's turn, share, stencils


@dataclass(frozen=True)
class SpiralCircuit:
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
        require_near(cell, frequency, self.design.frequency)
        solution = solve_rows(
            cell, self.rows, self.table.at(self.drawn_length, frequency), frequency
        )
        # Without the wave's own phase, what a slot does varies slowly along the spiral.
        unwound = np.exp(2j * np.pi * ratio * self.turn)
        wound = self.spreading * np.exp(-2j * np.pi * ratio * self.design.slot_turn)
        moments = [s.read(solution.moments[..., i] * unwound) for i, s in enumerate(self.stencils)]
        backward = np.column_stack([s.read(solution.backward * unwound) for s in self.stencils])
        radiated, transmitted, reflected, dissipated = (
            float(self.share @ power) for power in solution.powers
        )
        return Response(
            frequency=frequency,
            slots=self.design.slots,
            port_moments=(np.column_stack(moments) * wound).reshape(1, -1),
            polarization=self.design.hand,
            scattering=np.array([[self._s11(backward * wound, cell.guide.wavenumber(frequency))]]),
            powers=Powers(radiated, reflected, transmitted, dissipated),
            beam=self.design.beam,
        )

    def _s11(self, backward: ComplexArray, k: complex) -> complex:
        """The rotationally symmetric part of what the pairs send back, at the feed or the rim."""
        total = np.mean(backward * self.spreading, axis=1) @ np.exp(-1j * k * self.pair_position)
        # At the centre, the ratio of the Hankel waves' amplitudes leads that of their far forms.
        return complex(total if self.design.spiral.inward else 1j * total)


def require_near(cell: Cell, frequency: float, designed_for: float) -> None:
    """Refuse a frequency at which the rows no longer stand for the design."""
    cell.require_single_mode(frequency)
    if abs(frequency / designed_for - 1) > MAX_DETUNING:
        raise Infeasible(f"the frequency is over {MAX_DETUNING:.0%} from the design frequency")


def require_small_tilt(beam: Beam) -> None:
    """Refuse a beam for which the rows cross the radii too obliquely to be solved along them."""
    if np.hypot(*beam) > np.sin(np.radians(MAX_TILT)) + 1e-12:
        raise Infeasible(
            f"the circuit analysis holds for tilts up to {MAX_TILT}°: use analysis: full_wave"
        )


def pair_table(curve: CouplingCurve, guide: RadialGuide, length_error: float = 0.0) -> RowTable:
    """Tabulate a curve's pairs by drawn length, as built: in `guide`, and cut a little longer."""
    cell = replace(curve.cell, guide=guide)

    def pair(drawn: float) -> Slots:
        spacing = curve.pair_spacing(drawn)
        return circular_pair(drawn + length_error, curve.slot_width, spacing, cell.period)

    # Slots too short to tabulate hardly couple; the shortest tabulated ones stand for them.
    shortest = max(curve.length[0], curve.slot_width / MAX_WIDTH_RATIO - length_error)
    apart = [n for n in curve.length if n > shortest and periodic_gap(pair(n), cell.period) > 0]
    if not apart:
        raise Infeasible("slots overlap, or vanish, when cut with this length error")
    return row_table(cell, pair, (shortest, apart[-1]), curve.frequency)


def spiral_circuit(design: SpiralDesign, table: RowTable) -> SpiralCircuit:
    """Lay out the rows of a design."""
    require_small_tilt(design.beam)
    spiral = design.spiral
    if spiral.length.max() > table.lengths[1] * (1 + 1e-9):
        raise Infeasible("slots overlap when cut with this length error")
    turn, share, stencils = (_tilted_lines if any(design.beam) else _broadside_lines)(design)
    present = turn <= spiral.turn[-1]
    track = spiral.at(turn)

    def position(radius: FloatArray) -> FloatArray:
        return design.diameter / 2 - radius if spiral.inward else radius

    side = np.array([-1, 1])
    rows = Rows(
        position=position(track.radius) + ~present * track.pair_spacing * 4,
        present=present,
        slot_offset=track.pair_spacing[..., None] * side / 2,
        slot_length=track.length[..., None] * np.ones(2),
        slot_angle=np.broadcast_to(-side * np.pi / 4, (*turn.shape, 2)),
    )
    radius = spiral.at(design.slot_turn).radius
    return SpiralCircuit(
        design=design,
        table=table,
        rows=rows,
        turn=turn,
        drawn_length=track.length,
        share=share,
        stencils=stencils,
        pair_position=position(radius.mean(axis=1)),
        spreading=np.sqrt(table.cell.period / (2 * np.pi * radius)),
    )


def _broadside_lines(design: SpiralDesign) -> _Lines:
    whole, part = divmod(design.spiral.turn[-1], 1)
    start, share = np.array([0, part]), np.maximum([part, 1 - part], 1e-9)
    nodes, weights = gauss(2)
    turn = (start[:, None] + share[:, None] * nodes).reshape(-1, 1) + np.arange(int(whole) + 1)

    def stencil(at: FloatArray) -> Stencil:
        turns, azimuth = np.divmod(at, 1)
        sector, row = (azimuth > part).astype(np.intp), turns.astype(np.intp)
        fraction = ((azimuth - start[sector]) / share[sector] - nodes[0]) / (nodes[1] - nodes[0])
        return Stencil((2 * sector, 2 * sector + 1), (row, row), fraction)

    inner, outer = map(stencil, design.slot_turn.T)
    return turn, np.outer(share, weights).ravel(), (inner, outer)


def _tilted_lines(design: SpiralDesign) -> _Lines:
    """Evenly spaced radii; a slot reads the nearest row of the two beside it."""
    (first, last), end = design.winding.span, design.spiral.turn[-1]
    wound = np.arange(np.floor(first), 2 * last - first + 2)
    turn = design.winding.unwound(np.arange(TILTED_LINES)[:, None] / TILTED_LINES + wound)
    count = np.sum((turn >= 0) & (turn <= end), axis=1)
    if count.min() == 0:
        raise Infeasible("some radii cross no turn: widen the diameter or lessen the tilt")
    turn = np.take_along_axis(
        turn, np.argmax(turn >= 0, axis=1)[:, None] + np.arange(count.max()), 1
    )
    slots = design.slots if design.hand == "right" else design.slots.mirrored()
    place = (np.arctan2(slots.y, slots.x) / (2 * np.pi) * TILTED_LINES).reshape(-1, 2)

    def stencil(at: FloatArray, between: FloatArray) -> Stencil:
        before, after = ((np.floor(between).astype(np.intp) + i) % TILTED_LINES for i in (0, 1))
        one, other = (
            np.minimum(np.abs(turn[line] - at[:, None]).argmin(axis=1), count[line] - 1)
            for line in (before, after)
        )
        return Stencil((before, after), (one, other), between % 1)

    inner, outer = map(stencil, design.slot_turn.T, place.T)
    return turn, np.full(TILTED_LINES, 1 / TILTED_LINES), (inner, outer)
