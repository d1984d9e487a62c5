"""Quadrature rules and polynomial interpolation."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from slotcore.constants import FloatArray


@cache
def gauss(count: int) -> tuple[FloatArray, FloatArray]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def graded_gauss(count: int, power: int = 4) -> tuple[FloatArray, FloatArray]:
    """A rule on [0, 1] for integrands with logarithmic singularities at 0."""
    nodes, weights = gauss(count)
    return nodes**power, weights * power * nodes ** (power - 1)


def chebyshev_nodes(count: int, low: float = -1.0, high: float = 1.0) -> FloatArray:
    """Chebyshev points of the first kind on [low, high], ascending."""
    return low + (high - low) * (1 + chebyshev.chebpts1(count)) / 2


@cache
def _coefficients_from_values(count: int) -> FloatArray:
    return np.linalg.inv(chebyshev.chebvander(chebyshev_nodes(count), count - 1))


def chebyshev_weights(at: FloatArray | float, count: int, low: float, high: float) -> FloatArray:
    """Weights [..., count] that interpolate values given on `chebyshev_nodes` to `at`."""
    angle = np.arccos(np.clip((2 * np.asarray(at) - low - high) / (high - low), -1, 1))
    return np.cos(angle[..., None] * np.arange(count)) @ _coefficients_from_values(count)
