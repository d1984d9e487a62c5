"""How the samples of a spiral couple through the TEM wave, in a few azimuthal orders.

By Graf's theorem, each order joins two places as J_m(kρ<) H_m(kρ>). Within a turn of each other,
two slots pass from one ordering to the other by a smooth step. So few orders blur each source round
the circle, and a sharp step would add the blur's own near field, which the row's terms hold.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from slotcore.constants import ComplexArray, FloatArray


@dataclass(frozen=True)
class Overlaps:
    """With one kind of cylindrical wave, as [turn, slot of the pair, unknown, order]."""

    taken: ComplexArray  # the current that a unit wave drives
    sent: ComplexArray  # the amplitude that the real slots send of the other kind

    @cached_property
    def by_pair(self) -> tuple[ComplexArray, ComplexArray]:
        """The same [turn, unknown, order], of both slots."""
        return self.taken[:, 0] + self.taken[:, 1], self.sent[:, 0] + self.sent[:, 1]


def tem_matrix(
    onward: Overlaps, backward: Overlaps, driven: ComplexArray, echoes: ComplexArray
) -> ComplexArray:
    """Y [turn, unknown, turn, unknown], for waves that are seen further along and further back.

    The centre answers each unknown with some `echoes`, by which all are `driven`.
    """
    (ahead, returned), (behind, passed) = onward.by_pair, backward.by_pair
    turns, size, _ = ahead.shape
    rows = -np.dstack([ahead, driven]), -np.dstack([behind, driven])
    earlier, rest = (np.dstack([a, echoes]).reshape(turns * size, -1) for a in (passed, returned))
    matrix = np.empty((turns, size, turns * size), np.complex64)
    for turn in range(turns):
        near = max(turn - 1, 0) * size
        np.matmul(rows[0][turn], earlier[:near].T, out=matrix[turn, :, :near])
        np.matmul(rows[1][turn], rest[near:].T, out=matrix[turn, :, near:])

    # Within a turn, slot by slot: what a later one sees, less what an earlier one does.
    matrix = matrix.reshape(turns, size, turns, size)
    tests = np.concatenate([onward.taken, -backward.taken], axis=-1).reshape(turns, 2 * size, -1)
    sources = np.concatenate([backward.sent, onward.sent], axis=-1).reshape(tests.shape).mT
    for lag, later in zip((-1, 0, 1), _later(size // 2), strict=True):
        i, j = (slice(max(n, 0), turns + min(n, 0)) for n in (lag, -lag))
        blocks = tests[i] @ sources[j]
        blocks *= later
        blocks = blocks[:, :size] + blocks[:, size:]
        band = np.einsum("tatb->tab", matrix[i, :, j])  # a view
        band -= blocks[..., :size] + blocks[..., size:]
    return matrix


@cache
def _later(radii: int) -> ComplexArray:
    """How far [lag, slot × unknown, slot × unknown] one slot counts as later than another."""
    slot, turn = np.repeat([0, 1], 2 * radii), np.tile(np.arange(radii).repeat(2) / radii, 2)
    ahead = np.array([-1, 0, 1])[:, None, None] + turn[:, None] - turn
    lead = (slot[:, None] - slot + 1) / 2  # a pair's second slot follows its first
    return (lead * _step(ahead + 1) + (1 - lead) * _step(ahead)).astype(np.complex64)


def _step(x: FloatArray) -> FloatArray:
    """From 0 to 1 over a turn, and flat at each end."""
    return (x := np.clip(x, 0, 1)) - np.sin(2 * np.pi * x) / (2 * np.pi)
