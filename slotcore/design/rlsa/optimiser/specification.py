"""What is asked of a plate over a band, and how well a plate does."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from slotcore.antennas.response import Antenna, Response
from slotcore.constants import LIGHT_SPEED, FloatArray, decibels
from slotcore.ports.cylindrical import Rim
from slotcore.radiation import mask
from slotcore.radiation.mask import Mask
from slotcore.shapes.clearance import narrowest_web
from slotcore.shapes.slots import Slots

STEP = 0.33  # cycles of the latest echo between the frequencies that are optimised
FINER = 4  # frequencies that are judged, to each of those steps
NANOMETRE = 1e-9


@dataclass(frozen=True)
class Specification:
    """`limits` holds the greatest value [dB] of figures, by name; `web` is the least [m]."""

    frequency: float
    bandwidth: float
    limits: dict[str, float] = field(default_factory=dict)
    web: float | None = None
    mask: Mask | None = None

    def frequencies(self, path: float, finer: int = 1) -> FloatArray:
        """The band's middle, its edges and enough between, for echoes over an optical `path`."""
        steps = 2 * math.ceil(self.bandwidth * path / (2 * LIGHT_SPEED * STEP)) * finer
        return self.frequency + self.bandwidth * (np.arange(steps + 1) - steps // 2) / (steps or 1)


def with_rim(path: float, rim: Rim) -> float:
    """An echo's path, and back again from a wall."""
    return path * (2 if rim == "reflecting" else 1)


@dataclass(frozen=True)
class Assessment:
    """The gain [dBi] and the limited figures [dB] at each of some frequencies, and the web."""

    specification: Specification
    frequencies: FloatArray
    gain: FloatArray
    figures: dict[str, FloatArray]
    web: float

    @classmethod
    def of(cls, antenna: Antenna, drawn: Slots, wanted: Specification, path: float) -> "Assessment":
        frequencies, gain, rows = wanted.frequencies(path, FINER), [], []
        for frequency in frequencies.tolist():
            response = antenna.solve(frequency)
            gain.append(decibels(response.gain()))
            rows.append(_figures(response, wanted))
        figures = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return cls(wanted, frequencies, np.array(gain), figures, narrowest_web(drawn))

    @property
    def worst_gain(self) -> float:
        return float(self.gain.min())

    @property
    def excess(self) -> dict[str, FloatArray]:
        """Of each figure over its limit."""
        return {n: f - self.specification.limits.get(n, 0.0) for n, f in self.figures.items()}

    @property
    def too_narrow(self) -> bool:
        return self.web < (self.specification.web or 0) - NANOMETRE

    @property
    def met(self) -> bool:
        return self.rank[:2] == (False, 0)

    @property
    def rank(self) -> tuple[bool, float, float]:
        """Less is better: first a plate can be cut, then is near the limits, then has gain."""
        missed = sum(max(float(excess.max()), 0) for excess in self.excess.values())
        return self.too_narrow, missed, -self.worst_gain


def _figures(response: Response, wanted: Specification) -> dict[str, float]:
    """With a mask, also how far that is broken. A pattern with no sidelobes keeps any limit."""
    pattern = response.pattern
    fit = mask.fit(pattern, wanted.mask) if wanted.mask else None
    readers = {
        "sidelobe_level": (lambda: fit.sidelobe_level) if fit else pattern.sidelobe_level,
        "s11": lambda: decibels(abs(response.s11) ** 2),
        "axial_ratio": pattern.axial_ratio,
        "cross_polarization": pattern.cross_polarization,
        "normal_level": lambda: (
            decibels(replace(pattern, beam=(0, 0)).directivity()) - decibels(pattern.directivity())
        ),
    }
    figures = {name: float(np.nan_to_num(readers[name](), nan=-300)) for name in wanted.limits}
    return figures | ({"mask": -fit.margin} if fit else {})
