"""How the samples of a spiral couple through the TEM wave, in a few azimuthal orders.

By Graf's theorem, each order joins two places as J_m(kρ<) H_m(kρ>). Within a turn of each other,
two slots pass from one ordering to the other by a smooth step. So few orders blur each source round
the circle, and a sharp step would add the blur's own near field, which the row's terms hold.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from slotcore.constants import ComplexArray, FloatArray


class Overlaps(NamedTuple):
    """With one kind of cylindrical wave, as [turn, unknown, slot of the pair, order]."""

    taken: ComplexArray  # the current that a unit wave drives
    sent: ComplexArray  # the amplitude that the real slots send of the other kind


def tem_matrix(
    onward: Overlaps, backward: Overlaps, echo: tuple[ComplexArray, ComplexArray]
) -> ComplexArray:
    """Y [turn, unknown, turn, unknown], for waves that are seen further along and further back.

    `echo` has the currents that the centre's waves drive, and those waves: [turn, unknown, order].
    """
    turns, size, _, orders = onward.taken.shape
    ahead, behind = (part.taken[:, :, 0] + part.taken[:, :, 1] for part in (onward, backward))
    passed, returned = (part.sent[:, :, 0] + part.sent[:, :, 1] for part in (backward, onward))
    rows, columns = -np.dstack([behind, echo[0]]), np.dstack([returned, echo[1]])
    matrix = rows.reshape(turns * size, -1) @ columns.reshape(turns * size, -1).T
    matrix = matrix.reshape(turns, size, turns, size)

    # What a later slot sees, less what an earlier one does: by slots on near turns, else by pairs.
    tests = np.concatenate([onward.taken, -backward.taken], axis=-1)
    sources = np.concatenate([backward.sent, onward.sent], axis=-1)
    rows, columns = np.dstack([ahead, -behind]), np.dstack([passed, returned])
    for turn in range(2, turns):
        earlier = columns[: turn - 1].reshape(-1, 2 * orders)
        matrix[turn, :, : turn - 1] -= (rows[turn] @ earlier.T).reshape(size, -1, size)
    tests, sources = (a.swapaxes(1, 2).reshape(turns, 2 * size, -1) for a in (tests, sources))
    for lag, later in zip((-1, 0, 1), _later(size // 2), strict=True):
        near = np.arange(max(lag, 0), turns + min(lag, 0))
        blocks = (tests[near] @ sources[near - lag].mT * later).reshape(-1, 2, size, 2, size)
        blocks = blocks[:, 0] + blocks[:, 1]
        matrix[near, :, near - lag] -= blocks[:, :, 0] + blocks[:, :, 1]
    return matrix


@cache
def _later(radii: int) -> FloatArray:
    """How far [lag, slot × unknown, slot × unknown] one slot counts as later than another."""
    slot, turn = np.repeat([0, 1], 2 * radii), np.tile(np.arange(radii).repeat(2) / radii, 2)
    ahead = np.array([-1, 0, 1])[:, None, None] + turn[:, None] - turn
    lead = (slot[:, None] - slot + 1) / 2  # a pair's second slot follows its first
    return (lead * _step(ahead + 1) + (1 - lead) * _step(ahead)).astype(np.float32)


def _step(x: FloatArray) -> FloatArray:
    """From 0 to 1 over a turn, and flat at each end."""
    return (x := np.clip(x, 0, 1)) - np.sin(2 * np.pi * x) / (2 * np.pi)
