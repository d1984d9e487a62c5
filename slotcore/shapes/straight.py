"""Straight narrow slots with square, round or elliptical ends: their functions and own reactions.

The voltage V(s) is spread over the local width with the edge `Profile`. Where the width closes
to a tip the charge per length stays finite, so V falls linearly, not as a square root.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from slotcore.constants import ComplexArray, FloatArray
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights, gauss, graded_gauss
from slotcore.shapes.basis import Chebyshev
from slotcore.shapes.profile import Profile, edge_profile
from slotcore.shapes.slots import Slots

Ends = Literal["square", "round", "elliptical"]
FUNCTIONS = 7
DISTANCES = 32  # at which a kernel is sampled for a slot's reaction with itself


@dataclass(frozen=True)
class Tipped(Chebyshev):
    """The functions (1 - s²) U_n(s)."""

    def shapes(self, angle: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Values and derivatives by s, each [..., size]."""
        value, slope = super().shapes(angle)
        sine, cosine = np.sin(angle)[..., None], np.cos(angle)[..., None]
        return value * sine, slope * sine - value * cosine / sine

    def rule(self, count: int) -> tuple[FloatArray, FloatArray]:
        """Angles, and weights for an integral over s."""
        nodes, weights = gauss(count + 1)
        return np.arccos(1 - 2 * nodes), 2 * weights


@dataclass(frozen=True)
class SlotForm:
    """What like slots share: width, ends, the wall's thickness, and the count of functions."""

    width: float
    ends: Ends = "square"
    thickness: float = 0.0
    size: int = FUNCTIONS

    @property
    def profile(self) -> Profile:
        return edge_profile(self.thickness / self.width)

    @property
    def basis(self) -> Chebyshev:
        return (Chebyshev if self.ends == "square" else Tipped)(self.size, self.profile)

    @property
    def parity(self) -> FloatArray:
        """+1 for the functions that are even along the slot, -1 for the odd."""
        return (-1.0) ** np.arange(self.size)

    @property
    def mean_width(self) -> float:
        """The rms width under a half sinusoid's power: what distant points see."""
        return self.width * (np.sqrt(2 / 3 + 2 / np.pi**2) if self.ends == "elliptical" else 1)

    @property
    def spread(self) -> float:
        """The rms distance of the current from the slot's axis."""
        return self.mean_width / (2 * np.sqrt(2 * self.profile.exponent + 3))

    def slots(self, x: ArrayLike, y: ArrayLike, length: ArrayLike) -> Slots:
        """Slots of this cut along x."""
        return Slots.of(x, y, length, self.width, 0.0)

    def widths(self, from_end: FloatArray, length: float | FloatArray) -> FloatArray:
        """The local width at 1 - |s| = `from_end`."""
        if self.ends == "square":
            return self.width + 0 * from_end * length
        depth = np.minimum(from_end * length / self.width, 1) if self.ends == "round" else from_end
        return self.width * np.sqrt(depth * (2 - depth))

    def samples(self, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """About `count` nodes in s, with weighted values and slopes [node, function]."""
        return _samples(self.basis, count)


@lru_cache(maxsize=256)
def _samples(basis: Chebyshev, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    angle, weight = basis.rule(count)
    value, slope = basis.shapes(angle)
    return np.cos(angle), value * weight[:, None], slope * weight[:, None]


@dataclass(frozen=True)
class PairRule:
    """A rule for ∬ ds ds' of kernels that are singular at s = s' and even about the centre."""

    apart: FloatArray  # [u]: |s - s'|
    from_end: FloatArray  # [2, u, v]: 1 - |s| and 1 - |s'|
    products: FloatArray  # [u, v, 2, i, j]: weighted products of values, and of slopes
    correlations: FloatArray  # [u, 2, i, j]: their sums over v


@lru_cache(maxsize=16)
def pair_rule(basis: Chebyshev) -> PairRule:
    """Half of each overlap is sampled at u sinh²(v) from the end, which absorbs both edges."""
    (near, near_weights), (far, far_weights) = graded_gauss(28), gauss(12)
    u = np.concatenate([near, 1 + far])[:, None]
    middle = np.arcsinh(np.sqrt((1 - u / 2) / u))
    nodes, weights = gauss(24)
    weight = middle * weights * u * np.sinh(2 * middle * nodes)
    weight *= np.concatenate([near_weights, far_weights])[:, None]
    places = u * np.sinh(middle * nodes) ** 2 + np.array([0 * u, u])
    shapes = np.stack(basis.shapes(2 * np.arcsin(np.sqrt(places / 2))), axis=-2)
    half = (weight[..., None, None] * shapes[0])[..., None] * shapes[1][..., None, :]
    parity = (-1.0) ** np.arange(basis.size)
    products = (1 + np.outer(parity, parity)) * (half + half.swapaxes(-1, -2))
    return PairRule(u[:, 0], np.minimum(places, 2 - places), products, products.sum(axis=1))


@cache
def unit_distances() -> FloatArray:
    """Where `distance_weights` samples a kernel, as fractions of the reach."""
    return chebyshev_nodes(DISTANCES, 0, 1) ** 2


def distance_weights(distance: FloatArray, weight: FloatArray, reach: float) -> FloatArray:
    """Weights [..., node] that turn K at `unit_distances` into Σ weight K over the last axis.

    They hold for any kernel for which distance times K is smooth, so frequencies share them.
    """
    terms = chebyshev.chebvander(2 * np.sqrt(distance / reach) - 1, DISTANCES - 1)
    moments = np.einsum("...d,...dp->...p", weight / distance, terms)
    return moments @ _to_nodes() * unit_distances() * reach


@cache
def _to_nodes() -> FloatArray:
    return np.linalg.inv(chebyshev.chebvander(chebyshev_nodes(DISTANCES), DISTANCES - 1))


@lru_cache(maxsize=256)
def own_weights(form: SlotForm, length: float) -> tuple[FloatArray, FloatArray]:
    """Distances, and weights [2, i, j, distance] for ∬ V V' K and ∬ (dV/dx)(dV'/dx) K."""
    rule, reach = pair_rule(form.basis), float(np.hypot(length, form.width))
    across, share = form.profile.separations()
    if form.ends == "square":
        products, width = rule.correlations, np.full((len(rule.apart), 1), form.width)
    else:
        products = rule.products
        width = np.sqrt(np.mean(form.widths(rule.from_end, length) ** 2, axis=0))
    distance = np.hypot(rule.apart[:, None, None] * length / 2, width[..., None] * across)
    weights = distance_weights(distance, share, reach).reshape(-1, DISTANCES)
    total = np.tensordot(products.reshape(len(weights), 2, form.size, form.size), weights, (0, 0))
    total[0] *= (length / 2) ** 2
    return unit_distances() * reach, total


def own_reaction(
    form: SlotForm,
    length: float,
    kernel: Callable[[FloatArray], ComplexArray | FloatArray],
    wavenumber: float,
) -> ComplexArray:
    """jωμ times the admittances [i, j] of one slot through a kernel of distance."""
    distances, weights = own_weights(form, length)
    currents, charges = weights @ kernel(distances)
    return charges - wavenumber**2 * currents + 0j


def over_lengths(function: Callable[[float], ComplexArray], lengths: FloatArray) -> ComplexArray:
    """A smooth function's values [slot, ...], interpolated if there are many lengths."""
    distinct, place = np.unique(lengths, return_inverse=True)
    low, high = np.log(distinct[[0, -1]])
    count = 5 + int(10 * (high - low))
    if len(distinct) <= count:
        return np.array([function(float(length)) for length in distinct])[place]
    values = np.array([function(float(n)) for n in np.exp(chebyshev_nodes(count, low, high))])
    return np.tensordot(chebyshev_weights(np.log(lengths), count, low, high), values, 1)
