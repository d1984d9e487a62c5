"""Finite elements along a line: Lagrange's polynomials on Gauss-Lobatto nodes."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from slotcore.constants import FloatArray, IntArray, Values
from slotcore.numerics.quadrature import gauss, lagrange


@cache
def _lobatto(order: int) -> tuple[FloatArray, FloatArray]:
    """Nodes on [-1, 1], and weights that sum to one."""
    top = legendre.Legendre.basis(order)
    nodes = np.r_[-1, np.sort(top.deriv().roots().real), 1]
    return nodes, 1 / (order * (order + 1) * top(nodes) ** 2)


@cache
def _shapes(order: int) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Gauss's nodes and weights on [0, 1], and the values and slopes [node, function] there."""
    nodes, weights = gauss(order + 4)
    values, slopes = lagrange(_lobatto(order)[0], 2 * nodes - 1)
    return nodes, weights, values, 2 * slopes


def element_matrices(edges: Values, order: int, radial: bool = False) -> tuple[Values, Values]:
    """∫ u'v' and ∫ uv [element, i, j]; if `radial`, with the weight 1/r."""
    (nodes, weights, values, slopes), size = _shapes(order), np.diff(edges)[:, None]
    weight = weights / (edges[:-1, None] + size * nodes if radial else 1)
    stiffness = slopes.T * (weight / size)[:, None] @ slopes
    return stiffness, values.T * (weight * size)[:, None] @ values


def lumped_mass(edges: Values, order: int) -> Values:
    """∫ uv [element, i, j] by the nodes' own rule, which makes it diagonal."""
    return np.diff(edges)[:, None, None] * np.diag(_lobatto(order)[1])


def node_numbers(elements: int, order: int) -> IntArray:
    """[element, node]"""
    return order * np.arange(elements)[:, None] + np.arange(order + 1)


def assembled(blocks: Values) -> Values:
    """The dense matrix of a line of elements."""
    at = node_numbers(len(blocks), blocks.shape[1] - 1)
    matrix = np.zeros((at[-1, -1] + 1,) * 2, blocks.dtype)
    np.add.at(matrix, (at[:, :, None], at[:, None]), blocks)
    return matrix


def graded(start: float, end: float, ratio: float, longest: float = np.inf) -> FloatArray:
    """Edges after `start`, each at most `ratio` times the last, and at most `longest` beyond it."""
    knee = min(end, max(start, longest * ratio / (ratio - 1)))
    growing = np.geomspace(start, knee, int(np.ceil(np.log(knee / start) / np.log(ratio))) + 1)
    even = np.linspace(knee, end, int(np.ceil((end - knee) / longest)) + 1)
    return np.r_[growing[1:], even[1:]]
