"""What any analysis of any antenna finds at one frequency."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from slotcore.constants import ComplexArray, wavenumber
from slotcore.errors import Infeasible
from slotcore.radiation.all_round import AllRound, Around
from slotcore.radiation.pattern import Pattern
from slotcore.radiation.polarization import Polarization, component, far_field
from slotcore.radiation.spectrum import Dipoles
from slotcore.shapes.slots import Slots

BALANCE = 0.005  # the solvers' error in S; powers that miss the input by more are refused


@dataclass(frozen=True)
class Powers:
    """Where a unit input goes. Each part is found on its own, so their sum checks the solve."""

    radiated: float
    reflected: float  # all that returns to the feed side, in any mode
    termination: float = 0.0  # all that passes the slots
    dielectric: float = 0.0
    conductor: float = 0.0
    surface_wave: float = 0.0  # along a cover or a radome

    def __post_init__(self) -> None:
        if not abs((total := sum(vars(self).values())) - 1) < BALANCE:
            raise Infeasible(f"the solve is not accurate here: powers sum to {total:.3f}")


@dataclass(frozen=True)
class Response:
    """An antenna under its `drive`: incident waves, rms, that carry one watt in all."""

    frequency: float
    slots: Slots
    scattering: ComplexArray  # [port, port]
    port_moments: ComplexArray  # [port, slot]: `moments` for a unit wave at that port alone
    powers: Powers
    polarization: Polarization
    dipoles: Dipoles  # the sources of its pattern
    beam: tuple[float, float] = (0.0, 0.0)  # direction cosines along which gain is read
    centre_voltages: ComplexArray | None = None  # [slot]; none from a circuit, or between nodes
    drive: ComplexArray = field(default_factory=lambda: np.ones(1, complex))  # [port]
    peak_field: float | None = None  # V/m, at the peak of a cycle; of a line of slots alone

    @property
    def moments(self) -> ComplexArray:
        """Each slot's magnetic dipole moment along its angle: its voltage, integrated."""
        return self.drive @ self.port_moments

    @property
    def s11(self) -> complex:
        """The reflection at the input of an ideal divider that gives the drive."""
        return complex(self.drive @ self.scattering @ self.drive)

    @property
    def reflections(self) -> ComplexArray:
        """Each port's active reflection coefficient; NaN for one that is not driven."""
        undriven = np.full(len(self.drive), np.nan, complex)
        return np.divide(self.scattering @ self.drive, self.drive, undriven, where=self.drive != 0)

    @cached_property
    def pattern(self) -> Pattern:
        if isinstance(self.dipoles, Around):
            return AllRound(self.dipoles, self.polarization, self.beam)
        return Pattern(self.dipoles, self.polarization, self.beam)

    def gain(self) -> float:
        """Co-polar realised gain along the design beam, as a ratio."""
        return self.powers.radiated * self.pattern.directivity()

    def beam_shares(self) -> ComplexArray:
        """What each slot adds to the co-polar field along the design beam."""
        slots, (u, v) = self.slots, np.array(self.beam)[:, None]
        path = np.exp(1j * wavenumber(self.frequency) * (slots.x * u + slots.y * v))
        moments = self.moments * path * slots.axes
        return component(far_field(moments, u, v, self.dipoles.cover), self.polarization)

    def efficiency(self, diameter: float) -> float:
        """Gain over that of a uniform disc."""
        return float(self.gain() / np.square(wavenumber(self.frequency) * diameter / 2))


class Antenna(Protocol):
    """Anything that can be solved at a frequency: by the moment method, or as a circuit."""

    def solve(self, frequency: float) -> Response: ...
