"""Rows of plated holes that stand for a guide's side walls in a board.

TE10 is a plane wave that bounces between the rows. A row reflects it as a solid wall a little
further in would, and lets the rest through. Both follow from the row's scattering at cut-off,
by line sources within each via that cancel E_z on its surface. A row of sources has the field

    G = Σ_n cos(2πnx / p) exp(-γ_n |y|) / (2 γ_n p),    γ_n² = (2πn / p)² - k².
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slotcore.errors import Infeasible

SOURCES, DEPTH = 24, 0.6  # in each via, and their circle's share of its radius
ORDERS = np.arange(1, 25)[:, None, None]  # beyond which the terms are the static ones
WIDEST_PITCH = 0.25  # wavelengths in the board; at about a half, the rows stop the wave
MOST_LEAK = 0.05  # of the power, in a guide wavelength


@dataclass(frozen=True)
class Vias:
    """Their diameter, and their pitch along a row."""

    diameter: float
    pitch: float

    def __post_init__(self) -> None:
        if self.pitch <= self.diameter:
            raise Infeasible("the vias run into each other: via_pitch must exceed via_diameter")

    def recess(self, width: float) -> float:
        """How far a row's centres lie behind the solid wall of a guide of this width."""
        return float(np.angle(-_reflection(self, width)) * width / (2 * np.pi))

    def solid_width(self, span: float) -> float:
        """Of the guide that has the cut-off of two rows whose centres lie `span` apart."""
        if self.pitch > span / 2 or self.diameter > span / 3:
            raise Infeasible(
                "the vias are too coarse to be walls: via_pitch must be under half of "
                "guide_width, and via_diameter under a third"
            )
        width = span
        for _ in range(5):
            width = span - 2 * self.recess(width)
        return width

    def leakage(self, width: float, beta: float) -> float:
        """The share of the power that a metre loses, in which it meets π / β width² rows."""
        return float((1 - abs(_reflection(self, width)) ** 2) * np.pi / (beta * width**2))

    def require(self, width: float, beta: float) -> None:
        widest = WIDEST_PITCH * 2 * np.pi / np.hypot(beta, np.pi / width)
        if self.pitch > widest:
            raise Infeasible(
                f"the vias are too far apart to be walls: via_pitch may be at most "
                f"{widest * 1e3:.3g} mm, a quarter of a wavelength in the board"
            )
        if (leak := self.leakage(width, beta) * 2 * np.pi / beta) > MOST_LEAK:
            raise Infeasible(
                f"the via rows leak {min(leak, 1):.0%} of the power in each guide wavelength: "
                "make via_pitch at most twice via_diameter, and work further above cut-off"
            )


@lru_cache(maxsize=256)
def _reflection(vias: Vias, width: float) -> complex:
    """Of exp(-jky), at the row's centres; k is the guide's cut-off. Lengths are in pitches."""
    k, radius = np.pi * vias.pitch / width, vias.diameter / 2 / vias.pitch
    surface = radius * np.exp(1j * np.pi * np.arange(2 * SOURCES) / SOURCES)
    sources = DEPTH * surface[::2]
    apart = surface[:, None] - sources
    x, y = 2 * np.pi * apart.real, np.abs(apart.imag)
    static, rate = 2 * np.pi * ORDERS, np.sqrt((2 * np.pi * ORDERS) ** 2 - k**2)
    rest = np.cos(ORDERS * x) * (np.exp(-rate * y) / rate - np.exp(-static * y) / static)
    green = np.exp(-1j * k * y) / (2j * k) + rest.sum(axis=0)
    green -= np.log(np.abs(1 - np.exp(1j * x - 2 * np.pi * y))) / (2 * np.pi)
    strengths = np.linalg.lstsq(green, -np.exp(-1j * k * surface.imag))[0]
    return complex(strengths @ np.exp(-1j * k * sources.imag) / (2j * k))
