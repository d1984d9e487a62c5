"""The TEM wave along x in one period of a row of slots, from either side; Takada (1991), §2-2."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, BoolArray, ComplexArray, IntArray, wavenumber
from slotcore.currents import Currents
from slotcore.ports.port import Network, Sources
from slotcore.regions.periodic import Periodic
from slotcore.regions.plates import Plates


@dataclass(frozen=True, eq=False)
class PlaneWave:
    """Waves are of the electric field, and referred to x = 0. Port 1 is towards -x."""

    region: Periodic | Plates
    period: float

    @property
    def plates(self) -> Plates:
        plates = self.region.repeated if isinstance(self.region, Periodic) else self.region
        assert isinstance(plates, Plates)
        return plates

    @property
    def driven(self) -> BoolArray:
        return np.ones((1, 2), bool)

    def network(self, copies: IntArray, sources: Sequence[Sources]) -> Network:
        forward, backward = np.hstack([self.modes(part.currents)[:, 0] for part in sources])
        matrix = np.kron([[0, 1], [1, 0]], np.eye(2)) + 0j
        matrix[2:, 2:] = [[0, 2], [2, 0]]
        return Network(np.array([forward, -backward]).T[None], matrix[None])

    def modes(self, currents: Currents) -> ComplexArray:
        """Overlaps [direction, mode, slot × function] with the modes that are uniform along y.

        They are TEM, whose H_y is sqrt(k / (ωμ period depth)), then TM_1 and TE_1. They are scaled
        so that two rows a distance d apart couple by forward · backward exp(-γd) / 2.
        """
        k, (higher, strengths) = self.plates.wavenumber, self.plates.higher_modes
        impedance = wavenumber(self.region.frequency) * FREE_IMPEDANCE
        tem = np.sqrt(k / (impedance * self.period * self.plates.wave_depth))
        tm, te = np.sqrt(1j * strengths / (impedance * self.period * higher))
        along_x, along_y = np.tile([[0, 0, te], [tem, tm, 0]], 2)
        rates = np.outer([-1, 1], [1j * k, *higher]).ravel()
        waves = np.exp(currents.position.real[:, None, :, None] * rates)
        overlaps = currents.overlaps(lambda u: (u.real * along_x + u.imag * along_y) * waves)
        return overlaps.reshape(-1, 6).T.reshape(2, 3, -1)
