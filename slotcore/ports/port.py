"""What the moment method asks of a port."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from slotcore.constants import BoolArray, ComplexArray, IntArray
from slotcore.currents import Currents
from slotcore.regions.region import Region


class SideDipoles(NamedTuple):
    """Functions that do not resonate, so that each slot's follow from the field at it alone."""

    currents: Currents
    impedance: ComplexArray  # [slot, side, side]: voltages per current driven
    admittance: ComplexArray  # [slot, side, function], to the slot's own functions


class Sources(NamedTuple):
    """Slots in one face of the port's region, listed copy by copy."""

    currents: Currents
    walls: IntArray  # 1 for the top wall; -1 for the floor, whose magnetic currents are reversed
    side: SideDipoles | None


@dataclass(frozen=True)
class Network:
    """How a port acts on the voltages V in each copy of its region.

    The port has waves w at the slots, which drive the currents C w, and unknowns a of its own:

        w = R Cᵀ V + P a        2 b = Pᵀ Cᵀ V + 2 S a        matrix = [[R, P], [Pᵀ, 2 S]]

    A driven unknown is an incident wave, and b is the wave that leaves. For any other, such as the
    wave from a short or the current on a probe, b = 0 is its equation. Waves carry |a|² watts.
    """

    coupling: ComplexArray  # C [copy, slot × function, wave]
    matrix: ComplexArray  # [copy, wave + own, wave + own], symmetric

    def sent(self, voltages: ComplexArray) -> ComplexArray:
        """Cᵀ V [copy, wave], in the precision of C."""
        return (voltages[:, None].astype(self.coupling.dtype) @ self.coupling)[:, 0]

    def respond(
        self, voltages: ComplexArray, own: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """w and 2b, for V [copy, slot × function] and a [copy, own]."""
        sent = self.sent(voltages)
        found = (self.matrix @ np.hstack([sent, own])[..., None])[..., 0]
        return found[:, : sent.shape[1]], found[:, sent.shape[1] :]

    def rescattered(self, other: Self, waves: ComplexArray) -> ComplexArray:
        """What its slots scatter more in the `other` network with no voltage, as a `sent`."""
        return 0 * waves

    def admittance(self) -> ComplexArray:
        """What the port adds to the system's matrix, on V and then on a."""
        waves = self.coupling.shape[-1]
        rows = np.hstack([self.coupling @ self.matrix[:, :waves], self.matrix[:, waves:]])
        return -np.dstack([rows[..., :waves] @ self.coupling.mT, rows[..., waves:]])


class Port(Protocol):
    """All the ways in and out of one region."""

    @property
    def region(self) -> Region: ...

    @property
    def driven(self) -> BoolArray:
        """[copy, own]: which of its unknowns are incident waves."""

    def network(self, copies: IntArray, sources: Sequence[Sources]) -> Network:
        """For some copies of the region that have as many slots as each other in each wall."""
