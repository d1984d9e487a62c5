"""The search for the sizes of a feed that reflects least over a band.

It is a least squares on S11 at the band's edges. A weak pull towards its start picks one out of
the many sets of sizes that match alike. Another start is tried if the last falls short.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import least_squares

from slotcore.constants import FloatArray

BAND = 0.05
GOOD = 0.04  # in |S11|, -28 dB; tolerances spoil a better match
PULL = 0.02  # in S11, for sizes that change by a factor e
LEAST_GAP = 0.03  # of the guide's height, between a probe and either plate
Part = TypeVar("Part")


class Size(NamedTuple):
    """One that is sought, unless it is `given`."""

    given: float | None
    start: float
    low: float
    high: float


def best_match(
    make: Callable[..., Part],
    reflections: Callable[[Part], list[complex]],
    starts: Iterable[list[Size]],
) -> Part:
    """`make` takes a function that rounds sizes, and then the sizes."""
    found = []
    for sizes in starts:
        best = make(_rounded, *_least(lambda *at: reflections(make(float, *at)), sizes))
        found.append((max(map(abs, reflections(best))), best))
        if found[-1][0] < GOOD:
            break
    return min(found, key=lambda each: each[0])[1]


def _least(reflections: Callable[..., list[complex]], sizes: list[Size]) -> list[float]:
    """The search is in logarithms, which are 1 at the start."""
    free = [size[1:] for size in sizes if size.given is None]
    start, low, high = np.log(np.reshape(free, (-1, 3))).T
    low = np.minimum(low, high - 0.1)
    start = np.clip(start, low + 0.005, high - 0.005)

    def at(x: FloatArray) -> list[float]:
        found = iter(np.exp(start + x - 1).tolist())
        return [next(found) if size.given is None else size.given for size in sizes]

    def residuals(x: FloatArray) -> FloatArray:
        s11 = np.array(reflections(*at(x)))
        return np.r_[s11.real, s11.imag, PULL * (x - 1), GOOD]

    if not free:
        return at(start)
    bounds = low - start + 1, high - start + 1
    options = {"diff_step": 0.01, "xtol": 1e-3, "ftol": 0.03, "max_nfev": 20}
    return at(least_squares(residuals, np.ones(len(free)), bounds=bounds, **options).x)


def _rounded(size: float) -> float:
    return float(f"{size:.3g}")
