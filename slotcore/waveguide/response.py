"""What the analysis of an array of longitudinal slots finds at one frequency."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotcore.aperture.cuts import half_power_width, shoulder_level
from slotcore.aperture.pattern import Pattern
from slotcore.aperture.polarization import component, far_field
from slotcore.aperture.radiation import Dipoles
from slotcore.aperture.slots import Slots
from slotcore.constants import ComplexArray, FloatArray, decibels, wavenumber
from slotcore.kernels.outline import Cut
from slotcore.waveguide.slot import slot_moments

SAMPLES_PER_LOBE = 48


def slot_dipoles(cut: Cut, slots: Slots, voltages: ComplexArray, frequency: float) -> Dipoles:
    """Two lines of dipoles in each slot, which radiate as its voltages [slot, function] do."""
    s, value, _ = cut.samples(cut.size + 1)
    half, scale = slots.length[:, None] / 2, wavenumber(frequency) / (2 * np.pi)
    x, y, moments = np.broadcast_arrays(
        slots.x[:, None] + half * s,
        slots.y[:, None] + cut.spread * np.array([-1, 1])[:, None, None],
        voltages @ value.T * half / 2,
    )
    along = moments.ravel()
    return Dipoles(x.ravel() * scale, y.ravel() * scale, np.array([along, 0 * along]))


@dataclass(frozen=True)
class Response:
    """Outer voltages [slot, function] (rms) and the fraction radiated, for one watt incident."""

    frequency: float
    cut: Cut
    slots: Slots
    voltages: ComplexArray
    s11: complex
    radiated: float

    @property
    def moments(self) -> ComplexArray:
        """Each slot's voltage integrated along it, to which its broadside field is proportional."""
        return slot_moments(self.cut, self.slots.length, self.voltages)

    @property
    def centre_voltages(self) -> ComplexArray:
        return self.voltages @ self.cut.basis.shapes(np.array(np.pi / 2))[0]

    @cached_property
    def pattern(self) -> Pattern:
        return Pattern(slot_dipoles(self.cut, self.slots, self.voltages, self.frequency), "y")

    def gain(self) -> float:
        """Co-polar realised gain at broadside, as a ratio."""
        return self.radiated * self.pattern.directivity()


@dataclass(frozen=True)
class FanBeam:
    """Figures of a line of slots along x. The beam is a fan, so they are read in the x-z plane."""

    pattern: Pattern

    @cached_property
    def _cut(self) -> tuple[FloatArray, FloatArray]:
        count = int(np.pi / 2 * SAMPLES_PER_LOBE * (np.ptp(self.pattern.dipoles.x) + 3))
        theta = np.linspace(-np.pi / 2, np.pi / 2, 2 * count + 1)
        return np.degrees(theta), self._intensity(np.sin(theta), np.zeros(1))[:, 0]

    def _intensity(self, u: FloatArray, v: FloatArray) -> FloatArray:
        """Co-polar intensity on a grid; zero outside real space."""
        dipoles = self.pattern.dipoles
        across = dipoles.moments[0, :, None] * np.exp(2j * np.pi * np.outer(dipoles.y, v))
        blocks = np.array_split(u, len(u) // 256 + 1)
        sums = np.vstack([np.exp(2j * np.pi * np.outer(b, dipoles.x)) @ across for b in blocks])
        field = component(far_field(np.array([sums, 0 * sums]), u[:, None], v), "y")
        return np.abs(field) ** 2 * (u[:, None] ** 2 + v**2 <= 1)

    def beamwidth(self) -> float:
        """Half-power width [degrees] of the highest lobe."""
        return half_power_width(*self._cut)

    def sidelobe_level(self) -> float:
        """The highest other lobe or shoulder over the highest lobe [dB]; NaN if there is none."""
        angles, power = self._cut
        highest = shoulder_level(angles, power, int(np.argmax(power)))
        return decibels(highest / power.max()) if highest else np.nan

    def off_plane_level(self) -> float:
        """The highest level [dB] in any plane, beyond the first minima of the beam; NaN if none.

        Slots on alternate sides of the guide make second-order lobes away from the x-z plane.
        """
        angles, power = self._cut
        peak, u = int(np.argmax(power)), np.sin(np.radians(angles))
        beyond = np.zeros(len(u), bool)
        for side in (np.s_[peak:], np.s_[peak::-1]):
            beyond[side][1:] = np.logical_or.accumulate(np.diff(power[side]) > 0)
        if not beyond.any():
            return np.nan
        highest = self._intensity(u[beyond][::3], np.linspace(-1, 1, 101)).max()
        return decibels(max(highest, power[beyond].max()) / power[peak])
