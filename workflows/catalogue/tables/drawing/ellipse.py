"""The curve that lies a distance within an ellipse, which is no ellipse itself.

The semi-axes are a > b. An `inset` above b²/a, the radius of the tips, would make loops there. They
are cut off, which leaves the tips pointed.
"""

import math

import numpy as np

from slotcore.constants import ComplexArray

SIDES = 32  # to a quarter; the chords of a 20 mm slot stray by under 4 µm


def inset_quarter(a: float, b: float, inset: float) -> ComplexArray:
    """Points from the tip on +x to the side on +y."""
    pointed = inset * a > b**2
    first = math.asin(math.sqrt(((inset * a / b) ** 2 - b**2) / (a**2 - b**2))) if pointed else 0
    turn = np.linspace(first, np.pi / 2, SIDES + 1)
    normal = b * np.cos(turn) + 1j * a * np.sin(turn)
    return a * np.cos(turn) + 1j * b * np.sin(turn) - inset * normal / np.abs(normal)


def semi_axes(tip: float, side: float, inset: float) -> tuple[float, float]:
    """Of the ellipse whose inset curve reaches so far along x and y."""
    a, b = tip + inset, side + inset
    return (a, b) if inset * a <= b**2 else (b * math.sqrt(1 + tip**2 / (b**2 - inset**2)), b)
