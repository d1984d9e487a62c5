"""Physical constants and array type names."""

import numpy as np
from numpy.typing import NDArray

LIGHT_SPEED = 299_792_458.0
FREE_IMPEDANCE = 376.730313412

FloatArray = NDArray[np.floating]
ComplexArray = NDArray[np.complexfloating]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]


def wavenumber(frequency: float) -> float:
    """Free-space wavenumber [1/m]."""
    return 2 * np.pi * frequency / LIGHT_SPEED


def decibels(power_ratio: float) -> float:
    """A power ratio in dB; zero gives -300 dB."""
    return float(10 * np.log10(max(power_ratio, 1e-30)))
