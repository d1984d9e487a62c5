"""The circuit analysis: a spiral as a continuous line of pairs, in a few azimuthal harmonics.

A pair's own terms are those of an endless row, bent to its turn. The TEM wave is exact in each
order, so what the turns reflect crosses the centre and radiates, and the spiral's ends diffract.
What it leaves out is scatter from single slots, which `choice` keeps small.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotcore.antennas.radial_line import FEED_PHASE
from slotcore.antennas.response import Response
from slotcore.currents import Rule
from slotcore.design.rlsa.circuit.pairs import PairTable
from slotcore.design.rlsa.circuit.samples import Samples, sample
from slotcore.design.rlsa.circuit.system import Equations
from slotcore.design.rlsa.circuit.turns import POINTS, Turns
from slotcore.design.rlsa.spiral import SpiralDesign
from slotcore.errors import Infeasible
from slotcore.ports.cylindrical import Cylindrical
from slotcore.radiation.spectrum import Dipoles, relative_power
from slotcore.shapes.straight import Straight

TOP = 6  # the highest order; with five, sidelobes err by up to 0.4 dB
RULE = Rule(4, 1)  # for the overlaps with the TEM wave, to 1e-4


@dataclass(frozen=True)
class SpiralCircuit:
    """A design, ready to be solved at any frequency."""

    design: SpiralDesign
    table: PairTable

    def __post_init__(self) -> None:
        if self.design.spiral.length.max() > self.table.rows.lengths[1] * (1 + 1e-9):
            raise Infeasible("slots overlap when cut with this length error")

    def __reduce__(self) -> tuple[type["SpiralCircuit"], tuple[SpiralDesign, PairTable]]:
        return SpiralCircuit, (self.design, self.table)  # without the large geometry

    def solve(self, frequency: float) -> Response:
        """Excite the antenna with unit power."""
        design, samples, cell = self.design, self._samples, self.table.cell
        cell.require_single_mode(frequency)
        plates, radius = cell.guide.region(frequency), design.diameter / 2
        port = Cylindrical(plates, self._clear_radius, radius, design.feed, "absorbing", TOP)
        terms = self.table.at(samples.in_table, frequency)
        # Only the sinusoid's shape follows the frequency.
        shape = self._shape if cell.slot_model == "converged" else self._shape_at(frequency)
        between = self._turns.admittances(shape.currents(POINTS), terms.voltages, plates)
        equations = Equations(samples, terms, between, port, shape.currents(RULE))
        moments, waves = equations.solve()
        powers = equations.powers(moments, waves)
        real = samples.real_moments(moments, frequency / design.frequency)
        real *= FEED_PHASE * (-1 if samples.inward else 1)  # its samples point along the wave
        power = relative_power(powers.radiated, frequency)
        return Response(
            frequency=frequency,
            slots=design.slots,
            port_moments=real[None],
            polarization=design.hand,
            scattering=np.array([[port.reflection(port.leaving(waves))]]),
            powers=powers,
            dipoles=Dipoles.from_slots(design.slots, real, frequency, power),
        )

    def _shape_at(self, frequency: float) -> Straight:
        cell = self.table.cell
        return cell.guide.shape(self._samples.slots, cell.slot_model, cell.slot_ends, frequency)

    @cached_property
    def _shape(self) -> Straight:
        return self._shape_at(self.design.frequency)

    @cached_property
    def _clear_radius(self) -> float:
        return float(self.design.slots.inner_radii().min())

    @cached_property
    def _samples(self) -> Samples:
        return sample(self.design, self.table, 2 * TOP + 1)

    @cached_property
    def _turns(self) -> Turns:
        return Turns(self._samples, self._shape.currents(POINTS), self.design.frequency)
