"""Amplitude tapers. A level is the design sidelobe ratio in dB, positive."""

from math import comb
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import i0, i1, j0, jn_zeros

from slotcore.constants import FloatArray

UNIFORM_DISC_LEVEL = 17.57
LineTaper = Literal["uniform", "chebyshev", "taylor_one_parameter", "taylor", "binomial"]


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


def beam_radius(level: float) -> float:
    """Where a disc's sidelobes at a level begin, in u D / λ: the first null of Taylor's beam."""
    level = max(level, UNIFORM_DISC_LEVEL)
    dilation = circular_taylor_dilation(level, taylor_lobe_count(level))
    return dilation * float(np.hypot(taylor_parameter(level), 0.5))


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


def line_taper(taper: LineTaper, count: int, level: float) -> FloatArray:
    """Amplitudes of evenly spaced elements, with 1 at the ends."""
    if taper == "uniform" or count < 3:
        return np.ones(count)
    if taper == "binomial":
        return np.array([float(comb(count - 1, n)) for n in range(count)])
    if taper == "taylor_one_parameter":
        return _bessel_weights(count, one_parameter_beta(count, level))
    zeros = _chebyshev_zeros(count, level)
    lobes = max(taylor_lobe_count(level), 3)  # with two, the first lobe is over 1 dB too low
    if taper == "taylor" and lobes <= len(zeros):
        # Villeneuve's n̄ distribution: Taylor's construction, made on the array's own zeros.
        uniform = 2 * np.pi * np.arange(1, len(zeros) + 1) / count
        moved = zeros[: lobes - 1] * uniform[lobes - 1] / zeros[lobes - 1]
        zeros = np.concatenate([moved, uniform[lobes - 1 :]])
    return _from_zeros(count, zeros)


def one_parameter_beta(count: int, level: float) -> float:
    """The β of El Misilmani (2015), eq. 10, that gives this many elements the level.

    The line source's relation between β and level is several dB out for a short array.
    """

    def excess(beta: float) -> float:
        return array_factor_level(_bessel_weights(count, beta)) - level

    return 0.0 if excess(0) >= 0 else float(brentq(excess, 0, 30))


def array_factor_level(weights: FloatArray) -> float:
    """Sidelobe ratio over one period of the array factor; 300 dB if it has no sidelobe."""
    factor = np.abs(np.fft.rfft(weights, 512 * len(weights)))
    lobes = factor[1:][np.diff(factor) > 0]
    return float(-20 * np.log10(max(lobes.max(initial=0) / factor[0], 1e-15)))


def _bessel_weights(count: int, beta: float) -> FloatArray:
    return i0(beta * np.sqrt(1 - np.linspace(-1, 1, count) ** 2))


def _chebyshev_zeros(count: int, level: float) -> FloatArray:
    """Phase steps below π at which Dolph's array factor vanishes."""
    stretch = np.cosh(np.pi * taylor_parameter(level) / (count - 1))
    roots = np.cos((np.arange((count - 1) // 2) + 0.5) * np.pi / (count - 1))
    return 2 * np.arccos(roots / stretch)


def _from_zeros(count: int, zeros: FloatArray) -> FloatArray:
    """Symmetric weights whose array factor vanishes at ±`zeros`, and at π if `count` is even."""
    step = 2 * np.pi * np.arange(count) / count
    factor = np.prod(2 * (np.cos(step)[:, None] - np.cos(zeros)), axis=1)
    factor *= 1 if count % 2 else np.cos(step / 2)
    weights = np.cos(np.outer(np.arange(count) - (count - 1) / 2, step)) @ factor
    return weights / weights[0]
