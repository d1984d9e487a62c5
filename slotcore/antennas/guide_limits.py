"""Where longitudinal slots exist, and where the narrow-slot model holds."""

import numpy as np

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import LIGHT_SPEED, BoolArray
from slotcore.errors import Infeasible, refuse
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm

LEAST_ASPECT = 4.0  # length over width
MOST_HEIGHTS = 12.0  # length over the guide's height


def slot_wavelength(guide: RectangularGuide, frequency: float) -> float:
    """Wavelength along a slot in a thin wall between the filling and air."""
    return LIGHT_SPEED / frequency / float(np.sqrt((1 + guide.permittivity) / 2))


def length_range(guide: RectangularGuide, form: SlotForm, frequency: float) -> tuple[float, float]:
    """The shortest and the longest slot that the model takes."""
    longest = min(1.25 * slot_wavelength(guide, frequency), MOST_HEIGHTS * guide.height)
    return LEAST_ASPECT * form.width, longest


def greatest_offset(guide: RectangularGuide, form: SlotForm) -> float:
    """The offset at which a slot's edge meets the side wall."""
    return (guide.width - form.width) / 2


def require_in_wall(guide: RectangularGuide, form: SlotForm, slots: Slots) -> None:
    """Refuse a slot that cuts into a side wall."""
    refuse(_outside(guide, form, slots))


def require_slots(guide: RectangularGuide, form: SlotForm, slots: Slots, frequency: float) -> None:
    """Refuse a frequency, or slots taken alone, that cannot be solved."""
    guide.phase_constant(frequency)
    shortest, longest = length_range(guide, form, frequency)
    too_wide = (
        f"the slot is wider than the guide is high, {guide.height * 1e3:.4g} mm: the narrow-slot "
        "model fails"
    )
    refuse(
        _outside(guide, form, slots),
        _first(
            slots.length < shortest * (1 - 1e-12),
            f"is too wide for the narrow-slot model: it must be at least {LEAST_ASPECT:g} widths, "
            f"{shortest * 1e3:.4g} mm, long",
        ),
        _first(
            slots.length > longest * (1 + 1e-12),
            f"is longer than the {longest * 1e3:.4g} mm that the model takes at this frequency",
        ),
        too_wide if form.width > guide.height else "",
    )


def require_row(slots: Slots, short: float | None) -> None:
    """Refuse slots that meet each other or the short."""
    if len(touching := touching_pairs(slots)):
        raise Infeasible("slots {} and {} overlap".format(*touching[0] + 1))
    if short is not None:
        problem = "runs into the short: put the short half a guide wavelength further on"
        refuse(_first(slots.x + slots.length / 2 >= short, problem))


def _outside(guide: RectangularGuide, form: SlotForm, slots: Slots) -> str:
    reach = greatest_offset(guide, form)
    return _first(
        np.abs(slots.y) > reach * (1 + 1e-12),
        f"leaves the broad wall: its offset may be at most {reach * 1e3:.4g} mm",
    )


def _first(wrong: BoolArray, problem: str) -> str:
    """The problem, said of the first slot that has it; empty if none has."""
    if not wrong.any():
        return ""
    return f"slot {np.argmax(wrong) + 1} {problem}" if len(wrong) > 1 else f"the slot {problem}"
