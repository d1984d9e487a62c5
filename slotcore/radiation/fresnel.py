"""Patterns on a sphere of finite radius, as a short antenna range measures them."""

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.radiation.pattern import Pattern

CLEARANCE = 2.0  # wavelengths from the outermost slot; nearer, a slot is no longer a point
BATCH = 64  # directions at a time


def fresnel_field(
    pattern: Pattern, theta: FloatArray, azimuth: float, distance: float
) -> ComplexArray:
    """Horizontal and vertical field [2, theta] at `distance` wavelengths from the origin.

    Each dipole's field is exact, but that it crosses any cover as a ray. The scale
    is that of `Pattern.field`, its limit far away.
    """
    dipoles = pattern.dipoles
    if distance < np.hypot(dipoles.x, dipoles.y).max() + CLEARANCE:
        raise Infeasible(f"the range must clear the aperture's edge by {CLEARANCE:g} wavelengths")
    parts = []
    for angle in np.array_split(theta, len(theta) // BATCH + 1):
        u, v, w = np.sin(angle) * np.cos(azimuth), np.sin(angle) * np.sin(azimuth), np.cos(angle)
        x, y = distance * u[:, None] - dipoles.x, distance * v[:, None] - dipoles.y
        path = np.sqrt(x**2 + y**2 + (distance * w[:, None]) ** 2)
        wave = np.exp(-2j * np.pi * (path - distance)) * (1 + 1 / (2j * np.pi * path))
        wave *= distance / path**2
        moments = dipoles.moments[:, None]
        if dipoles.cover:
            moments = dipoles.cover.passed(moments, x / path, y / path)
        along_x, along_y = distance * w * np.sum(moments * wave, axis=-1)
        normal = np.sum(wave * (x * moments[1] - y * moments[0]), axis=-1)
        # E is along R × M; Ludwig's third definition takes it back to the plate's axes.
        tipped = (along_x * v - along_y * u) / (1 + w) + normal
        parts.append([-along_y - u * tipped, along_x - v * tipped])
    return np.concatenate(parts, axis=1) * np.sqrt(4 * np.pi / pattern.radiated_power)
