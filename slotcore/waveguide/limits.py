"""Where longitudinal slots exist, and where the narrow-slot model holds."""

import numpy as np

from slotcore.aperture.slots import Slots, touching_pairs
from slotcore.constants import LIGHT_SPEED, BoolArray
from slotcore.errors import Infeasible
from slotcore.kernels.outline import Cut
from slotcore.waveguide.guide import RectangularGuide

LEAST_ASPECT = 4.0  # length over width
MOST_HEIGHTS = 12.0  # length over the guide's height


def slot_wavelength(guide: RectangularGuide, frequency: float) -> float:
    """Wavelength along a slot in a thin wall between the filling and air."""
    return LIGHT_SPEED / frequency / float(np.sqrt((1 + guide.permittivity) / 2))


def length_range(guide: RectangularGuide, cut: Cut, frequency: float) -> tuple[float, float]:
    """The shortest and the longest slot that the model takes."""
    longest = min(1.25 * slot_wavelength(guide, frequency), MOST_HEIGHTS * guide.height)
    return LEAST_ASPECT * cut.width, longest


def greatest_offset(guide: RectangularGuide, cut: Cut) -> float:
    """The offset at which a slot's edge meets the side wall."""
    return (guide.width - cut.width) / 2


def require_in_wall(guide: RectangularGuide, cut: Cut, slots: Slots) -> None:
    """Refuse a slot that cuts into a side wall."""
    reach = greatest_offset(guide, cut)
    _refuse(
        np.abs(slots.y) > reach * (1 + 1e-12),
        f"leaves the broad wall: its offset may be at most {reach * 1e3:.4g} mm",
    )


def require_slots(guide: RectangularGuide, cut: Cut, slots: Slots, frequency: float) -> None:
    """Refuse a frequency, or a slot taken alone, that cannot be solved."""
    guide.phase_constant(frequency)
    shortest, longest = length_range(guide, cut, frequency)
    require_in_wall(guide, cut, slots)
    _refuse(
        slots.length < shortest * (1 - 1e-12),
        f"is too wide for the narrow-slot model: it must be at least {LEAST_ASPECT:g} widths long",
    )
    _refuse(
        slots.length > longest * (1 + 1e-12),
        f"is longer than the {longest * 1e3:.4g} mm that the model takes at this frequency",
    )
    if cut.width > guide.height:
        raise Infeasible("the slot is wider than the guide is high: the narrow-slot model fails")


def require_row(slots: Slots, short: float | None) -> None:
    """Refuse slots that meet each other or the short."""
    if len(touching := touching_pairs(slots)):
        raise Infeasible("slots {} and {} overlap".format(*touching[0] + 1))
    if short is not None:
        _refuse(
            slots.x + slots.length / 2 >= short,
            "runs into the short: put the short half a guide wavelength further on",
        )


def _refuse(wrong: BoolArray, problem: str) -> None:
    if wrong.any():
        which = f"slot {np.argmax(wrong) + 1}" if len(wrong) > 1 else "the slot"
        raise Infeasible(f"{which} {problem}")
