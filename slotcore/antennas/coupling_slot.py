"""A centred, inclined slot between a feed guide and the guide that crosses above it.

It lies in series with both. At resonance it is an ideal transformer: the current in the upper
guide is `ratio` times that in the feed. The tilt is from the feed guide's axis, anticlockwise.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.guide_limits import length_range
from slotcore.antennas.planar_array import half_extents
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import LIGHT_SPEED, ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm
from slotcore.waveguide.planar.inclined import Inclined
from slotcore.waveguide.row import Network, centred_network, holes

TILTS = np.radians([1.0, 70.0])
MOST_STEPS = 25


@dataclass(frozen=True)
class Couplers:
    """Resonant slots."""

    tilt: FloatArray
    length: FloatArray
    ratio: FloatArray


class Crossing:
    """A feed guide and the guide above it, at one frequency."""

    def __init__(
        self, feed: RectangularGuide, guide: RectangularGuide, form: SlotForm, frequency: float
    ) -> None:
        self.form, self.frequency = form, frequency
        shortest, longest = length_range(guide, form, frequency)
        self.limits = shortest, min(longest, 0.7 * LIGHT_SPEED / frequency)
        self._below, self._above = (
            Inclined(g, form, frequency, self.limits[1]) for g in (feed, guide)
        )

    def solve(self, tilt: FloatArray, length: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """S [slot, port, port], with the feed's two ports first, and the current ratio."""
        slots = Slots.of(0, 0, length, self.form.width, tilt)
        below = _alone(self._below, slots, 1)
        above = _alone(self._above, replace(slots, angle=tilt + np.pi / 2), -1)
        if self.form.thickness:
            above = above.through_wall(*holes(self.form, slots, self.frequency))
        direct = np.zeros((len(slots), 4, 4), complex)
        direct[:, :2, :2], direct[:, 2:, 2:] = below.direct, above.direct
        drive = np.concatenate([below.drive, above.drive], axis=-1)
        voltages, s = Network(below.matrix, drive, direct).solve(above.matrix)
        sent = (drive.mT @ voltages)[..., 0]
        return s, np.abs((sent[:, 0] - sent[:, 1]) / (sent[:, 2] - sent[:, 3]))

    def resonant(self, tilt: FloatArray, ratio: FloatArray | None = None) -> Couplers:
        """Slots that pass the wave on with no phase shift: at these tilts, or of these ratios."""
        guide = self._above.guide
        start = 0.5 * LIGHT_SPEED / self.frequency / np.sqrt(guide.permittivity)
        length = np.full(len(tilt), np.clip(start, *self.limits))
        for _ in range(MOST_STEPS):
            s, found = self.solve(np.tile(tilt, 2), np.append(length, length * (1 - 1e-3)))
            through = (s[:, 2, 0] - s[:, 3, 0]).reshape(2, -1)
            detuning, found = through.imag / through.real, found[: len(tilt)]
            step = np.clip(1e-3 * detuning[0] / (detuning[1] - detuning[0]), -0.06, 0.06)
            wanted = tilt if ratio is None else np.arctan(np.tan(tilt) * ratio / found)
            wanted = np.clip(wanted, *TILTS)
            if max(np.abs(step).max(), np.abs(wanted / tilt - 1).max()) < 1e-5:
                self._require_room(tilt, length)
                return Couplers(tilt, length, found)
            tilt, length = wanted, np.clip(length * (1 + step), *self.limits)
        self._require_room(tilt, length)
        raise Infeasible("no coupling slot resonates between these guides")

    def _require_room(self, tilt: FloatArray, length: FloatArray) -> None:
        along, across = half_extents(Slots.of(0, 0, length, self.form.width, tilt))
        if 2 * across.max() > self._below.guide.width or 2 * along.max() > self._above.guide.width:
            raise Infeasible("a resonant coupling slot does not fit between the side walls")


def _alone(inclined: Inclined, slots: Slots, side: int) -> Network:
    coupling = side * inclined.coupling(slots)
    return centred_network(inclined.own(slots), coupling, 0 * coupling, inclined.background(slots))
