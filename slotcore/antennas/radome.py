"""Cancelling an antenna's reflection with that of a flat radome; Takada (1991), appendix F.

The antenna is a three-port whose third port is its beam, and the radome a mismatched load on it.
The radome's effect on the slots' excitation, and so on the pattern, is left out as in the paper.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.response import Antenna, Response
from slotcore.constants import LIGHT_SPEED, ComplexArray, FloatArray, wavenumber
from slotcore.errors import Infeasible

MAX_REFLECTION = 0.5  # a stronger radome makes a resonant cavity with the plate
LEAST_SPACING = 1 / 8  # wavelengths; a nearer radome detunes the slots
CONE = 0.5  # sine of the angle within which rays meet the radome about squarely


@dataclass(frozen=True)
class Slab:
    """A lossless dielectric sheet."""

    thickness: float
    permittivity: float

    def reflection(self, frequency: float) -> complex:
        """At normal incidence, referred to the near face."""
        index = np.sqrt(self.permittivity)
        face, trip = (
            (1 - index) / (1 + index),
            np.exp(-2j * wavenumber(frequency) * index * self.thickness),
        )
        return complex(face * (1 - trip) / (1 - face**2 * trip))


@dataclass(frozen=True)
class Sheet:
    """A thin dielectric known only by the size of its reflection, |Γ|."""

    size: float

    def reflection(self, frequency: float) -> complex:
        return complex(-1j * self.size * np.exp(-1j * np.arcsin(self.size)))


Radome = Slab | Sheet


@dataclass(frozen=True)
class Covered:
    """An antenna under a radome whose near face is `spacing` above the plate."""

    antenna: Antenna
    radome: Radome
    spacing: float

    def solve(self, frequency: float) -> Response:
        """Excite the antenna with unit power. What the radome turns back counts as lost."""
        if self.spacing < LEAST_SPACING * LIGHT_SPEED / frequency:
            raise Infeasible(
                "the radome is so near that it detunes the slots: its spacing must be at least "
                f"{LEAST_SPACING * LIGHT_SPEED / frequency * 1e3:.2g} mm"
            )
        bare = self.antenna.solve(frequency)
        s11, radiated, scattered = _loaded(bare, self.radome, np.array(self.spacing))
        lost = bare.powers.reflected + float(abs(s11) ** 2 - abs(bare.s11) ** 2 + scattered)
        powers = replace(bare.powers, radiated=float(radiated), reflected=lost)
        return replace(bare, scattering=s11.reshape(1, 1), powers=powers)


def best_spacing(bare: Response, radome: Radome) -> float:
    """The least spacing beyond a quarter wavelength at which the feed sees least reflection."""
    spacing = np.linspace(0.25, 0.75, 1000, endpoint=False) * LIGHT_SPEED / bare.frequency
    return float(spacing[np.argmin(np.abs(_loaded(bare, radome, spacing)[0]))])


def round_trip(bare: Response) -> complex:
    """S31²: what reaches the feed if the beam is sent straight back at the plate.

    By reciprocity it is the reaction of the aperture field on itself, which fixes the phase that
    the paper leaves open. It vanishes for a tilted or a circularly polarised beam.
    """
    spectrum = bare.pattern.spectrum
    cosines = spectrum.cosines[1:]  # now symmetric about zero
    values = spectrum.values[:, 1:, 1:] * (np.hypot.outer(cosines, cosines) < CONE)
    reaction = np.sum(values * values[:, ::-1, ::-1]) * (cosines[1] - cosines[0]) ** 2
    return complex(-bare.powers.radiated * reaction / bare.pattern.radiated_power)


def _loaded(
    bare: Response, radome: Radome, spacing: FloatArray
) -> tuple[ComplexArray, FloatArray, FloatArray]:
    """S11 by eq. F-8, the power that passes the radome, and that which the plate scatters.

    S33 is that of a lossless antenna whose termination takes nothing from the returning beam. The
    plate scatters the part of that beam which matches neither the feed nor the beam itself.
    """
    own = radome.reflection(bare.frequency)
    if abs(own) > MAX_REFLECTION:
        raise Infeasible("the radome reflects over -6 dB, and resonates with the plate")
    load, trip = own * np.exp(-2j * wavenumber(bare.frequency) * spacing), round_trip(bare)
    s33 = -np.conj(bare.s11) * trip / bare.powers.radiated
    echoes = 1 / (1 - load * s33)
    rising = bare.powers.radiated * np.abs(echoes) ** 2
    unmatched = 1 - abs(trip) ** 2 / bare.powers.radiated - abs(s33) ** 2
    s11 = bare.s11 + load * trip * echoes
    return s11, rising * (1 - abs(own) ** 2), rising * abs(own) ** 2 * unmatched
