"""The reaction between magnetic currents, in mixed potentials.

    jωμ Y_ij = ∬ div M_i div M'_j G - k² ∬ (M_ix M'_jx G_xx + M_iy M'_jy G_yy)

Every admittance between two slots is this integral; only the kernels G differ. It is Galerkin's
form of -∬ M_i·H(M_j), as in Takada (1991), §2-2, with the derivatives moved onto the currents.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, Values
from slotcore.currents import Currents


class Potentials(NamedTuple):
    """Values of the kernels G, G_xx and G_yy, and k. Kernels that are alike share one array."""

    scalar: Values
    xx: Values
    yy: Values
    wavenumber: complex

    @classmethod
    def alike(cls, green: Values, wavenumber: complex) -> "Potentials":
        """Of a space with one filling and no side walls."""
        return cls(green, green, green, wavenumber)

    def map(self, linear: Callable[[Values], Values]) -> "Potentials":
        """Sum or interpolate the kernels, each distinct one once."""
        scalar = linear(self.scalar)
        xx = scalar if self.xx is self.scalar else linear(self.xx)
        return Potentials(
            scalar, xx, xx if self.yy is self.xx else linear(self.yy), self.wavenumber
        )


Kernel = Callable[[FloatArray], Potentials]  # of distance alone, so G_xx is G_yy


def reaction(first: Currents, second: Currents, green: Potentials) -> ComplexArray:
    """jωμ Y [pair, i, j] of paired slots, from kernels [pair, point, point] that are smooth."""
    total = _tested(first.charge, green.scalar, second.charge) + 0j
    for m, n in product(range(first.axes.shape[1]), range(second.axes.shape[1])):
        u, v = first.axes[:, m, None, None], second.axes[:, n, None, None]
        xx, yy = u.real * v.real, u.imag * v.imag
        parts = [(xx + yy, green.xx)] if green.xx is green.yy else [(xx, green.xx), (yy, green.yy)]
        for share, kernel in parts:
            if share.any():
                tested = _tested(first.current[:, m], kernel, second.current[:, n])
                total -= green.wavenumber**2 * share * tested
    return total


def _tested(left: FloatArray, green: Values, right: FloatArray) -> Values:
    """leftᵀ green right, in real arithmetic."""
    if np.isrealobj(green):
        return left.mT @ green @ right
    half = (left.mT @ np.ascontiguousarray(green).view(float)).view(complex).mT.copy()
    return (right.mT @ half.view(float)).view(complex).mT
