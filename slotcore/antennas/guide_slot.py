"""One straight slot in the broad wall of a matched guide: its response and its resonance."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from slotcore.antennas.guide_limits import (
    LEAST_ASPECT,
    MOST_HEIGHTS,
    length_range,
    require_slots,
)
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.response import Response
from slotcore.antennas.slotted_guide import FROM_PORT_1, respond, solve_alone
from slotcore.antennas.two_port import centred_reflection, shunt_admittance
from slotcore.constants import ComplexArray
from slotcore.errors import Infeasible
from slotcore.moments.solution import Solution
from slotcore.numerics.resonance import falling_zero, resonance
from slotcore.shapes.shape import Shape
from slotcore.shapes.straight import SlotForm

BAND_MARGIN = 1e-3  # searches keep this far inside the single-mode range
LEAST_OFFSET = 1e-6  # of the guide's width; a slot on the centre line has no resonance to find
USUAL_LENGTH = 0.48  # wavelengths along the slot, where searches start


def solve_slots(
    guide: RectangularGuide, form: SlotForm, y: ArrayLike, lengths: ArrayLike, frequency: float
) -> Solution:
    """A lone longitudinal slot for each offset y and length, which are broadcast together."""
    slots = form.slots(0, y, lengths)
    require_slots(guide, slots, frequency)
    return solve_alone(guide, form.shape(slots), frequency)


@dataclass(frozen=True)
class GuideSlot:
    """S is referred to the slot's centre. The angle [rad] is from +x towards positive offsets."""

    guide: RectangularGuide
    form: SlotForm
    offset: float
    length: float
    angle: float = 0.0

    def solve(self, frequency: float) -> Response:
        """Under one watt from -x."""
        return respond(self._solution(frequency), FROM_PORT_1, loaded=True)

    def admittance(self, scattering: ComplexArray) -> complex:
        """Of the shunt element with the same reflection; for a tilted slot, at its phase centre."""
        return shunt_admittance(centred_reflection(scattering) if self.angle else scattering[0, 0])

    def resonant_length(self, frequency: float) -> float:
        """The length near half a wavelength at which Im y = 0, or NaN. Its own is not used."""
        self.guide.phase_constant(frequency)
        if self._idle:
            return np.nan
        return resonance(
            lambda length: replace(self, length=length)._detuning(frequency),
            USUAL_LENGTH * self.guide.slot_wavelength(frequency),
            *length_range(self.guide, self.form, frequency, self.offset, self.angle),
        )

    def resonant_frequency(self) -> float:
        """The frequency of the half-wave resonance, where Im y = 0, or NaN."""
        guide = self.guide
        start = guide.half_wave_frequency(self.length / (2 * USUAL_LENGTH))
        low = guide.lowest * (1 + BAND_MARGIN)
        high = min(guide.band[1] * (1 - BAND_MARGIN), 2 * start)
        return np.nan if self._idle else resonance(self._detuning, start, low, high)

    @cached_property
    def _shape(self) -> Shape:
        return self.form.shape(self.form.slots(0, self.offset, self.length, self.angle))

    @property
    def _idle(self) -> bool:
        return max(abs(self.offset) / self.guide.width, abs(np.sin(self.angle))) < LEAST_OFFSET

    def _solution(self, frequency: float) -> Solution:
        require_slots(self.guide, self._shape.slots, frequency)
        return solve_alone(self.guide, self._shape, frequency)

    def _detuning(self, frequency: float) -> tuple[float, float]:
        """The reactance of its moment against the current that drives it, and its susceptance."""
        found = self._solution(frequency)
        [[connection]] = found.system.connections.values()
        reactance = found.moments()[0, 0] * connection.network.coupling[0, 0, 0].conjugate()
        return float(reactance.imag), self.admittance(found.scattering[0]).imag


def natural_length(
    guide: RectangularGuide, form: SlotForm, offset: float, frequency: float
) -> float:
    """The length at which a longitudinal slot's own voltage resonates, as a weak one's does too."""
    offset = max(abs(offset), LEAST_OFFSET * guide.width)
    length = falling_zero(
        lambda length: GuideSlot(guide, form, offset, length)._detuning(frequency)[0],
        USUAL_LENGTH * guide.slot_wavelength(frequency),
        *length_range(guide, form, frequency),
    )
    if np.isnan(length):
        raise no_resonance()
    return length


def no_resonance() -> Infeasible:
    return Infeasible(
        "no slot resonates within the model's range: it must be at least "
        f"{LEAST_ASPECT:g} widths and at most {MOST_HEIGHTS:g} guide heights long"
    )
