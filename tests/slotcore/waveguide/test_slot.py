"""One longitudinal slot against finite elements, Stevenson's formula and its own invariants."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotcore import Infeasible
from slotcore.antennas.guide_slot import resonant_frequency, resonant_length, solve_slots
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.design.waveguide.closed_form import stevenson
from slotcore.shapes.straight import SlotForm
from tests.slotcore.waveguide.cases import WR90, slot_case
from tests.support import reference

CUT = SlotForm(1.5875e-3, "square", 1.27e-3)


@pytest.mark.parametrize("case", ["A1", "A2", "A3", "A4", "D1", "E1"])
def test_matches_finite_elements(case):
    slot, data = slot_case(case), reference(case)
    frequency = resonant_frequency(*slot)
    assert frequency / 1e9 == pytest.approx(data["derived"]["resonance_ghz"], rel=0.002)
    conductance = solve_slots(*slot, frequency).admittance[0].real
    assert conductance == pytest.approx(data["derived"]["g_at_resonance"], rel=0.015)
    assert resonant_length(*slot[:3], frequency) == pytest.approx(slot[3], rel=1e-6)
    for i in range(0, len(data["s11"]), 4):
        found = solve_slots(*slot, data["frequency_ghz"][i] * 1e9)
        assert abs(found.s11[0] - data["s11"][i]) < 0.006
        assert abs(found.s21[0] - data["s21"][i]) < 0.006


@pytest.mark.parametrize("offset", [1.5e-3, 2.3814e-3, 4e-3])
def test_thin_wall_recovers_stevenson(offset):
    guide, form = replace(WR90, wall_thickness=0), SlotForm(0.5e-3)
    length = resonant_length(guide, form, offset, 9.375e9)
    found = solve_slots(guide, form, offset, length, 9.375e9).admittance[0].real
    formula = stevenson(guide, 9.375e9) * np.sin(np.pi * offset / guide.width) ** 2
    assert found == pytest.approx(formula, rel=0.04)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    ends=st.sampled_from(["square", "round", "elliptical"]),
    wall=st.sampled_from([0, 1e-4, 3e-3]),
    height=st.floats(0.1, 0.49),
    permittivity=st.floats(1, 3),
    offset=st.floats(-0.46, 0.46),
    length=st.floats(0.3, 0.8),
    place=st.floats(1.02, 1.98),
)
def test_power_balances_and_sides_are_alike(
    ends, wall, height, permittivity, offset, length, place
):
    guide = RectangularGuide(0.02, 0.02 * height, wall, permittivity)
    offsets = [0.02 * offset, -0.02 * offset]
    found = solve_slots(
        guide, SlotForm(1e-3, ends, wall), offsets, 0.02 * length, place * guide.band[0]
    )
    assert abs(found.s11) ** 2 + abs(found.s21) ** 2 + found.radiated == pytest.approx(1, abs=2e-5)
    assert found.s11[0] == pytest.approx(found.s11[1], abs=1e-8)
    assert found.moments[0] == pytest.approx(-found.moments[1], abs=1e-8)


@pytest.mark.parametrize("ends", ["square", "round", "elliptical"])
def test_converges_in_functions_and_to_no_wall(ends):
    def resonance(**changes):
        return resonant_frequency(WR90, replace(CUT, ends=ends, **changes), 3e-3, 16e-3)

    assert resonance() == pytest.approx(resonance(size=13), rel=1e-3)
    assert resonance(thickness=1e-7) == pytest.approx(resonance(thickness=0), rel=2e-4)


def test_many_lengths_are_interpolated_faithfully():
    lengths, form = np.linspace(12e-3, 18e-3, 40), replace(CUT, ends="round")
    together = solve_slots(WR90, form, 3e-3, lengths, 9.4e9).s11
    for i in (0, 17, 23):
        alone = solve_slots(WR90, form, 3e-3, lengths[i], 9.4e9).s11[0]
        assert together[i] == pytest.approx(alone, abs=2e-5)


def test_a_slot_on_the_centre_line_has_no_resonance():
    assert solve_slots(WR90, CUT, 0, 15.5e-3, 9.4e9).radiated[0] < 1e-12
    assert np.isnan(resonant_length(WR90, CUT, 0, 9.4e9))
    assert np.isnan(resonant_frequency(WR90, CUT, 1e-4, 15.5e-3))


def test_filled_guide_wavelength():
    guide = RectangularGuide(8.5e-3, 4e-3, permittivity=9.8)
    assert guide.guide_wavelength(10.5e9) == pytest.approx(10.81e-3, abs=5e-6)


@pytest.mark.parametrize(
    ("offset", "length", "frequency", "reason"),
    [
        (3e-3, 15e-3, 6e9, "below the guide's cut-off"),
        (3e-3, 15e-3, 13.2e9, "second mode"),
        (10.7e-3, 15e-3, 9e9, "leaves the broad wall"),
        (3e-3, 5e-3, 9e9, "too wide"),
        (3e-3, 60e-3, 9e9, "longer than"),
    ],
)
def test_refusals(offset, length, frequency, reason):
    with pytest.raises(Infeasible, match=reason):
        solve_slots(WR90, CUT, offset, length, frequency)
