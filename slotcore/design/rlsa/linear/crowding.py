"""Keeping apart the slots of rings that slide past each other."""

from dataclasses import replace

import numpy as np

from slotcore.antennas.periodic_cell import MAX_WIDTH_RATIO
from slotcore.constants import BoolArray, FloatArray, IntArray
from slotcore.errors import Infeasible
from slotcore.shapes.clearance import gaps, touching_pairs
from slotcore.shapes.slots import Slots

LEAST_GAP = 0.2  # this and the steps are in slot widths
SLIDE, SLIDES = 0.2, 12
TRIM = 0.2
MAX_SPOILT = 0.05  # of the slots, shortened by over a tenth or left out


def kept_apart(slots: Slots) -> tuple[Slots, BoolArray]:
    """Slots with metal between them all, and which of the given ones they are.

    A crowded slot slides along its ring, which keeps its phase. If that fails it is shortened,
    and at last left out.
    """
    drawn, width = slots.length, float(slots.width.max())
    for _ in range(SLIDES):
        if not len(pairs := _crowded(slots, width)):
            return slots, np.ones(len(slots), bool)
        first, second = slots[pairs[:, 0]], slots[pairs[:, 1]]
        ahead, back = (gaps(_slid(first, way * SLIDE * width), second) for way in (1, -1))
        distance, way = np.zeros(len(slots)), np.sign(ahead - back)
        np.add.at(distance, pairs, np.outer(way, [1, -1]))
        slots = _slid(slots, np.sign(distance) * SLIDE * width)

    kept = np.ones(len(slots), bool)
    while len(pairs := np.flatnonzero(kept)[_crowded(slots[kept], width)]):
        length = slots.length.copy()
        length[pairs] -= TRIM * width
        kept &= length >= width / MAX_WIDTH_RATIO
        slots = replace(slots, length=length)
    if np.mean(~kept | (slots.length < 0.9 * drawn)) > MAX_SPOILT:
        raise Infeasible(
            "slots of neighbouring rings overlap: lessen the coupling or the tilt, "
            "or widen the angular spacing"
        )
    return slots[kept], kept


def _crowded(slots: Slots, width: float) -> IntArray:
    margin = LEAST_GAP * width
    return touching_pairs(replace(slots, length=slots.length + margin, width=slots.width + margin))


def _slid(slots: Slots, distance: FloatArray | float) -> Slots:
    """The slots turned about the feed, each by a distance along its circle."""
    centre = slots.x + 1j * slots.y
    turn = distance / np.abs(centre)
    moved = centre * np.exp(1j * turn)
    return replace(slots, x=moved.real, y=moved.imag, angle=slots.angle + turn)
