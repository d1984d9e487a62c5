"""A slot through a plate of finite thickness: a short air-filled rectangular guide."""

from functools import lru_cache

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray
from slotcore.shapes.basis import Basis

MODES_ALONG = 192
MODES_ACROSS = 16


def wall_admittance(
    basis: Basis, length: float, width: float, thickness: float, free_wavenumber: float
) -> tuple[ComplexArray, ComplexArray]:
    """Admittances that the hole adds: of each face to itself, and between the two faces."""
    p = np.arange(1, MODES_ALONG + 1)[:, None]
    m = np.arange(MODES_ACROSS + 1)
    along = (p * np.pi / length) ** 2 - free_wavenumber**2
    rate = np.sqrt(along + (2 * m * np.pi / width) ** 2 + 1e-12 + 0j)
    weight = np.where(m == 0, 1, 2) * basis.profile.transform(m * np.pi) ** 2 * along / rate
    # The series' tail falls as 1/N, so counting its outer half twice extrapolates it away.
    weight *= 1 + ((p > MODES_ALONG // 2) | (m > MODES_ACROSS // 2))
    weight *= length / (2 * width) / (1j * free_wavenumber * FREE_IMPEDANCE)

    decay = np.exp(-rate * thickness)
    divisor = -np.expm1(-2 * rate * thickness)
    own = np.sum(weight * (1 + decay**2) / divisor, axis=1)
    through = np.sum(weight * -2 * decay / divisor, axis=1)
    overlap = _mode_overlaps(basis)
    return (overlap.T * own) @ overlap, (overlap.T * through) @ overlap


@lru_cache(maxsize=64)
def _mode_overlaps(basis: Basis) -> FloatArray:
    """Integrals over s of each function times sin(pπ(s + 1)/2), as [p, function]."""
    angle, weight = basis.rule(2 * MODES_ALONG)
    modes = np.sin(np.arange(1, MODES_ALONG + 1)[:, None] * np.pi * (np.cos(angle) + 1) / 2)
    return (modes * weight) @ basis.shapes(angle)[0]
