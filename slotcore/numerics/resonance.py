"""Find the half-wave resonance of a slot in frequency or in size."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

FIRST_STEP = 0.004
LARGEST_STEP = 0.05


def falling_zero(
    function: Callable[[float], float], start: float, low: float, high: float
) -> float:
    """Where a function falls through zero, walking from `start`; NaN for none, or for a jump."""
    if not low < high:
        return np.nan
    function = cache(function)
    here, step = float(np.clip(start, low, high)), FIRST_STEP
    rising = function(here) > 0
    while here != (high if rising else low):
        there = float(np.clip(here * (1 + step if rising else 1 - step), low, high))
        if (function(there) > 0) != rising:
            root = float(brentq(function, here, there, xtol=1e-8 * here))
            jump = abs(function(root)) > 1e-3 * abs(function(here) - function(there))
            return np.nan if jump else root
        here, step = there, min(2 * step, LARGEST_STEP)
    return np.nan


def resonance(
    parts: Callable[[float], tuple[float, float]], start: float, low: float, high: float
) -> float:
    """The zero of a susceptance next to the slot's own resonance; NaN if there is none.

    `parts` gives the detuning of the slot's voltage, positive below resonance, and the
    susceptance. A weakly coupled slot's background may keep the latter from zero altogether.
    """
    parts = cache(parts)
    natural = falling_zero(lambda at: parts(at)[0], start, low, high)
    if np.isnan(natural):
        return np.nan
    low, high = max(low, 0.85 * natural), min(high, 1.15 * natural)
    return falling_zero(lambda at: parts(at)[1], natural, low, high)
