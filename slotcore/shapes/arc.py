"""A semi-circular slot in the narrow wall, and its admittances; Ghafoorzadeh (2009), §2 and §3.

Seen from outside, the slot is at (x, y) = r (sin θ, cos θ) for tilt - π < θ < tilt, with y from the
middle of the wall. Departures from the paper: the k² term of eq. 5 gets the cos(θ - θ') between
the two currents; the functions meet the edge conditions along and across the slot, where eq. 1
has sinusoids that are uniform across it; current and charge may shift towards either rim; and the
sums of eqs. 6 and 7 are done by Ewald's method.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, wavenumber
from slotcore.kernels.duct import Duct
from slotcore.kernels.green import HalfSpace
from slotcore.numerics.quadrature import graded_gauss
from slotcore.shapes.profile import Profile
from slotcore.shapes.straight import SlotForm, pair_rule

FUNCTIONS = 10  # in each of the three families


@dataclass(frozen=True)
class Points:
    """Quadrature points, with each function's weights [point, function]."""

    x: FloatArray
    y: FloatArray
    along: FloatArray  # current along the guide
    across: FloatArray
    charge: FloatArray

    def reaction(self, even: NDArray[Any], odd: NDArray[Any], wavenumber: float) -> ComplexArray:
        """jωμ times the admittances, for kernels that are even and odd about the side walls."""
        currents = self.along.T @ even @ self.along + self.across.T @ odd @ self.across
        return self.charge.T @ even @ self.charge - wavenumber**2 * currents


@dataclass(frozen=True)
class Arc:
    """Radii, and the tilt in radians. At no tilt the slot's ends lie across the wall."""

    inner_radius: float
    outer_radius: float
    tilt: float

    @property
    def radius(self) -> float:
        return (self.inner_radius + self.outer_radius) / 2

    @property
    def width(self) -> float:
        return self.outer_radius - self.inner_radius

    def form(self, guide: RectangularGuide) -> SlotForm:
        return SlotForm(self.width, "square", guide.wall_thickness, FUNCTIONS)


@lru_cache(maxsize=16)
def sample_arc(arc: Arc, form: SlotForm, along: int, across: int) -> Points:
    """Place `along` by `across` points on the slot."""
    (s, value, slope), (t, share) = form.samples(along), form.profile.rule(across)
    r = arc.radius + t * arc.width / 2
    around, radial, charge = (
        np.einsum("ft,si->stfi", profile * share, shape).reshape(along * across, -1)
        for profile, shape in zip(families(form, t, r), (value, slope, slope), strict=True)
    )
    theta = np.repeat(arc.tilt + (s - 1) * np.pi / 2, across)[:, None]
    sine, cosine, r = np.sin(theta), np.cos(theta), np.tile(r, along)
    currents = around * cosine + radial * sine, radial * cosine - around * sine
    return Points(r * sine[:, 0], r * cosine[:, 0], *currents, charge)


def families(form: SlotForm, t: FloatArray, r: FloatArray) -> FloatArray:
    """Factors [part, family, t] on the edge profile, at radii r.

    The parts are the current around the arc, which goes as V(s), and the radial current and the
    charge, which go as dV/ds. The first family carries the voltage. The second shifts current and
    charge towards one rim; the third, of closed loops, shifts the current alone.
    """
    one, loop = np.ones_like(t), form.width * (1 - t**2) / (4 * form.profile.exponent + 4)
    around = np.array([one, t, t]) * r * np.pi / 2
    return np.array([around, [0 * t, 0 * t, loop], [one, t, 0 * t]])


def exterior(guide: RectangularGuide, arc: Arc, frequency: float) -> ComplexArray:
    """Admittances into the half space; eq. 5."""
    k = wavenumber(frequency)
    return _direct(arc, arc.form(guide), HalfSpace(k), k) / (1j * k * FREE_IMPEDANCE)


def interior(guide: RectangularGuide, arc: Arc, frequency: float) -> ComplexArray:
    """Admittances into the endless guide; eqs. 6 and 7."""
    form, k = arc.form(guide), guide.wavenumber(frequency)
    duct = Duct(guide.height, guide.width, k, 2 * arc.outer_radius)
    total = _direct(arc, form, duct.short_range, k)

    close = sample_arc(arc, form, 40, 4)
    square, sums = (close.x[:, None] - close.x) ** 2, close.y[:, None] + close.y
    # The farther side wall's image is out of the short-range kernel's reach.
    images = duct.short_range(np.sqrt(square + (duct.width - np.abs(sums)) ** 2))
    total += close.reaction(images, -images, k)

    points = sample_arc(arc, form, 20, 2)
    smooth = duct.smooth(np.abs(points.x[:, None] - points.x))
    phases = duct.phases(points.y, duct.orders)
    even, odd = (np.einsum("pqm,pm,qm->pq", smooth, f, f) for f in (np.cos(phases), np.sin(phases)))
    total += points.reaction(even, odd, k)
    return total / (1j * wavenumber(frequency) * FREE_IMPEDANCE)


def _direct(
    arc: Arc, form: SlotForm, kernel: Callable[[FloatArray], ComplexArray | FloatArray], k: float
) -> ComplexArray:
    """jωμ times the admittances through a kernel of distance."""
    rule, (t, share) = pair_rule(form.basis), _pairs_across(form.profile)
    r = arc.radius + t * arc.width / 2
    first, second = (families(form, *point) for point in zip(t, r, strict=True))

    def averaged(turn: FloatArray) -> ComplexArray:
        """The kernel [u, part, family, part, family], averaged across the slot."""
        square = 4 * r[0] * r[1] * np.sin(turn[:, None] / 2) ** 2 + (r[0] - r[1]) ** 2
        products = first[:, :, None, None] * second * share
        return np.tensordot(kernel(np.sqrt(square)), products, (1, -1)) + 0j

    turn, more = rule.apart * np.pi / 2, 1 + 1e-5
    green, moved = averaged(turn), averaged(turn * more)
    angle = turn[:, None, None]
    # The radial current meets the other through sin(θ' - θ); that term is integrated by parts.
    change = np.sin(angle * more) * moved[:, 0, :, 1] - np.sin(angle) * green[:, 0, :, 1]
    mixed = -change / (rule.apart[:, None, None] * (more - 1))
    values = -(k**2) * (np.cos(angle) * green[:, 0, :, 0] + mixed + mixed.mT)
    slopes = green[:, 2, :, 2] - k**2 * np.cos(angle) * green[:, 1, :, 1]
    parts: ComplexArray = np.array([values, slopes])
    total: ComplexArray = np.tensordot(parts, rule.correlations, ((1, 0), (0, 1)))
    return total.swapaxes(1, 2).reshape(3 * form.size, -1)


@lru_cache(maxsize=64)
def _pairs_across(profile: Profile) -> tuple[FloatArray, FloatArray]:
    """Pairs [2, pair] of t, and their shares: each separation, at ± its rms midpoint."""
    apart, share = profile.separations()
    d, (nodes, weights) = apart[:, None], graded_gauss(24, 2)
    v = np.arcsinh(np.sqrt((1 - d) / (2 * d))) * nodes
    x = d * np.sinh(v) ** 2
    density = (x * (1 - x) * (x + d) * (1 - x - d)) ** profile.exponent * np.sinh(2 * v) * weights
    middle = np.sqrt(np.average((2 * x + d - 1) ** 2, axis=1, weights=density))
    one = np.concatenate([middle + apart, middle - apart])
    other = np.concatenate([middle - apart, middle + apart])
    return np.hstack([[one, other], [-one, -other]]), np.tile(share, 4) / 4
