"""The frequency at which a plate's slots add in phase, from their places alone."""

from dataclasses import dataclass

import numpy as np

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.constants import LIGHT_SPEED, wavenumber
from slotcore.shapes.slots import Slots

LENGTHS = (0.2, 0.7)  # of the longest slot, in wavelengths along it, over which to search
STEPS_PER_TURN = 16  # of the phase across the aperture
FOCUSED = 0.4  # the least coherence of a pencil beam; crossed pairs in phase give 0.7


@dataclass(frozen=True)
class Phasing:
    """Each slot takes the wave's H_φ, in proportion to sin(angle - φ), and does not load it."""

    slots: Slots
    guide: RadialGuide
    inward: bool
    beam: tuple[float, float]

    def coherence(self, frequency: float) -> float:
        """|Σ w m exp(jk(ux + vy ∓ nρ))| / Σ|w| along the beam, for slots of direction m."""
        s, (u, v) = self.slots, self.beam
        weight = np.sin(s.angle - np.arctan2(s.y, s.x))
        guided = self.guide.index(frequency) * np.hypot(s.x, s.y) * (1 if self.inward else -1)
        moment = weight * np.exp(1j * wavenumber(frequency) * (u * s.x + v * s.y + guided))
        field = np.hypot(abs(moment @ np.cos(s.angle)), abs(moment @ np.sin(s.angle)))
        return float(field / (np.abs(weight).sum() or 1))

    def best_frequency(self) -> float | None:
        """None if the slots form no pencil beam that way at any frequency."""
        longest = float(self.slots.length.max())
        low, high = (self.guide.half_wave_frequency(longest / share / 2) for share in LENGTHS)
        path = (self.guide.index(high) + 1) * self.slots.outer_radii().max()
        count = min(int(STEPS_PER_TURN * (high - low) * path / LIGHT_SPEED) + 2, 4000)
        best = float(max(np.linspace(low, high, count), key=self.coherence))
        return best if self.coherence(best) > FOCUSED else None
