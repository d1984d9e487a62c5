"""A resonant array's matched band, from a rational interpolant of a few solves.

The reflections share their poles with every slot's moment, so n solves give n - 1 poles, where the
reflections alone would give half as many. This is known as minimal rational interpolation.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from slotcore.constants import ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.numerics.gain_band import SEARCH_SPAN
from slotcore.numerics.matched_band import MATCHED, Edge, matched_band

TOLERANCE = 2e-4  # of the estimate at an edge, which is of the worst moment, and so overstates it
ROOM = 0.5  # the share of its distance from -10 dB that a reflection's error may take
REACH = 3  # steps beyond the outermost solves, in which an edge is sought
NEAR = 0.125  # steps from an edge, within which there must be a solve
DIVISIONS = 32  # of a step, at which the interpolant is read
MOST_SOLVES = 20


class Sample(NamedTuple):
    """One solve."""

    reflections: ComplexArray  # [port]; NaN for one that is not driven
    moments: ComplexArray  # [slot]


def rational_band(
    solve: Callable[[float], Sample], start: float, step: float, known: dict[float, Sample]
) -> tuple[Edge, Edge]:
    """What `matched_band` finds, given some solves that are `known`.

    Each solve goes where the interpolant puts an edge, or cannot rule one out. Unless the band
    holds `start` and settles within the model's range, the search is by direct solves after all.
    """
    samples = dict(known)

    def sample(frequency: float) -> Sample:
        if frequency not in samples:
            samples[frequency] = solve(frequency)
        return samples[frequency]

    with suppress(Infeasible):
        matched = np.nanmax(np.abs(sample(start).reflections)) < MATCHED
        while matched and len(samples) <= MOST_SOLVES:
            curve = Interpolant({(f - start) / step: found for f, found in samples.items()})
            lower, upper = _side(curve, -1), _side(curve, 1)
            worse = max(lower, upper)
            if worse.doubt <= 1:
                return Edge(start + lower.edge * step), Edge(start + upper.edge * step)
            if (
                abs(offset := worse.place * step) >= SEARCH_SPAN * start
                or start + offset in samples
            ):
                break
            sample(start + offset)
    return matched_band(lambda frequency: sample(frequency).reflections, start, step)


class Interpolant:
    """Σ w_j u_j / (x - x_j) over Σ w_j / (x - x_j), through samples u_j at the nodes x_j.

    Its denominator Q is that which leaves the least divided difference Σ w_j u_j of Q u. The error
    is estimated by a second interpolant, with one pole fewer.
    """

    def __init__(self, samples: dict[float, Sample]) -> None:
        self.nodes = np.array(list(samples))
        reflections, moments = map(np.array, zip(*samples.values(), strict=True))
        reflections = reflections[:, ~np.isnan(reflections[0])]
        self._ports = reflections.shape[1]
        self._values = np.hstack([reflections, moments / np.abs(moments).max()])
        poles = min(len(self.nodes) - 1, self._values.shape[1])
        self._weights = [self._least(count) for count in (poles, poles - 1)] if poles else []

    def __call__(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """By how much the worst reflection exceeds -10 dB, and the error of any value."""
        terms = np.array(self._weights)[:, None] / (x[:, None] - self.nodes + 1e-30)
        best, other = terms / terms.sum(axis=-1, keepdims=True)
        worst = np.abs(best @ self._values[:, : self._ports]).max(axis=1)
        return worst - MATCHED, np.abs((best - other) @ self._values).max(axis=1)

    def _least(self, poles: int) -> ComplexArray:
        """w_j = Q(x_j) / Π (x_j - x_k), for the best Q of unit norm in Chebyshev's polynomials."""
        low, high = self.nodes.min(), self.nodes.max()
        x = (2 * self.nodes - low - high) / max(high - low, 2)
        basis = chebvander(x, poles) / np.prod(x[:, None] - x + np.eye(len(x)), axis=1)[:, None]
        return basis @ np.linalg.svd(np.linalg.qr(self._values.T @ basis, "r"))[2][-1].conj()


class _Side(NamedTuple):
    """An edge, and where a solve is most needed on the way to it; both in steps from the start."""

    doubt: float  # the error there, over what is allowed
    place: float
    edge: float = np.nan


def _side(curve: Interpolant, way: int) -> _Side:
    farthest = np.ceil(np.max(way * curve.nodes)) + REACH
    if len(curve.nodes) < 2:
        return _Side(np.inf, way * farthest)
    x = way * np.arange(farthest * DIVISIONS + 1) / DIVISIONS
    excess, error = curve(x)
    if not (end := int(np.argmax(excess > 0))):
        return _Side(np.inf, x[-1])
    edge = float(np.interp(0, excess[end - 1 : end + 1], x[end - 1 : end + 1]))
    # A shallow crossing moves further for the same error, and only a solve nearby vouches for it.
    rise = min((excess[end] - excess[end - 1]) * end / MATCHED, 1)
    at_edge = curve(np.array([edge]))[1][0] / (TOLERANCE * max(rise, 0.1))
    if (at_edge := max(at_edge, np.abs(curve.nodes - edge).min() / NEAR)) > 1:
        return _Side(at_edge, edge, edge)
    doubts = error[:end] / np.maximum(-ROOM * excess[:end], TOLERANCE)
    return _Side(doubts.max(), x[doubts.argmax()], edge)
