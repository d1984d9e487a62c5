from dataclasses import astuple

import numpy as np
import pytest

from slotcore.antennas.periodic_cell import RowMatrices, row_matrices, solve_row
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.design.rlsa.equivalent import fitted_decay, one_row_factors
from slotcore.design.rlsa.rows import like_rows, solve_rows
from slotcore.design.rlsa.sets import circular_pair
from slotcore.design.rlsa.table import row_table
from slotcore.shapes.slots import Slots


def pair(length):
    return circular_pair(length, 1e-3, 4.7125e-3, 12.5e-3)


@pytest.mark.parametrize("wall", [0, 3e-4])
def test_coupled_rows_equal_one_cell_that_holds_them_all(wall):
    cell, slots, spacing = Cell(RadialGuide(7.5e-3, 1.56, wall), 12.5e-3), pair(9.3e-3), 0.019
    matrices = RowMatrices(*(m[None, None] for m in astuple(row_matrices(cell, slots, 12e9))))
    fast = solve_rows(cell, like_rows(slots, spacing, 4), matrices, 12e9)
    # The fast solve averages over how turns line up; a quarter-period stagger does the same.
    x = (spacing * np.arange(4)[:, None] + slots.x).ravel()
    y = (12.5e-3 / 4 * np.arange(4)[:, None] + slots.y).ravel()
    whole = solve_row(cell, Slots.of(x, y, 9.3e-3, 1e-3, np.tile(slots.angle, 4)), 12e9)
    moments = whole.moments()[0]
    assert np.abs(fast.moments.ravel() - moments).max() < 0.015 * np.abs(moments).max()
    assert fast.transmitted[0] == pytest.approx(abs(whole.scattering[0, 1, 0]) ** 2, abs=0.005)
    assert fast.radiated + fast.transmitted + fast.reflected == pytest.approx(1, abs=1e-5)


def test_table_5_1_slow_wave_factor_with_the_thesis_model():
    """Takada (1991), table 5-1: slots of 9.85 mm give ζ = 0.754."""
    cell, spacing = Cell(RadialGuide(7.5e-3, 1.56), 12.5e-3, "sinusoid"), 18.85e-3
    beta = fitted_decay(cell, pair(9.85e-3), 12e9, spacing).imag
    slow_wave = 1 / (beta / (2 * np.pi) + 1 / spacing) / (299792458 / 12e9)  # eq. 4-10
    assert slow_wave == pytest.approx(0.754, abs=0.003)


def test_vanishing_slots_leave_the_wave_alone():
    factors = one_row_factors(Cell(RadialGuide(7.5e-3, 1.56), 12.5e-3), pair(2.5e-3), 12e9)
    assert factors.coupling < 0.01
    assert factors.slow_wave == pytest.approx(1.56**-0.5, rel=1e-3)


def test_table_equals_direct_solves_inside_its_band_and_beyond():
    cell = Cell(RadialGuide(7.5e-3, 1.56, 3.5e-5, 1e-3), 12.5e-3)
    table = row_table(cell, pair, (3e-3, 10.5e-3), 12e9)
    rng = np.random.default_rng(0)
    for length, frequency in zip(
        rng.uniform(3e-3, 10.5e-3, 12), np.linspace(9e9, 15e9, 12), strict=True
    ):
        row = table.at(np.array(length), frequency)
        forward, backward = row.guide_waves[:, 0]
        s21 = 1 - backward @ np.linalg.solve(row.admittance, forward) / 2
        assert s21 == pytest.approx(
            solve_row(cell, pair(length), frequency).scattering[0, 1, 0], abs=2e-4
        )
