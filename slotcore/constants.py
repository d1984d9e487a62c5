"""Physical constants and array type names."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

LIGHT_SPEED = 299_792_458.0
FREE_IMPEDANCE = 376.730313412

FloatArray = NDArray[np.floating]
ComplexArray = NDArray[np.complexfloating]
Values = NDArray[Any]  # real where nothing is lost or radiated, and else complex
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]


def wavenumber(frequency: float) -> float:
    """Free-space wavenumber [1/m]."""
    return 2 * np.pi * frequency / LIGHT_SPEED


def j_omega_mu(frequency: float) -> complex:
    """jωμ0 [Ω/m], by which a reaction is divided to give an admittance."""
    return 1j * wavenumber(frequency) * FREE_IMPEDANCE


def decibels(power_ratio: float) -> float:
    """A power ratio in dB; zero gives -300 dB."""
    return float(10 * np.log10(max(power_ratio, 1e-30)))
