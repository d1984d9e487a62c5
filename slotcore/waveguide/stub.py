"""The hole of a semi-circular slot: a short guide whose cross-section is half a ring."""

from functools import lru_cache

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray
from slotcore.kernels.hole import faces, hole_admittance
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.arc import Arc, families
from slotcore.shapes.straight import SlotForm

MODES_ALONG = 24
MODES_ACROSS = 16


def stub_admittance(arc: Arc, form: SlotForm, wavenumber: float) -> ComplexArray:
    """Admittances [2, i, j] that the hole adds: of each face to itself, and between the two.

    The TE and TM modes' sum converges slowly, but the difference that bending makes does not.
    So the main family takes the straight hole's full sum, and only that difference from here.
    """
    bent, straight = (_mode_sum(arc, form, wavenumber, bend) for bend in (1, 0))
    main = np.s_[:, : form.size, : form.size]
    bent[main] += hole_admittance(form, np.pi * arc.radius, wavenumber) - straight[main]
    return bent


def _mode_sum(arc: Arc, form: SlotForm, k: float, bend: int) -> ComplexArray:
    cutoffs, overlaps = _modes(arc, form, bend)
    rate = np.sqrt(cutoffs - k**2 + 1e-12 + 0j)
    weight = np.array([rate[0], -(k**2) / rate[1]]) * faces(rate * form.thickness) / cutoffs
    flat = overlaps.reshape(-1, overlaps.shape[-1])
    return (flat.T * weight.reshape(2, 1, -1)) @ flat / (1j * k * FREE_IMPEDANCE)


@lru_cache(maxsize=16)
def _modes(arc: Arc, form: SlotForm, bend: int) -> tuple[FloatArray, FloatArray]:
    """kc² [TE or TM, p, n], and kc times each mode's overlap with each function."""
    p = np.arange(1, MODES_ALONG + 1)[:, None]
    s, value, slope = form.samples(2 * MODES_ALONG + form.size)
    cosine, sine = np.cos(p * np.pi * (s + 1) / 2), np.sin(p * np.pi * (s + 1) / 2)
    t, share = form.profile.rule(2 * MODES_ACROSS)
    r = arc.radius + bend * t * arc.width / 2
    around, radial, charge = families(form, t, r) * share

    def overlap(across: FloatArray, shapes: FloatArray, along: FloatArray) -> FloatArray:
        return np.einsum("ft,ptn,pi->pnfi", across, shapes, along, optimize=True)

    te_cutoffs, te, _ = _radial_modes(arc, bend, t, dirichlet=False)
    tm_cutoffs, tm, tm_slope = _radial_modes(arc, bend, t, dirichlet=True)
    electric = overlap(charge, te, cosine @ slope)
    magnetic = overlap(around, tm_slope, sine @ value) - overlap(radial / r, tm, p * cosine @ slope)
    overlaps = np.array([electric, magnetic]).reshape(2, MODES_ALONG, MODES_ACROSS, -1)
    return np.array([te_cutoffs, tm_cutoffs]), overlaps


def _radial_modes(
    arc: Arc, bend: int, at: FloatArray, dirichlet: bool
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Bessel's equation by Ritz's method: kc² [p, n], then values and slopes [p, at, n]."""
    rate = (np.arange(MODES_ACROSS) + dirichlet) * np.pi

    def trial(fraction: FloatArray) -> tuple[FloatArray, FloatArray]:
        phase = fraction[:, None] * rate - dirichlet * np.pi / 2
        return np.cos(phase), -np.sin(phase) * rate / arc.width

    nodes, weights = gauss(3 * MODES_ACROSS)
    r, step = arc.radius + bend * (nodes - 0.5) * arc.width, weights * arc.width * np.pi / 2
    value, slope = trial(nodes)
    unit = np.linalg.inv(np.linalg.cholesky((value.T * step * r) @ value)).T
    value, slope = value @ unit, slope @ unit
    squares = np.arange(1, MODES_ALONG + 1)[:, None, None] ** 2
    stiffness = (slope.T * step * r) @ slope + squares * ((value.T * step / r) @ value)
    cutoffs, vectors = np.linalg.eigh(stiffness)
    value, slope = trial((at + 1) / 2)
    return cutoffs, value @ unit @ vectors, slope @ unit @ vectors
