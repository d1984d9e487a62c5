"""The kinds of slot that a line is designed with, and what one does alone.

Each has a strength s, which alternates in sign along the line, and a tuning. At resonance its
conductance goes as sin² of an angle that is in proportion to s.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from slotcore.antennas.guide_limits import greatest_offset, length_range
from slotcore.antennas.guide_slot import USUAL_LENGTH, no_resonance
from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.semicircular_array import SemicircularArray
from slotcore.antennas.semicircular_slot import LEAST_RATIO, MOST_RATIO
from slotcore.antennas.slotted_guide import LEAST_WEB
from slotcore.antennas.slotted_line import SlottedLine
from slotcore.constants import ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.regions.tube_section import REACH
from slotcore.shapes.arc import Arc
from slotcore.shapes.straight import SlotForm

MOST_TILT, AMPLE_TILT = np.radians([75, 36])  # a half ring turns its field across the guide
PASSING = 1.3  # slot widths between the axes of two slots
TRIAL = 0.1  # the angle at which a lone slot is first tried
STRONG = 0.5  # the greatest conductance at which one is tuned
SETTLED, LONGEST_STEP, MOST_STEPS = 5e-3, 0.1, 12  # in the search for its tuning, relative


class Lone(NamedTuple):
    """A slot at resonance in a matched guide."""

    tuning: float
    conductance: float
    rate: float  # of its tuning, by its reactance over its resistance
    idle: ComplexArray  # S11 and S21 that it has with no strength


class Element(ABC):
    guide: RectangularGuide
    frequency: float
    words: ClassVar[tuple[str, str, str]]  # its two sizes; where it is strongest; a remedy

    @abstractmethod
    def line(self, x: FloatArray, sizes: FloatArray, short: float | None) -> SlottedLine: ...

    @property
    @abstractmethod
    def per_radian(self) -> float:
        """The strength for an angle of one."""

    @property
    @abstractmethod
    def strongest(self) -> float: ...

    @property
    @abstractmethod
    def tunings(self) -> tuple[float, float, float]:
        """The least, a usual one and the greatest."""

    @abstractmethod
    def unresonant(self) -> Infeasible: ...

    @property
    def ample(self) -> float:
        """The strength beyond which a slot adds little more to the beam."""
        return 0.9 * self.strongest

    def room(self, x: FloatArray, sizes: FloatArray, short: float | None) -> FloatArray:
        """The greatest tuning that each slot has room for, beside its neighbours and a short."""
        return np.full(len(x), self.tunings[2])

    def start(self, conductances: FloatArray) -> tuple[FloatArray, Lone]:
        """The sizes [size, slot] of lone slots that have these, and an average one of them."""
        most = np.sin(0.95 * self.strongest / self.per_radian)
        if most <= 0:
            raise Infeasible("the slot is too wide for the guide's wall")
        sine, tuning, found = min(np.sin(TRIAL), most), self.tunings[1], []
        peak = 1 / self._impedance(sine, tuning).real / sine**2  # which hardly needs the tuning
        for wanted in (conductances.mean(), conductances.max()):
            sine = min(np.sqrt(min(wanted, STRONG) / peak), most)
            found.append((sine, lone := self._lone(sine, tuning)))
            peak, tuning = lone.conductance / sine**2, lone.tuning
        sines = np.minimum(np.sqrt(conductances / peak), most)
        (mean, at_mean), (top, _) = found
        slope = (tuning - at_mean.tuning) / (top**2 - mean**2) if top > 1.05 * mean else 0.0
        tunings = np.clip(tuning + slope * (sines**2 - top**2), *self.tunings[::2])
        signs = (-1.0) ** np.arange(len(sines))
        return np.array([np.arcsin(sines) * self.per_radian * signs, tunings]), at_mean

    def _lone(self, sine: float, tuning: float) -> Lone:
        """By the secant method, as a slot's impedance is nearly linear in its tuning."""
        low, _, high = self.tunings
        last = tuning * (0.99 if 0.99 * tuning > low else 1.01)
        before = self._impedance(sine, last)
        for _ in range(MOST_STEPS):
            now = self._impedance(sine, tuning)
            rate = (tuning - last) / (now - before).imag
            step = np.clip(-abs(rate) * now.imag, -LONGEST_STEP * tuning, LONGEST_STEP * tuning)
            last, before, tuning = tuning, now, float(np.clip(tuning + step, low, high))
            if abs(step) < SETTLED * tuning:
                return Lone(tuning, 1 / now.real, rate * now.real, self._leaving(0, last))
            if tuning == last:
                break
        raise self.unresonant()

    def _impedance(self, sine: float, tuning: float) -> complex:
        """Of the shunt element that passes as much of what an idle slot passes."""
        found = complex(0.5 / (self._leaving(0, tuning)[1] / self._leaving(sine, tuning)[1] - 1))
        if not found.real > 0:  # so far from resonance that it radiates next to nothing
            raise self.unresonant()
        return found

    def _leaving(self, sine: float, tuning: float) -> ComplexArray:
        sizes = np.array([[np.arcsin(sine) * self.per_radian], [tuning]])
        return self.line(np.zeros(1), sizes, None).solution(self.frequency).scattering[0, :, 0]


@dataclass(frozen=True)
class Longitudinal(Element):
    """Its sizes are an offset and a length. With two walls it is a pair of slots."""

    guide: RectangularGuide
    form: SlotForm
    frequency: float
    free: bool = False
    slotted_walls: int = 1
    words = "offset and length", "the side wall", "Use more slots or a lower guide"

    def line(self, x: FloatArray, sizes: FloatArray, short: float | None) -> LinearArray:
        array = LinearArray(self.guide, self.form, self.form.slots(x, *sizes), short)
        return array.in_space(self.free, self.slotted_walls)

    @property
    def per_radian(self) -> float:
        return self.guide.width / np.pi

    @property
    def strongest(self) -> float:
        outer = REACH * (self.guide.width + 2 * self.guide.wall_thickness) - self.form.width / 2
        return min(greatest_offset(self.guide, self.form), outer if self.free else np.inf)

    @property
    def tunings(self) -> tuple[float, float, float]:
        low, high = length_range(self.guide, self.form, self.frequency)
        usual = USUAL_LENGTH * self.guide.slot_wavelength(self.frequency)
        return low, max(min(usual, high), low), high

    def unresonant(self) -> Infeasible:
        return no_resonance()

    def room(self, x: FloatArray, sizes: FloatArray, short: float | None) -> FloatArray:
        """Slots pass each other only if their offsets keep them well apart."""
        in_line = np.abs(np.diff(sizes[0])) < PASSING * self.form.width
        to_image = np.inf if short is None else 2 * (short - self.guide.intrusion - x[-1])
        apart = np.r_[np.inf, np.where(in_line, np.diff(x), np.inf), to_image]
        most = np.minimum(apart[1:], apart[:-1]) * (1 - 1.3 * LEAST_WEB)
        return np.minimum(most, self.tunings[2])


@dataclass(frozen=True)
class HalfRing(Element):
    """Its sizes are a tilt and an inner radius, as in Ghafoorzadeh (2009), fig. 9."""

    guide: RectangularGuide
    outer_radius: float
    frequency: float
    words = "tilt and inner radius", "the best tilt", "Use more slots"

    def line(self, x: FloatArray, sizes: FloatArray, short: float | None) -> SemicircularArray:
        arcs = tuple(Arc(inner, self.outer_radius, tilt) for tilt, inner in sizes.T.tolist())
        return SemicircularArray(self.guide, arcs, x, short)

    @property
    def per_radian(self) -> float:
        return 1.0

    @property
    def strongest(self) -> float:
        return MOST_TILT

    @property
    def ample(self) -> float:
        return AMPLE_TILT

    @property
    def tunings(self) -> tuple[float, float, float]:
        low, high = LEAST_RATIO * self.outer_radius, MOST_RATIO * self.outer_radius
        usual = self.guide.slot_wavelength(self.frequency) / np.pi - self.outer_radius
        return low, float(np.clip(usual, low, 0.95 * self.outer_radius)), high

    def unresonant(self) -> Infeasible:
        return Infeasible("no inner radius tunes a half ring of this outer_radius")
