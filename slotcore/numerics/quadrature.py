"""Quadrature rules and polynomial interpolation."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.special import spherical_jn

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


def cosine_rule(
    edges: FloatArray, rates: FloatArray, count: int = 6
) -> tuple[FloatArray, FloatArray]:
    """Nodes, and weights [rate, node] for ∫ f(t) cos(rate t) dt over panels on which f is smooth.

    Filon's method: ∫ P_n(s) exp(jzs) ds over [-1, 1] is 2 jⁿ j_n(z), however great z is.
    """
    (nodes, weights), order, sizes = gauss(count), np.arange(count), np.diff(edges)
    series = (2 * order + 1)[:, None] * legendre.legvander(2 * nodes - 1, count - 1).T * weights
    half, middle = (np.outer(rates, each)[..., None] for each in (sizes / 2, edges[1:] - sizes / 2))
    moments = spherical_jn(order, half) * np.cos(middle + order * np.pi / 2) * sizes[:, None]
    places = edges[:-1, None] + sizes[:, None] * nodes
    return places.ravel(), (moments @ series).reshape(len(rates), -1)


def chebyshev_nodes(count: int, low: float = -1.0, high: float = 1.0) -> FloatArray:
    """Chebyshev points of the first kind on [low, high], ascending."""
    return low + (high - low) * (1 + chebyshev.chebpts1(count)) / 2


@cache
def chebyshev_series(count: int) -> FloatArray:
    """What takes values on `chebyshev_nodes` to the coefficients of their series."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev_nodes(count), count - 1))


def chebyshev_weights(at: FloatArray | float, count: int, low: float, high: float) -> FloatArray:
    """Weights [..., count] that interpolate values given on `chebyshev_nodes` to `at`."""
    angle = np.arccos(np.clip((2 * np.asarray(at) - low - high) / (high - low), -1, 1))
    return np.cos(angle[..., None] * np.arange(count)) @ chebyshev_series(count)


def lagrange(nodes: FloatArray, at: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Weights [at, node] that interpolate a function on [-1, 1], and those that give its slope."""
    degree = len(nodes) - 1
    series = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    slopes = chebyshev.chebvander(at, degree - 1) @ chebyshev.chebder(series)
    return chebyshev.chebvander(at, degree) @ series, slopes


def lagrange_weights(nodes: FloatArray, at: FloatArray) -> FloatArray:
    """Weights [at, node] that interpolate a function through a few nodes of any scale."""
    scale = np.ptp(nodes) or 1.0
    powers = [np.vander((x - nodes.mean()) / scale, len(nodes)) for x in (at, nodes)]
    return powers[0] @ np.linalg.inv(powers[1])


def size_nodes(
    sizes: FloatArray, grain: int = 64, density: int = 10
) -> tuple[FloatArray, FloatArray]:
    """Sizes at which to evaluate a smooth function, and weights [size, node] that interpolate it.

    A few distinct sizes are taken as they are. Otherwise the nodes are Chebyshev points in the
    logarithm, enough to give a slot's own terms to about 1e-6: a `density` of them to a factor e.
    Their range ends on one of the `grain` steps of that factor, so that solves share them.
    """
    distinct = np.unique(sizes)
    low, high = np.log(distinct[[0, -1]])
    count = min(5 + int(density * (high - low)), 16)
    if len(distinct) <= count:
        return distinct, (sizes[:, None] == distinct).astype(float)
    low, high = np.floor(grain * low) / grain, np.ceil(grain * high) / grain
    nodes = np.exp(chebyshev_nodes(count, low, high))
    return nodes, chebyshev_weights(np.log(sizes), count, low, high)
