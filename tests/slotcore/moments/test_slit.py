"""The endless slit against its exact limits, and against finite differences."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from slotcore.moments.slit import Side, excess_capacitance, polarizability

AIR = Side(1, np.inf)


def test_exact_limits():
    """By conformal maps: π/16 in a thin wall and 1/2π in a thick one; 2ε/(ε + 1) with a filling."""
    assert polarizability(0, AIR, AIR) == pytest.approx(np.pi / 16)
    assert polarizability(1e-7, AIR, AIR) == pytest.approx(np.pi / 16, rel=1e-5)
    assert polarizability(5, AIR, AIR) == pytest.approx(1 / (2 * np.pi), rel=1e-5)
    assert polarizability(0, Side(3, np.inf), AIR) == pytest.approx(1.5 * np.pi / 16)


def test_a_distant_floor_acts_by_the_dipoles_images():
    """They are 2nd apart, so that 1/α gains (4/π) Σ 2 / (2nd)², which is π / 3d² ÷ 4."""
    gained = 1 / polarizability(0, Side(1, 10), AIR) - 16 / np.pi
    assert gained == pytest.approx(np.pi / 1200, rel=2e-3)


def test_only_a_filling_beside_a_thick_wall_or_a_floor_has_an_excess():
    assert not excess_capacitance(0.3, Side(1, 1), AIR).any()
    assert abs(excess_capacitance(0, Side(3, np.inf), AIR)) < 1e-12
    assert (
        excess_capacitance(0.3, Side(3, 1), AIR).sum()
        > excess_capacitance(0.3, Side(3, np.inf), AIR).sum()
        > 0
    )


def finite_differences(thickness, permittivity, depth):
    """α from the dipole's own energy, on half of the slit and a mesh graded towards its edges."""

    def graded(*stops):
        t = (1 - np.cos(np.linspace(0, np.pi, 61)[1:])) / 2
        t = t**2 / (t**2 + (1 - t) ** 2)
        return np.r_[stops[0], *(a + (b - a) * t for a, b in pairwise(stops))]

    y, z = graded(0, 0.5, 2, 30), graded(-depth, 0, thickness, 2, 30)
    middle = (z[1:] + z[:-1]) / 2

    def line(nodes, weight):
        step, change = np.diff(nodes), sparse.eye(len(nodes), format="csr")
        change = change[1:] - change[:-1]
        return change.T @ sparse.diags(weight / step) @ change, sparse.diags(
            abs(change).T @ (weight * step) / 2
        )

    (dy, my), (dz, mz) = line(y, 1), line(z, np.where(middle < 0, permittivity, 1))
    matrix = (sparse.kron(dy, mz) + sparse.kron(my, dz)).tocsr()
    metal = (y[:, None] >= 0.5) & (z >= 0) & (z <= thickness) | (z == -depth) | (z == 30)
    drive, free = np.outer(my.diagonal(), z == 0).ravel(), ~metal.ravel()
    return 2 * permittivity * drive[free] @ spsolve(matrix[free][:, free], drive[free])


@pytest.mark.parametrize(("thickness", "permittivity", "depth"), [(0.29, 3, 1.06), (0.07, 6, 1.5)])
def test_a_board_against_finite_differences(thickness, permittivity, depth):
    found = polarizability(thickness, Side(permittivity, depth), AIR)
    assert found == pytest.approx(finite_differences(thickness, permittivity, depth), rel=3e-3)
