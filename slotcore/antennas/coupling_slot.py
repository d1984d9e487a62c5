"""A centred, inclined slot between a feed guide and the guide that crosses above it.

It lies in series with both. At resonance it is an ideal transformer: the current in the upper
guide is `ratio` times that in the feed. The tilt is from the feed guide's axis, anticlockwise.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slotcore.antennas.guide_limits import length_range
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.slotted_guide import matched_guides
from slotcore.constants import LIGHT_SPEED, ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.moments.direct import Direct
from slotcore.moments.solution import Solution
from slotcore.moments.system import Openings, System
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights
from slotcore.shapes.straight import SlotForm

TILTS = np.radians([1.0, 70.0])
RATIOS = 0.04, 1.6
CHART_NODES = 16  # ratios whose slots give any other its start
MOST_STEPS = 25


@dataclass(frozen=True)
class Couplers:
    """Resonant slots."""

    tilt: FloatArray
    length: FloatArray
    ratio: FloatArray


@dataclass(frozen=True)
class Crossing:
    """A feed guide and the guide above it, at one frequency."""

    feed: RectangularGuide
    guide: RectangularGuide
    form: SlotForm
    frequency: float

    @property
    def limits(self) -> tuple[float, float]:
        """Of a slot's length."""
        shortest, longest = length_range(self.guide, self.form, self.frequency)
        return shortest, min(longest, 0.7 * LIGHT_SPEED / self.frequency)

    def solve(self, tilt: FloatArray, length: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """S [slot, port, port], with the feed's two ports first, and the current ratio."""
        seen = (self.form.shape(self.form.slots(0, 0, length, a)) for a in (tilt, tilt + np.pi / 2))
        below, feed = matched_guides(self.feed, next(seen), self.frequency)
        above, guide = matched_guides(self.guide, next(seen), self.frequency, wall=-1)
        found = Solution(Direct(System([Openings(below, above)], [feed, guide], apart=True)))
        # What the slot's own voltage sends either way along each guide differs by its current.
        lower, upper = (
            np.einsum("sf,sfw,w->s", found.unknowns[voltages, 0], line.coupling, [1, -1])
            for [(line, _, voltages, _)] in found.system.connections.values()
        )
        return found.scattering, np.abs(lower / upper)

    def resonant(self, tilt: FloatArray, ratio: FloatArray | None = None) -> Couplers:
        """Slots that pass the wave on with no phase shift: at these tilts, or of these ratios."""
        start = self._usual(tilt)
        if ratio is not None and (chart := _chart(self)) is not None:
            start = chart @ chebyshev_weights(np.arctan(ratio), CHART_NODES, *np.arctan(RATIOS)).T
        found, settled = self._tuned(start, ratio)
        self._require_room(found.tilt, found.length)
        if not settled:
            raise Infeasible("no coupling slot resonates between these guides")
        return found

    def _usual(self, tilt: FloatArray) -> FloatArray:
        """These tilts, and half a wavelength."""
        half = 0.5 * LIGHT_SPEED / self.frequency / np.sqrt(self.guide.permittivity)
        return np.array([tilt, np.full(len(tilt), half)])

    def _tuned(self, start: FloatArray, ratio: FloatArray | None) -> tuple[Couplers, bool]:
        """Newton's steps in the lengths, from a `start` [tilt or length, slot]; and if they end."""
        tilt, length = start[0], np.clip(start[1], *self.limits)
        for _ in range(MOST_STEPS):
            s, found = self.solve(np.tile(tilt, 2), np.append(length, length * (1 - 1e-3)))
            through = (s[:, 2, 0] - s[:, 3, 0]).reshape(2, -1)
            detuning, found = through.imag / through.real, found[: len(tilt)]
            step = np.clip(1e-3 * detuning[0] / (detuning[1] - detuning[0]), -0.06, 0.06)
            wanted = tilt if ratio is None else np.arctan(np.tan(tilt) * ratio / found)
            wanted = np.clip(wanted, *TILTS)
            if max(np.abs(step).max(), np.abs(wanted / tilt - 1).max()) < 1e-5:
                return Couplers(tilt, length, found), True
            tilt, length = wanted, np.clip(length * (1 + step), *self.limits)
        return Couplers(tilt, length, found), False

    def _require_room(self, tilt: FloatArray, length: FloatArray) -> None:
        along, across = self.form.slots(0, 0, length, tilt).half_extents()
        if 2 * across.max() > self.feed.width or 2 * along.max() > self.guide.width:
            raise Infeasible("a resonant coupling slot does not fit between the side walls")


@lru_cache(maxsize=16)
def _chart(crossing: Crossing) -> FloatArray | None:
    """[tilt or length, node] of resonant slots over all `RATIOS`, if they all exist."""
    angles = chebyshev_nodes(CHART_NODES, *np.arctan(RATIOS))
    found, settled = crossing._tuned(crossing._usual(angles), np.tan(angles))
    return np.array([found.tilt, found.length]) if settled else None
