"""Figures of the fan beam of a line of slots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotcore.constants import FloatArray, decibels
from slotcore.radiation.cuts import half_power_width, shoulder_level
from slotcore.radiation.pattern import Pattern

SAMPLES_PER_LOBE = 48  # a top is then missed by at most 20 log cos(π/96), 0.005 dB


@dataclass(frozen=True)
class FanBeam:
    """Figures of a line of slots along x. The beam is a fan, so they are read in the x-z plane."""

    pattern: Pattern

    @cached_property
    def _cut(self) -> tuple[FloatArray, FloatArray]:
        count = int(np.pi / 2 * SAMPLES_PER_LOBE * (np.ptp(self.pattern.dipoles.x) + 3))
        theta = np.linspace(-np.pi / 2, np.pi / 2, 2 * count + 1)
        return np.degrees(theta), self.pattern.intensity(np.sin(theta), 0 * theta)

    def angle(self) -> float:
        """Of the highest lobe from broadside, towards +x [degrees]."""
        angles, power = self._cut
        if not 0 < (peak := int(np.argmax(power))) < len(power) - 1:
            return float(angles[peak])
        before, top, after = power[peak - 1 : peak + 2]
        shift = (after - before) / (2 * (2 * top - before - after))
        return float(angles[peak] + shift * (angles[1] - angles[0]))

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
        u, v = np.meshgrid(u[beyond][::3], np.linspace(-1, 1, 101))
        highest = np.max([side.intensity(u, v) * (u**2 + v**2 <= 1) for side in self.pattern.sides])
        return decibels(max(highest, power[beyond].max()) / power[peak])
