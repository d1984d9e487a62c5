"""The hole that a slot of any outline makes in a thick wall: a short air-filled guide."""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigh

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray
from slotcore.kernels.wall import wall_admittance
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.straight import SlotForm, Tipped

MODES_ALONG = 24
MODES_ACROSS = 32


def hole_admittance(form: SlotForm, length: float, free_wavenumber: float) -> ComplexArray:
    """Admittances [2, i, j] that the hole adds: of each face to itself, and between the two.

    In a hole with tips, the modes that are uniform across it solve the horn equation
    (V'/w)' + kc² V/w = 0. The others die within a fraction of the width, and so act locally.
    """
    if form.ends == "square":
        return np.array(
            wall_admittance(form.basis, length, form.width, form.thickness, free_wavenumber)
        )
    cutoffs, overlap, local = _modes(form, length)
    rate = np.sqrt(cutoffs - free_wavenumber**2 + 1e-12 + 0j)
    uniform = (overlap.T * (rate * faces(rate * form.thickness))[:, None]) @ overlap
    total = uniform + local[1] - free_wavenumber**2 * local[0]
    return total / (1j * free_wavenumber * FREE_IMPEDANCE)


def faces(depth: ComplexArray | FloatArray) -> ComplexArray:
    """coth and -csch of γ times the thickness: what a mode gives one face, and the other."""
    decay = np.exp(-depth)
    return np.array([1 + decay**2, -2 * decay]) / -np.expm1(-2 * depth)


@lru_cache(maxsize=256)
def _modes(form: SlotForm, length: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """kc², overlaps [mode, function], and local terms [values or slopes, face, i, j]."""
    shoulder = np.arccos(1 - form.width / length)
    edges = np.array([0, shoulder, np.pi / 2, np.pi - shoulder, np.pi])
    nodes, weights = gauss(MODES_ALONG + 8)
    angle = (edges[:-1, None] + np.diff(edges)[:, None] * nodes).ravel()
    step = np.outer(np.diff(edges), weights).ravel() * np.sin(angle) * length / 2
    width = form.widths(1 - np.abs(np.cos(angle)), length)
    value, slope = Tipped(max(MODES_ALONG, form.size)).shapes(angle)
    slope = slope * 2 / length
    mass, stiffness = ((f.T * step / width) @ f for f in (value, slope))
    cutoffs, modes = eigh(stiffness, mass)

    m = np.arange(1, MODES_ACROSS + 1)
    share = form.profile.transform(m * np.pi) ** 2 / (m * np.pi)
    # The terms fall as a power of m, which gives the tail from the outer half.
    share *= 1 + (m > MODES_ACROSS // 2) / (2 ** (2 * form.profile.exponent + 2) - 1)
    line = (faces(2 * np.pi * form.thickness * m / width[:, None]).real @ share * step)[:, None]
    local = [(f.T * line) @ f for f in (value[:, : form.size], slope[:, : form.size])]
    return cutoffs, modes.T @ mass[:, : form.size], np.array(local)
