"""Which spirals the circuit holds for. All others are solved in full."""

from contextlib import suppress
from dataclasses import dataclass

from slotcore.antennas.interpolated import Interpolated
from slotcore.antennas.radial_line import FullWave
from slotcore.antennas.response import Response
from slotcore.design.rlsa.circuit.harmonics import SpiralCircuit
from slotcore.design.rlsa.circuit.pairs import PairTable
from slotcore.design.rlsa.spiral import SpiralDesign
from slotcore.errors import Infeasible

MAX_DETUNING = 0.5


@dataclass(frozen=True)
class _CircuitFirst:
    """The full wave takes over where the rows carry higher modes, or their powers do not sum."""

    circuit: SpiralCircuit
    full: FullWave

    def solve(self, frequency: float) -> Response:
        if abs(frequency / self.circuit.design.frequency - 1) < MAX_DETUNING:
            with suppress(Infeasible):
                return self.circuit.solve(frequency)
        return self.full.solve(frequency)


def quickest(design: SpiralDesign, table: PairTable, full: FullWave) -> Interpolated:
    """The antenna `full`, which is a design with these pairs, by the quickest way that holds."""
    quick = full.rim == "absorbing" and holds(design, table)
    circuit = _CircuitFirst(SpiralCircuit(design, table), full) if quick else None
    return full.interpolated(design.frequency, False, circuit)


def holds(design: SpiralDesign, table: PairTable) -> bool:
    return not any(design.beam)
