"""Co- and cross-polar components: Ludwig's third definition, IEEE hands, exp(+jωt)."""

from typing import Literal

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.radiation.cover import Cover

Polarization = Literal["right", "left", "x", "y"]

_HALF = np.sqrt(0.5)
UNIT_VECTORS: dict[Polarization, tuple[complex, complex]] = {
    "right": (_HALF, -1j * _HALF),
    "left": (_HALF, 1j * _HALF),
    "x": (1, 0),
    "y": (0, 1),
}
OPPOSITE: dict[Polarization, Polarization] = {"right": "left", "left": "right", "x": "y", "y": "x"}


def far_field(
    moments: ComplexArray, u: FloatArray, v: FloatArray, cover: Cover | None = None
) -> ComplexArray:
    """Horizontal and vertical field [2, ...] of magnetic moments [xy, ...] towards (u, v)."""
    moments = cover.passed(moments, u, v) if cover else moments
    along = (u * moments[0] + v * moments[1]) / (1 + np.sqrt(np.maximum(1 - u**2 - v**2, 0)))
    return np.array([v * along - moments[1], moments[0] - u * along])


def component(field: ComplexArray, polarization: Polarization) -> ComplexArray:
    """The part of a horizontal and vertical field [2, ...] in one polarisation."""
    horizontal, vertical = np.conj(UNIT_VECTORS[polarization])
    return horizontal * field[0] + vertical * field[1]


def shares(
    u: FloatArray, v: FloatArray, polarization: Polarization, cover: Cover | None = None
) -> tuple[ComplexArray, ComplexArray]:
    """That `component` of the `far_field` of unit moments along x, and along y."""
    horizontal, vertical = (complex(part).conjugate() for part in UNIT_VECTORS[polarization])
    along = (horizontal * v - vertical * u) / (1 + np.sqrt(np.maximum(1 - u**2 - v**2, 0)))
    bare = u * along + vertical, v * along - horizontal
    of_x, of_y = cover.passed(np.array(bare), u, v) if cover else bare  # which is symmetric
    return of_x, of_y


def axial_ratio(field: ComplexArray) -> float:
    """Major over minor axis of the polarisation ellipse, in dB."""
    right, left = abs(component(field, "right")), abs(component(field, "left"))
    return float(20 * np.log10((right + left) / max(abs(right - left), 1e-15 * right)))
