"""Batches of dense linear systems."""

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from slotcore.constants import ComplexArray

SMALL = 64  # unknowns; up to here, solving a whole batch again is quicker than keeping factors


class Factored:
    """Matrices [batch, n, n], ready for any number of solves. They may be overwritten."""

    def __init__(self, matrices: ComplexArray) -> None:
        self._small = matrices if matrices.shape[-1] <= SMALL else None
        large = matrices if self._small is None else matrices[:0]
        # LAPACK factors a transpose in place.
        self._factors = [lu_factor(m.T, overwrite_a=True, check_finite=False) for m in large]

    def solve(self, given: ComplexArray) -> ComplexArray:
        if self._small is not None:
            return np.linalg.solve(self._small, given)
        pairs = zip(self._factors, given, strict=True)
        return np.array([lu_solve(f, part, trans=1, check_finite=False) for f, part in pairs])


class Condensed:
    """Symmetric matrices A [batch, n, n], with their first `count` unknowns eliminated.

    `matrix` is the Schur complement A_kk - A_ke A_ee⁻¹ A_ek. For a right-hand side r, the kept
    unknowns x_k see r_k + expandᵀ r_e, and then x_e = expand x_k + A_ee⁻¹ r_e.
    """

    def __init__(self, matrices: ComplexArray, count: int) -> None:
        self.eliminated = Factored(matrices[:, :count, :count].copy())
        self.expand = -self.eliminated.solve(matrices[:, :count, count:])
        self.matrix = matrices[:, count:, count:] + matrices[:, count:, :count] @ self.expand
