"""Radial distributions made for the annulus that the slots really cover, and for their coupling.

The pattern of a field a(x), at radii x over the outermost, is F(z) = ∫ a J0(πzx) x dx, where z is
u D / λ. Each distribution is a short Chebyshev series, which the few turns of slots can follow.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import least_squares, minimize
from scipy.special import j0

from slotcore.constants import FloatArray
from slotcore.radiation.tapers import beam_radius

DEGREE, TURNS_PER_TERM = 8, 1.2  # of the series: at most, and as the turns allow
RINGS = 96
LOBES, LOBE_SAMPLES = 12, 8  # in which the sidelobes are held
# Real slots err by a field of about this share of the beam's, so the ideal lobes leave room for it;
# but never more than `DEEPEST` dB.
ERROR_FIELD, DEEPEST = 0.025, 5.0
FLOOR = 0.11  # of the greatest amplitude; weaker turns are lost in their neighbours' scatter
# The spiral's inner end is a step in the wave, whose diffraction lights the aperture unevenly. So
# the slots fade in: α starts at this many nepers a turn, and its logarithm gains `RISE` a turn.
FIRST_TURN, RISE = 0.008, 3.0
TRADE = 0.5  # dB of gain that a dB of sidelobe is worth, where the level is out of reach
STEEPEST = 0.3  # share of the guided wave's phase slope by which a flat top's turns may shift


def pencil_amplitude(radius: FloatArray, limit: float, level: float, pitch: float) -> FloatArray:
    """The amplitude of greatest gain whose sidelobes lie `level` dB down, with α within `limit`.

    With F(0) fixed, gain is inverse to the input power P. By eq. 4-2 of Takada (1991), α stays
    within its limit where x a² / (limit R) + 2 ∫ x a² dx ≤ P. The problem is convex.
    Turns lie about a `pitch` apart.
    """
    degree = int(np.clip(np.ptp(radius) / pitch / TURNS_PER_TERM, 1, DEGREE))
    x, weight, series = _rings(radius, degree)
    aim = max(10 ** (-level / 20) - ERROR_FIELD, 10 ** (-(level + DEEPEST) / 20))
    z = np.arange(beam_radius(-20 * np.log10(aim)), LOBES, 1 / LOBE_SAMPLES)
    lobes, beam = j0(np.pi * np.outer(z, x)) * weight @ series / aim, weight @ series
    turns = np.minimum((x - x[0]) * radius[-1] / pitch, 10)
    most = np.minimum(limit, FIRST_TURN / pitch * np.exp(RISE * turns))
    spent = np.diag(x / (most * radius[-1])) + 2 * cumulative_trapezoid(np.diag(x), x, initial=0).T
    spent = spent[np.r_[0, 3:RINGS:4]]

    size, coarse = degree + 1, series[::5]

    def slack(unknowns: FloatArray) -> FloatArray:
        """For the series' terms; then the greatest amplitude, ln P, and ln of the lobes' excess."""
        terms, top, (power, excess) = unknowns[:size], unknowns[size], unknowns[-2:]
        field, a = lobes @ terms / np.exp(excess), coarse @ terms
        needed = np.log(spent @ (series @ terms) ** 2 + 1e-9)
        return np.r_[1 - field, 1 + field, power - needed, top - a, a - FLOOR * top]

    even = np.eye(size)[0] / beam[0]  # with enough power and excess, it breaks no constraint
    price = np.r_[np.zeros(size + 1), 1, 2 * TRADE]
    best = minimize(
        price.dot,
        np.r_[even, even[0], np.log([spent.sum(1).max() * even[0] ** 2, 1 / aim])],
        jac=lambda _: price,
        method="SLSQP",
        bounds=[(None, None)] * (size + 1) + [(-10, 20), (0, 10)],
        constraints=[
            {"type": "ineq", "fun": slack},
            {"type": "eq", "fun": lambda unknowns: beam @ unknowns[:size] - 1},
        ],
        options={"ftol": 1e-10, "maxiter": 300},
    )
    amplitude = _series(len(radius), degree) @ best.x[:size]
    return np.maximum(amplitude / amplitude.max(), FLOOR)


@dataclass(frozen=True)
class RoundTop:
    """A flat top out to k u = `edge`, within ± `ripple` dB, and `level` dB down beyond `quiet`."""

    edge: float
    quiet: float
    ripple: float
    level: float


def flat_top(
    radius: FloatArray, limit: float, top: RoundTop, guided: float
) -> tuple[FloatArray, FloatArray]:
    """α and the phase, at radii in the order of the wave's travel; the phase may be reversed.

    The search starts from a lens that spreads the rim's rays to the top's edge. `guided` is the
    wavenumber in the guide.
    """
    x, weight, series = _rings(radius)
    outer, step = radius.max(), np.ptp(radius) / (RINGS - 1)
    ku = np.arange(0, min(top.quiet + LOBES * np.pi / outer, guided), np.pi / outer / LOBE_SAMPLES)
    rings, shaped = j0(np.outer(ku, x * outer)) * weight, ku <= top.edge
    upper = 10 ** ((top.ripple / 2 - np.where(ku < top.quiet, 0, top.level + 2)) / 20)
    lower = shaped * 10 ** (-top.ripple / 40)

    def profile(terms: FloatArray, at: FloatArray) -> tuple[FloatArray, FloatArray]:
        strength, phase = terms.reshape(2, -1) @ at.T
        return limit / (1 + np.exp(np.minimum(-strength, 6))), phase

    def errors(terms: FloatArray) -> FloatArray:
        coupling, phase = profile(terms, series)
        passed = cumulative_trapezoid(coupling, dx=step, initial=0)
        field = np.abs(rings @ (np.sqrt(coupling * outer / x) * np.exp(1j * phase - passed)))
        mean = field[shaped].mean()
        broken = field / mean - np.clip(field / mean, lower, upper)
        steep = np.maximum(np.abs(np.diff(phase)) / (guided * step) - STEEPEST, 0)
        return np.r_[5 * broken, steep, 0.02 / mean, 0.01 * terms[np.r_[2 : DEGREE + 1]]]

    lens = np.linalg.lstsq(series, top.edge * outer * x**2 / 2)[0]
    best = least_squares(errors, np.r_[0 * lens, lens], max_nfev=200)
    return profile(best.x, _series(len(radius)))


def _series(count: int, degree: int = DEGREE) -> FloatArray:
    return chebvander(np.linspace(-1, 1, count), degree)


def _rings(radius: FloatArray, degree: int = DEGREE) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Even steps of x, weights for ∫ x dx, and the series' terms [ring, term]."""
    x = np.linspace(radius[0], radius[-1], RINGS) / radius.max()
    weight = x * abs(x[1] - x[0])
    weight[[0, -1]] /= 2
    return x, weight, _series(RINGS, degree)
