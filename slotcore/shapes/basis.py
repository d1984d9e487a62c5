"""Basis functions for the voltage along a narrow slot.

The position along a slot of length L is (L/2) s, with s = cos(angle) in [-1, 1]. Across the slot
every function has the same `Profile`.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from slotcore.constants import FloatArray
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.profile import KNIFE_EDGE, Profile

SlotModel = Literal["converged", "sinusoid"]
CONVERGED_FUNCTIONS = 5


@dataclass(frozen=True)
class Chebyshev:
    """The functions sqrt(1 - s²) U_n(s), which vanish at the ends as the true field does."""

    size: int = CONVERGED_FUNCTIONS
    profile: Profile = KNIFE_EDGE

    def shapes(self, angle: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Values and derivatives by s, each [..., size]."""
        order = np.arange(1, self.size + 1)
        angle = angle[..., None]
        return np.sin(order * angle), -order * np.cos(order * angle) / np.sin(angle)

    def rule(self, count: int) -> tuple[FloatArray, FloatArray]:
        """Angles, and weights for an integral over s."""
        angle = (np.arange(count) + 0.5) * np.pi / count
        return angle, np.sin(angle) * np.pi / count


@dataclass(frozen=True)
class Sinusoid:
    """The single function of Takada (1991), eq. 2-3; `phase` is k0 L / 2.

    The paper's divisor sin(k0 L / 2) only scales the unknown, and is left out.
    """

    phase: float
    profile: Profile = KNIFE_EDGE
    size: int = 1

    def shapes(self, angle: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Values and derivatives by s, each [..., 1]."""
        s = np.cos(angle)[..., None]
        argument = self.phase * (1 - np.abs(s))
        return np.sin(argument), -self.phase * np.sign(s) * np.cos(argument)

    def rule(self, count: int) -> tuple[FloatArray, FloatArray]:
        """Angles, and weights for an integral over s; split at the kink in the centre."""
        nodes, weights = gauss((count + 1) // 2)
        return np.arccos(np.concatenate([nodes, -nodes])), np.tile(weights, 2)


Basis = Chebyshev | Sinusoid


def slot_basis(model: SlotModel, length: float, free_wavenumber: float, profile: Profile) -> Basis:
    """The basis that a slot model puts on a slot of this length."""
    if model == "sinusoid":
        return Sinusoid(free_wavenumber * length / 2, profile)
    return Chebyshev(profile=profile)
