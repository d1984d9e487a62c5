"""Amplitude tapers. A level is the design sidelobe ratio in dB, positive."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import i0, i1, j0, jn_zeros

from slotcore.constants import FloatArray

UNIFORM_DISC_LEVEL = 17.57


def hansen_parameter(level: float) -> float:
    """The H of Hansen's one-parameter distribution; 0 is uniform."""
    if level <= UNIFORM_DISC_LEVEL + 1e-9:
        return 0.0
    ratio = 10 ** ((level - UNIFORM_DISC_LEVEL) / 20)
    return float(brentq(lambda x: 2 * i1(x) / x - ratio, 1e-9, 50) / np.pi)


def hansen(radius: FloatArray, level: float) -> FloatArray:
    """Hansen's distribution on a disc of unit radius."""
    return i0(np.pi * hansen_parameter(level) * np.sqrt(np.maximum(1 - radius**2, 0)))


def taylor_parameter(level: float) -> float:
    """Taylor's A."""
    return float(np.arccosh(10 ** (level / 20)) / np.pi)


def taylor_lobe_count(level: float) -> int:
    """The least n̄ that holds the near sidelobes at the level."""
    return max(int(np.ceil(2 * taylor_parameter(level) ** 2 + 0.5)), 2)


def circular_taylor_dilation(level: float, lobes: int) -> float:
    """Taylor's σ for a disc."""
    return float(jn_zeros(1, lobes)[-1] / np.pi / np.hypot(taylor_parameter(level), lobes - 0.5))


def circular_taylor(radius: FloatArray, level: float) -> FloatArray:
    """Taylor's n̄ distribution on a disc of unit radius, with n̄ chosen to suit the level."""
    lobes = taylor_lobe_count(level)
    uniform = jn_zeros(1, lobes - 1) / np.pi
    moved = np.hypot(taylor_parameter(level), np.arange(1, lobes) - 0.5)
    moved *= circular_taylor_dilation(level, lobes)
    square = uniform[:, None] ** 2
    divisors = 1 - square / uniform**2 + np.eye(lobes - 1)
    weights = -np.prod((1 - square / moved**2) / divisors, axis=1) / j0(np.pi * uniform)
    return 1 + j0(np.pi * np.multiply.outer(radius, uniform)) @ weights
