"""Carrier-to-noise ratio of a radio link; Takada (1991), §1-1-3."""

from dataclasses import dataclass

import numpy as np

from slotcore.constants import decibels, wavenumber
from slotcore.errors import Infeasible

BOLTZMANN = 1.380649e-23
STANDARD_TEMPERATURE = 290.0


@dataclass(frozen=True)
class Link:
    """All but the receiving antenna. Gains, losses and the noise figure are in dB."""

    transmit_power: float
    transmit_gain: float
    losses: float  # of the circuits and the weather, beyond the wave's spreading
    distance: float
    noise_figure: float
    temperature: float  # noise of the antenna and its line
    bandwidth: float

    def isotropic_carrier_to_noise(self, frequency: float) -> float:
        """C/N [dB] with an antenna of 0 dBi: eq. 1-2 over eq. 1-3."""
        spreading = -decibels(np.square(2 * wavenumber(frequency) * self.distance))
        if self.transmit_gain + spreading > 0:
            raise Infeasible("the distance is within the transmitter's near field")
        receiver = (10 ** (self.noise_figure / 10) - 1) * STANDARD_TEMPERATURE
        if receiver + self.temperature <= 0:
            raise Infeasible("the link has no noise: give a noise figure or a temperature")
        carrier = decibels(self.transmit_power) + self.transmit_gain - self.losses + spreading
        return carrier - decibels(BOLTZMANN * self.bandwidth * (receiver + self.temperature))
