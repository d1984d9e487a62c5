"""The greatest gain that one travelling wave can give over a band.

Let the aperture have any taper and phase that do not change with frequency, but for the wave's own
exp(-jkρ). For unit power, its gain at frequency f is |a_f·x|², where

    a_f = k0 √(cos θ / π) exp(-jkρ + j k0 ρ sin θ cos φ) √(dA).

The best worst gain is at most the greatest eigenvalue of Σ w_f a_f a_fᴴ, for any weights w that sum
to 1. That is convex in w, and its least value is the bound.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import j0

from slotcore.constants import LIGHT_SPEED, FloatArray, decibels
from slotcore.numerics.quadrature import gauss


def long_line_gain(
    diameter: float, permittivity: float, tilt_sine: float, frequencies: FloatArray
) -> float:
    """In dBi. At one frequency it is that of a uniform disc."""
    k0, index = 2 * np.pi * frequencies / LIGHT_SPEED, np.sqrt(permittivity)
    x, weights = gauss(12 + int(np.ptp(k0) * diameter * index))
    lag = np.subtract.outer(k0, k0)[..., None] * x * diameter / 2
    gram = np.exp(1j * index * lag) * j0(tilt_sine * lag) @ (2 * x * weights)
    values, vectors = np.linalg.eigh(gram * np.outer(k0, k0) / k0[0] ** 2)
    fields = vectors * np.sqrt(np.maximum(values, 0))  # a_f, in a basis of their own

    def greatest(w: FloatArray) -> tuple[float, FloatArray]:
        values, vectors = np.linalg.eigh((fields.conj().T * w) @ fields)
        return values[-1], np.abs(fields @ vectors[:, -1]) ** 2

    even, total = np.full(len(k0), 1 / len(k0)), {"type": "eq", "fun": lambda w: w.sum() - 1}
    limits, options = [(0, 1)] * len(k0), {"ftol": 1e-9, "maxiter": 300}
    w = minimize(greatest, even, (), "SLSQP", True, None, None, limits, total, options=options).x
    uniform = (k0[0] * diameter / 2) ** 2 * np.sqrt(1 - tilt_sine**2)
    return decibels(uniform * greatest(w / w.sum())[0])
