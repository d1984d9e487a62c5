"""The band over which an antenna is matched, found without a frequency grid from the caller."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from slotcore.errors import Infeasible

MATCHED = 10 ** (-10 / 20)
SEARCH_STEPS = 12  # each way, for a match that is not at the starting frequency


def matched_band(
    reflection: Callable[[float], complex], start: float, step: float
) -> tuple[float, float]:
    """Edges of the band nearest to `start` in which |S11| is below -10 dB.

    `step` is about a sixth of its width. An edge is NaN if there is no such band, or if
    `reflection` raises `Infeasible` before the band ends.
    """

    @cache
    def excess(frequency: float) -> float:
        try:
            return abs(reflection(frequency)) - MATCHED
        except Infeasible:
            return np.nan

    def edge(inside: float, step: float) -> float:
        while excess(inside + step) < 0:
            inside += step
        if np.isnan(excess(inside + step)):
            return np.nan
        return float(brentq(excess, inside, inside + step, xtol=5e-3 * abs(step)))

    for count in sorted(range(-SEARCH_STEPS, SEARCH_STEPS + 1), key=abs):
        if excess(inside := start + count * step) < 0:
            return edge(inside, -step), edge(inside, step)
    return np.nan, np.nan
