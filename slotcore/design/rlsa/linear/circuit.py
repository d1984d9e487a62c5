"""Fast analysis of rings of linear sets: the one-dimensional array of Takada (1991), §7-4.

At each azimuth of the tables, a radius is solved as a line of coupled rows, and the slots between
those radii are interpolated. No power crosses from one radius to another.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.response import Powers, Response
from slotcore.constants import ComplexArray, FloatArray, wavenumber
from slotcore.design.rlsa.circuit import require_near, require_small_tilt
from slotcore.design.rlsa.linear.layout import RingDesign
from slotcore.design.rlsa.linear.rings import QUADRANTS, line_rows, unfolded
from slotcore.design.rlsa.linear.tables import SetTables
from slotcore.design.rlsa.rows import Rows, RowsSolution, solve_rows
from slotcore.design.rlsa.table import RowTable
from slotcore.errors import Infeasible
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.clearance import touching_pairs

FEED_PHASE = np.exp(0.75j * np.pi)  # of the feed's cylindrical wave, against a plane one


@dataclass(frozen=True)
class Lines:
    """The radii that use one family of sets: one in each quadrant that has its own plan."""

    table: RowTable
    rows: Rows
    azimuth: FloatArray  # [line], from +x
    share: float  # of the circumference, for each line
    drawn_length: FloatArray  # [line, row]
    stencil: sparse.csr_array  # [slot of the plate, line × row × slot of the set]

    def solve(self, frequency: float) -> RowsSolution:
        matrices = self.table.at(self.drawn_length, frequency)
        return solve_rows(self.table.cell, self.rows, matrices, frequency)


@dataclass(frozen=True)
class RingCircuit:
    """A design with its rows laid out, ready to be solved at any frequency."""

    design: RingDesign
    lines: tuple[Lines, ...]

    def solve(self, frequency: float) -> Response:
        """Excite the antenna with unit power."""
        design, cell = self.design, self.lines[0].table.cell
        require_near(cell, frequency, design.frequency)
        k, slots, origin = cell.guide.wavenumber(frequency), design.slots, design.origin
        powers, values = np.zeros(4), np.zeros((len(slots), 2), complex)
        for lines in self.lines:
            found = lines.solve(frequency)
            powers += lines.share * np.sum(found.powers, axis=1)
            backward = found.backward[..., None] / np.full(
                found.moments.shape, found.moments.shape[-1]
            )
            phase = self._phase(lines.rows.position, lines.azimuth[:, None], k)[..., None, None]
            values += lines.stencil @ (np.stack([found.moments, backward], -1) / phase).reshape(
                -1, 2
            )

        azimuth = unfolded(origin.quadrant, origin.azimuth)
        mirrored = np.prod(QUADRANTS, axis=1)[origin.quadrant]  # an image's current is reversed
        spreading = np.sqrt(cell.period / (2 * np.pi * np.hypot(slots.x, slots.y)))
        moments, backward = values.T * spreading * self._phase(origin.radius, azimuth, k)
        radiated, transmitted, reflected, dissipated = map(float, powers)
        return Response(
            frequency=frequency,
            slots=slots,
            port_moments=FEED_PHASE * moments[None] * mirrored,
            polarization=design.plan.axis,
            scattering=np.array([[1j * (backward * spreading) @ np.exp(-1j * k * origin.radius)]]),
            powers=Powers(radiated, reflected, transmitted, dissipated),
            beam=design.beam,
        )

    def row_reflection(self, frequency: float, azimuth: FloatArray) -> FloatArray:
        """The power that the radii at azimuths from 0 to π reflect, each as a lone line."""
        solved = np.concatenate([lines.azimuth[:2] for lines in self.lines])
        power = np.concatenate([lines.solve(frequency).reflected[:2] for lines in self.lines])
        order = np.argsort(solved)
        return np.interp(azimuth, solved[order], power[order])

    def _phase(self, radius: FloatArray, azimuth: FloatArray, k: complex) -> ComplexArray:
        """The part of a set's phase that varies fast: the tilt, and the long-line effect."""
        frequency, (u, v) = self.design.frequency, self.design.plan.beam
        tilt = wavenumber(frequency) * (u * np.cos(azimuth) + v * np.sin(azimuth))
        detuning = k.real - self.design.tables.cell.guide.wavenumber(frequency).real
        return np.exp(-1j * radius * (tilt + detuning))


def family_tables(
    tables: SetTables, guide: RadialGuide, length_error: float = 0.0
) -> tuple[RowTable, ...]:
    """Tabulate each family by drawn length, as built: in `guide`, and cut a little longer."""
    cell = replace(tables.cell, guide=guide)
    return tuple(family.row_table(cell, length_error) for family in tables.families)


def ring_circuit(
    design: RingDesign, row_tables: tuple[RowTable, ...], length_error: float = 0.0
) -> RingCircuit:
    """Lay out the rows of a design, for tables that have this error in the slots' length."""
    built = replace(design.slots, length=design.slots.length + length_error)
    if length_error > 0 and len(touching_pairs(built)):
        raise Infeasible("slots overlap when cut with this length error")
    require_small_tilt(design.beam)
    sectors = design.tables.sectors
    nodes = [(i, j) for i, sector in enumerate(sectors) for j in range(len(sector.families))]
    pairs = zip(nodes, row_tables, strict=True)
    return RingCircuit(design, tuple(_lines(design, *node, table) for node, table in pairs))


def _lines(design: RingDesign, number: int, node: int, table: RowTable) -> Lines:
    sector, count = design.tables.sectors[number], len(design.plan.coupling)
    rows, length = line_rows(design.tables, design.plan, sector, sector.families[node])
    if length[rows.present].max() > table.lengths[1] * (1 + 1e-9):
        raise Infeasible("slots overlap when cut with this length error")
    (low, high), (nodes, weights) = sector.span, gauss(len(sector.families))
    share = weights @ sector.weights(low + (high - low) * nodes)[:, node] * (high - low) * 2 / np.pi
    azimuth = unfolded(np.arange(count), sector.families[node].search.azimuth)
    return Lines(
        table, rows, azimuth, float(share) / count, length, _stencil(design, number, node, rows)
    )


def _stencil(design: RingDesign, number: int, node: int, rows: Rows) -> sparse.csr_array:
    """Interpolation along these lines, times their weight across their sector."""
    origin, (count, _, roles) = design.origin, rows.slot_offset.shape
    weights = np.zeros((len(design.slots), *rows.position.shape))
    for line, present in enumerate(rows.present):
        (mine,) = np.nonzero((origin.sector == number) & (origin.quadrant % count == line))
        along = _hat_weights(origin.radius[mine], rows.position[line, present])
        across = design.tables.sectors[number].weights(origin.azimuth[mine])[:, node, None]
        weights[mine[:, None], line, np.flatnonzero(present)] = along * across
    slot, row = np.nonzero(flat := weights.reshape(len(weights), -1))
    shape = len(weights), rows.slot_offset.size
    return sparse.csr_array((flat[slot, row], (slot, row * roles + origin.role[slot])), shape)


def _hat_weights(at: FloatArray, known: FloatArray) -> FloatArray:
    """Weights [at, known] of linear interpolation, constant beyond the ends."""
    return np.column_stack([np.interp(at, known, unit) for unit in np.eye(len(known))])
