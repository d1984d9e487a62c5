"""One longitudinal slot in the broad wall of a matched guide."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slotcore.antennas.guide_limits import (
    LEAST_ASPECT,
    MOST_HEIGHTS,
    length_range,
    require_slots,
    slot_wavelength,
)
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import ComplexArray, FloatArray, wavenumber
from slotcore.errors import Infeasible
from slotcore.kernels.parallel import exterior_own
from slotcore.numerics.resonance import falling_zero, resonance
from slotcore.shapes.straight import SlotForm
from slotcore.waveguide.interior import Interior
from slotcore.waveguide.row import lone_networks

BAND_MARGIN = 1e-3  # searches keep this far inside the single-mode range
LEAST_OFFSET = 1e-6  # of the guide's width; a slot on the centre line has no resonance to find


@dataclass(frozen=True)
class LoneSlots:
    """Slots [slot, ...], each alone under a unit wave, referred to its centre."""

    s11: ComplexArray
    s21: ComplexArray
    voltages: ComplexArray  # [slot, function], on the outer face
    moments: ComplexArray  # the voltage integrated along the slot
    radiated: FloatArray

    @property
    def admittance(self) -> ComplexArray:
        """Of the shunt element with the same reflection, over the guide's."""
        return -2 * self.s11 / (1 + self.s11)


def slot_moments(form: SlotForm, lengths: FloatArray, voltages: ComplexArray) -> ComplexArray:
    """The integral along each slot of its voltage [slot, function]: its broadside field."""
    return voltages @ form.samples(form.size + 1)[1].sum(axis=0) * lengths / 2


def solve_slots(
    guide: RectangularGuide,
    form: SlotForm,
    offsets: ArrayLike,
    lengths: ArrayLike,
    frequency: float,
) -> LoneSlots:
    """Solve a slot for each offset and length, which are broadcast together."""
    slots = form.slots(0, offsets, lengths)
    require_slots(guide, form, slots, frequency)
    interior = Interior(guide, form, frequency, slots.length.max())
    exterior = exterior_own(form, slots.length, wavenumber(frequency))
    voltages, s = lone_networks(interior, slots).solve(exterior)
    voltages = voltages[..., 0]
    radiated = np.einsum("si,sij,sj->s", voltages.conj(), exterior.real, voltages).real
    moments = slot_moments(form, slots.length, voltages)
    return LoneSlots(s[:, 0, 0], s[:, 1, 0], voltages, moments, radiated)


def natural_length(
    guide: RectangularGuide, form: SlotForm, offset: float, frequency: float
) -> float:
    """The length at which the slot's own voltage resonates, which a weak slot has too."""
    offset = max(abs(offset), LEAST_OFFSET * guide.width)
    length = falling_zero(
        lambda length: _detuning(guide, form, offset, length, frequency)[0],
        0.48 * slot_wavelength(guide, frequency),
        *length_range(guide, form, frequency),
    )
    if np.isnan(length):
        raise Infeasible(
            "no slot resonates within the model's range: it must be at least "
            f"{LEAST_ASPECT:g} widths and at most {MOST_HEIGHTS:g} guide heights long"
        )
    return length


def resonant_length(
    guide: RectangularGuide, form: SlotForm, offset: float, frequency: float
) -> float:
    """The length near half a wavelength at which Im y = 0, or NaN."""
    guide.phase_constant(frequency)
    if abs(offset) < LEAST_OFFSET * guide.width:
        return np.nan
    return resonance(
        lambda length: _detuning(guide, form, offset, length, frequency),
        0.48 * slot_wavelength(guide, frequency),
        *length_range(guide, form, frequency),
    )


def resonant_frequency(
    guide: RectangularGuide, form: SlotForm, offset: float, length: float
) -> float:
    """The frequency of the half-wave resonance, where Im y = 0, or NaN."""
    start = 0.48 * slot_wavelength(guide, 1.0) / length
    low, high = guide.band
    low, high = low * (1 + BAND_MARGIN), min(high * (1 - BAND_MARGIN), 2 * start)
    if abs(offset) < LEAST_OFFSET * guide.width:
        return np.nan
    return resonance(lambda f: _detuning(guide, form, offset, length, f), start, low, high)


def _detuning(
    guide: RectangularGuide, form: SlotForm, offset: float, length: float, frequency: float
) -> tuple[float, float]:
    slot = solve_slots(guide, form, abs(offset), length, frequency)
    return float(-slot.moments[0].real), float(slot.admittance[0].imag)
