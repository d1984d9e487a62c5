"""What an analysis finds at one frequency, and the figures that follow from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from slotcore.aperture.pattern import Pattern
from slotcore.aperture.polarization import Polarization, component, far_field
from slotcore.aperture.radiation import Dipoles
from slotcore.aperture.slots import Slots
from slotcore.constants import ComplexArray, wavenumber
from slotcore.power import require_balance


@dataclass(frozen=True)
class Response:
    """Slot moments and power fractions for unit incident power. No power is a remainder."""

    frequency: float
    slots: Slots
    moments: ComplexArray  # [slot], magnetic dipole moments along each slot's angle
    polarization: Polarization
    s11: complex
    radiated: float
    termination_loss: float
    reflection_loss: float  # what the slots send back and never radiate or pass on
    dielectric_loss: float
    beam: tuple[float, float] = (0.0, 0.0)
    dipoles: Dipoles | None = None  # finer sources for the pattern than one dipole a slot

    def __post_init__(self) -> None:
        require_balance(
            self.radiated, self.termination_loss, self.reflection_loss, self.dielectric_loss
        )

    @cached_property
    def pattern(self) -> Pattern:
        dipoles = self.dipoles or Dipoles.from_slots(self.slots, self.moments, self.frequency)
        return Pattern(dipoles, self.polarization, self.beam)

    def gain(self) -> float:
        """Co-polar realised gain along the design beam, as a ratio."""
        return self.radiated * self.pattern.directivity()

    def beam_shares(self) -> ComplexArray:
        """What each slot adds to the co-polar field along the design beam."""
        slots, (u, v) = self.slots, np.array(self.beam)[:, None]
        path = np.exp(1j * wavenumber(self.frequency) * (slots.x * u + slots.y * v))
        moments = self.moments * path * np.array([np.cos(slots.angle), np.sin(slots.angle)])
        return component(far_field(moments, u, v), self.polarization)

    def efficiency(self, diameter: float) -> float:
        """Gain over that of a uniform disc."""
        return float(self.gain() / np.square(wavenumber(self.frequency) * diameter / 2))


class Antenna(Protocol):
    """Anything that either analysis can solve."""

    def solve(self, frequency: float) -> Response: ...
