"""The co-polar field over an aperture of slots, with the single slots smoothed away."""

import numpy as np
from scipy.spatial import KDTree

from slotcore.constants import ComplexArray, FloatArray
from slotcore.radiation.pattern import Pattern
from slotcore.radiation.polarization import component, far_field

BLUR = 0.45  # wavelengths; the standard deviation of a Gaussian that hides rows a wavelength apart


def aperture_field(pattern: Pattern, points: ComplexArray) -> ComplexArray:
    """The field at points x + jy [wavelengths], without the phase slope that tilts the beam."""
    dipoles, (u, v) = pattern.dipoles, np.array(pattern.beam)[:, None]
    sources = component(far_field(dipoles.moments, u, v, dipoles.cover), pattern.polarization)
    sources = sources * np.exp(2j * np.pi * (dipoles.x * u + dipoles.y * v))
    places = KDTree(np.column_stack([points.real.ravel(), points.imag.ravel()]))
    others = KDTree(np.column_stack([dipoles.x, dipoles.y]))
    weights = places.sparse_distance_matrix(others, 4 * BLUR, output_type="coo_matrix")
    weights.data = np.exp(-((weights.data / BLUR) ** 2) / 2) / (2 * np.pi * BLUR**2)
    return (weights @ sources).reshape(points.shape)


def polar_field(pattern: Pattern, radius: FloatArray, azimuth: FloatArray) -> ComplexArray:
    """The field [radius, azimuth] on even steps, scaled to unit power and zero mean phase."""
    field = aperture_field(pattern, np.outer(radius, np.exp(1j * azimuth)))
    power = np.average(np.mean(np.abs(field) ** 2, axis=1), weights=radius)
    return field * np.exp(-1j * np.angle(radius @ field.sum(axis=1))) / np.sqrt(power + 1e-300)


def asymmetry(field: ComplexArray, radius: FloatArray) -> float:
    """The rms departure of a `polar_field` from its mean around each circle."""
    return float(np.sqrt(np.average(np.var(field, axis=1), weights=radius)))
