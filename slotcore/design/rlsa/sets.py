"""Slot sets in the frame of a `Cell`: the wave travels along +x."""

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.shapes.slots import Slots


def single_slot(length: float, width: float, angle: float) -> Slots:
    """One slot at `angle` [rad] to the direction of the wave."""
    return Slots.of(0, 0, length, width, angle)


def circular_pair(
    length: float, width: float, spacing: float, period: float, angle: float = np.pi / 4
) -> Slots:
    """Two crossed slots, `spacing` apart along the wave, that radiate the right hand.

    Takada (1991) gives no stagger along the row; without one the slots would cross. Half a period
    puts each slot midway between two of the other kind.
    """
    side = np.array([-1, 1])
    return Slots.of(side * spacing / 2, side * period / 4, length, width, -side * angle)


def right_hand_field(moments: ComplexArray, angle: FloatArray) -> ComplexArray:
    """Right-hand part of the broadside field of slots along the last axis; eq. 4-7 and 4-11."""
    return np.sum(moments * 1j * np.exp(1j * angle), axis=-1) / np.sqrt(2)


def linear_fields(moments: ComplexArray, angle: FloatArray) -> tuple[complex, complex]:
    """The broadside field of some slots, along x and along y; eq. 4-11 with appendix E."""
    return complex(moments @ np.sin(angle)), complex(-moments @ np.cos(angle))
