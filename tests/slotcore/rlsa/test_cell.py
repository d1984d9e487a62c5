import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import brentq

from slotcore import Infeasible
from slotcore.antennas.periodic_cell import solve_row
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.design.rlsa.equivalent import series_impedance, three_port
from slotcore.design.rlsa.sets import circular_pair, single_slot
from slotcore.shapes.clearance import periodic_gap
from slotcore.shapes.slots import Slots
from tests.support import reference, reference_row

CELL = Cell(RadialGuide(7.5e-3, 1.48), 12.5e-3)


def resonance(row):
    return brentq(lambda ghz: solve_row(*row, ghz * 1e9).s21.imag, 11, 13.5, xtol=1e-4)


@pytest.mark.parametrize("case", ["B1", "B2", "B3", "B4"])
def test_matches_finite_elements(case):
    data, row = reference(case), reference_row(case)
    solutions = [solve_row(*row, ghz * 1e9) for ghz in data["frequency_ghz"]]
    for name in ("s11", "s21", "s22"):
        assert np.abs([getattr(s, name) for s in solutions] - data[name]).max() < 0.02
    assert resonance(row) == pytest.approx(data["derived"]["s21_phase_zero_ghz"], rel=0.005)


@pytest.mark.parametrize("case", ["B1", "B2"])
def test_the_sinusoid_resonates_three_per_cent_high(case):
    ratio = (
        resonance(reference_row(case, "sinusoid"))
        / reference(case)["derived"]["s21_phase_zero_ghz"]
    )
    assert 1.025 < ratio < 1.035


@given(
    st.integers(0, 10**6),
    st.integers(1, 3),
    st.sampled_from([0, 4e-5, 1e-3]),
    st.sampled_from(["converged", "sinusoid"]),
)
def test_any_set_conserves_power_and_is_reciprocal(seed, count, wall, slot_model):
    uniform = np.random.default_rng(seed).uniform
    slots = Slots.of(
        *uniform(-9e-3, 9e-3, (2, count)), uniform(4e-3, 12e-3, count), 1e-3, uniform(0, 3.2, count)
    )
    cell = Cell(
        RadialGuide(uniform(2e-3, 7e-3), uniform(1, 2.2), wall), uniform(8e-3, 14e-3), slot_model
    )
    assume(periodic_gap(slots, cell.period) > 2e-4)
    row = solve_row(cell, slots, uniform(9e9, 13e9))
    assert abs(row.s11) ** 2 + abs(row.s21) ** 2 + row.radiated == pytest.approx(1, abs=1e-4)
    assert row.s12 == pytest.approx(row.s21, abs=1e-10)


def test_two_periods_solved_as_one_give_the_same():
    one = solve_row(Cell(CELL.guide, 9e-3), single_slot(9e-3, 1e-3, 0.7), 12e9)
    two = solve_row(Cell(CELL.guide, 18e-3), Slots.of(0, [0, 9e-3], 9e-3, 1e-3, 0.7), 12e9)
    assert (two.s11, two.s21) == pytest.approx((one.s11, one.s21), abs=2e-4)


def test_a_vanishing_wall_is_no_wall():
    slots = single_slot(11e-3, 1e-3, 0.8)
    none = solve_row(CELL, slots, 11.6e9).s11
    cells = (Cell(RadialGuide(7.5e-3, 1.48, wall), 12.5e-3) for wall in (1e-6, 1e-8, 1e-10))
    gaps = [abs(solve_row(cell, slots, 11.6e9).s11 - none) for cell in cells]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 1e-4


def test_a_single_slot_is_a_series_element_of_a_lossless_three_port():
    """Exactly so only across the wave: a slanted slot has an odd voltage too."""
    row = solve_row(Cell(CELL.guide, 14e-3), single_slot(11e-3, 1e-3, np.pi / 2), 11.2e9)
    impedance = series_impedance(row.s11)
    assert row.s21 == pytest.approx(2 / (2 + impedance), abs=2e-3)
    matrix = three_port(row.s11)
    np.testing.assert_allclose(matrix @ matrix.conj().T, np.eye(3), atol=1e-12)
    assert abs(matrix[2, 0]) ** 2 == pytest.approx(row.radiated, abs=3e-3)


@pytest.mark.parametrize(
    ("cell", "slots", "reason"),
    [
        (CELL, circular_pair(15e-3, 1e-3, 3e-3, 12.5e-3), "overlap"),
        (CELL, single_slot(13e-3, 1e-3, np.pi / 2), "overlap"),
        (CELL, single_slot(5e-3, 3e-3, 1), "not narrow"),
        (
            Cell(RadialGuide(11e-3, 1.5), 12.5e-3),
            single_slot(9e-3, 1e-3, 1),
            "higher modes.*height",
        ),
        (Cell(CELL.guide, 21e-3), single_slot(9e-3, 1e-3, 1), "higher modes.*angular spacing"),
    ],
)
def test_refuses_outside_its_range(cell, slots, reason):
    with pytest.raises(Infeasible, match=reason):
        solve_row(cell, slots, 12e9)
