"""Sines and cosines in double precision, from one tangent, which NumPy gives far sooner."""

import numpy as np

from slotcore.constants import ComplexArray, FloatArray


def cos_sin(angle: FloatArray) -> tuple[FloatArray, FloatArray]:
    """With t = tan(angle / 2), they are 2 / (1 + t²) - 1 and 2t / (1 + t²)."""
    tangent = np.tan(0.5 * angle)
    scale = np.square(tangent)
    scale += 1
    np.divide(2, scale, out=scale)
    tangent *= scale
    scale -= 1
    return scale, tangent


def wave(
    wavenumber: complex, path: FloatArray, amplitude: FloatArray | float = 1.0
) -> ComplexArray:
    """amplitude × exp(-j wavenumber path)."""
    if wavenumber.imag:
        amplitude = amplitude * np.exp(wavenumber.imag * path)
    values, (cos, sin) = np.empty(np.shape(path), complex), cos_sin(-wavenumber.real * path)
    np.multiply(cos, amplitude, out=values.real)
    np.multiply(sin, amplitude, out=values.imag)
    return values
