"""Linear arrays: the closed form against its paper, Elliott's design, and the analysis."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotcore import Infeasible
from slotcore.antennas.guide_slot import solve_slots
from slotcore.antennas.linear_array import LinearArray
from slotcore.constants import FREE_IMPEDANCE, wavenumber
from slotcore.design.waveguide import closed_form
from slotcore.design.waveguide.elliott import elliott
from slotcore.kernels.parallel import exterior_matrix
from slotcore.radiation.fan_beam import FanBeam
from slotcore.radiation.tapers import line_taper
from slotcore.shapes.straight import SlotForm
from slotcore.waveguide.interior import Interior
from slotcore.waveguide.row import row_network
from tests.slotcore.waveguide.cases import WR90, WR284, guide_of, table
from tests.support import reference

ELLIPSE, SQUARE = SlotForm(5e-3, "elliptical", 2.032e-3), SlotForm(1.5875e-3, "square", 1.27e-3)
QUARTER = WR284.guide_wavelength(3e9) / 4


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_closed_form_gives_the_papers_tables(number):
    frequency, weights, printed = table(number)
    wanted = closed_form.conductances(weights, "amplitude")
    found = closed_form.offsets(WR284, ELLIPSE, wanted, frequency)
    assert found == pytest.approx(printed, abs=0.025e-3)


def test_the_uniform_offset_is_not_the_printed_one():
    """El Misilmani (2015) prints 7.7 mm. Its eq. 2 swaps the root and the arcsine; we do not."""
    ratio = WR284.guide_wavelength(3e9) * wavenumber(3e9) / (2 * np.pi)
    slot = (np.cos(0.464 * np.pi / ratio) - np.cos(0.464 * np.pi)) ** 2
    share, scale = 1 / (10 * 2.09 * WR284.width / WR284.height * ratio * slot), WR284.width / np.pi
    found = closed_form.uniform_offset(WR284, 10, 3e9)
    assert found == pytest.approx(scale * np.arcsin(np.sqrt(share)), rel=1e-6)
    assert found - 7.7e-3 == pytest.approx(0.09e-3, abs=5e-6)  # our miss, as the manual gives it


def test_offsets_follow_stevensons_formula():
    offsets = closed_form.offsets(WR90, SQUARE, closed_form.conductances(np.ones(13)), 10.3e9)
    ratio = WR90.guide_wavelength(10.3e9) * wavenumber(10.3e9) / (2 * np.pi)
    back = (
        2.09 * 2.25 * ratio * (np.cos(np.pi / 2 / ratio) * np.sin(np.pi * offsets / 0.02286)) ** 2
    )
    assert back == pytest.approx(1 / 13)
    assert closed_form.stevenson(WR90, 10.3e9) * np.sin(
        np.pi * offsets / 0.02286
    ) ** 2 == pytest.approx(back)


@pytest.mark.parametrize("level", [20, 27, 35])
@pytest.mark.parametrize("taper", ["chebyshev", "taylor", "taylor_one_parameter"])
def test_elliott_reaches_the_level_asked(taper, level):
    weights = line_taper(taper, 10, level)
    response = elliott(WR284, ELLIPSE, weights, 3e9, QUARTER).solve(3e9)
    assert FanBeam(response.pattern).sidelobe_level() == pytest.approx(-level, abs=1)
    assert abs(response.s11) < 10 ** (-25 / 20)
    assert response.moments / response.moments[0] == pytest.approx(weights, rel=1e-3)


def printed_beam(number):
    array = LinearArray.resonant(WR284, ELLIPSE, table(number)[2], 54.25e-3, 3e9, QUARTER)
    return FanBeam(array.solve(3e9).pattern)


@pytest.mark.parametrize(("number", "beamwidth"), [(1, 8.4), (2, 8.5), (3, 10), (4, 11.1)])
def test_the_papers_beamwidths(number, beamwidth):
    assert printed_beam(number).beamwidth() == pytest.approx(beamwidth, abs=0.4)


@pytest.mark.parametrize("number", [1, 2])
def test_the_papers_20_db_designs(number):
    """In its deeper designs the first sidelobe is a shoulder: see docs/validation/waveguide.md."""
    assert printed_beam(number).sidelobe_level() == pytest.approx(-20, abs=1.5)


def test_analysis_matches_finite_elements():
    data = reference("F1")
    g = data["geometry"]
    x = np.arange(3) * g["spacing_mm"] / 1e3
    slots = SQUARE.slots(x, np.array(g["offsets_mm"]) / 1e3, np.array(g["lengths_mm"]) / 1e3)
    array = LinearArray(guide_of(g), SQUARE, slots, x[-1] + g["short_beyond_last_centre_mm"] / 1e3)
    found = [array.solve(f * 1e9).s11 for f in data["frequency_ghz"]]
    assert found == pytest.approx(data["s11"], abs=0.01)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), ends=st.sampled_from(["square", "round", "elliptical"]))
def test_power_balances_with_the_far_field(seed, ends):
    rng, form = np.random.default_rng(seed), replace(SQUARE, ends=ends)
    x, y = np.cumsum(rng.uniform(0.01, 0.04, 4)), rng.uniform(1e-3, 1e-2, 4) * [1, -1, 1, -1]
    array = LinearArray(WR90, form, form.slots(x, y, rng.uniform(0.012, 0.018, 4)), x[-1] + 0.01)
    response = array.solve(frequency := rng.uniform(7e9, 13e9))
    assert abs(response.s11) ** 2 + response.powers.radiated == pytest.approx(1, abs=1e-4)
    watts = (wavenumber(frequency) / (2 * np.pi)) ** 2 / FREE_IMPEDANCE
    assert watts * response.pattern.radiated_power == pytest.approx(
        response.powers.radiated, rel=2e-3
    )


def test_a_row_is_reciprocal_and_one_slot_is_the_lone_slot():
    def scattering(slots):
        network = row_network(Interior(WR90, SQUARE, 9.4e9, 0.016), slots)
        return network.solve(exterior_matrix(SQUARE, slots, wavenumber(9.4e9)))[1]

    s = scattering(SQUARE.slots([0, 0.012, 0.06], [3e-3, -5e-3, 1e-3], [0.015, 0.016, 0.014]))
    assert s[0, 1] == pytest.approx(s[1, 0], abs=1e-9)
    lone = solve_slots(WR90, SQUARE, 3e-3, 0.016, 9.4e9)
    assert scattering(SQUARE.slots(0, 3e-3, 0.016))[:, 0] == pytest.approx([*lone.s11, *lone.s21])


def test_a_conductance_out_of_reach_is_refused():
    with pytest.raises(Infeasible, match="out of reach"):
        closed_form.offsets(WR90, SQUARE, np.full(2, 0.5), 12e9)
    with pytest.raises(Infeasible, match="out of reach"):
        elliott(WR90, SQUARE, line_taper("chebyshev", 4, 25), 12e9, WR90.guide_wavelength(12e9) / 4)


def test_slots_that_meet_are_refused():
    with pytest.raises(Infeasible, match="slots 1 and 2 overlap"):
        LinearArray(WR90, SQUARE, SQUARE.slots([0, 0.01], [2e-3, 3e-3], 0.015), 0.03).solve(9e9)
    with pytest.raises(Infeasible, match="runs into the short"):
        LinearArray(WR90, SQUARE, SQUARE.slots(0, 2e-3, 0.015), 0.007).solve(9e9)


def test_a_hopeless_taper_is_given_up_early(monkeypatch):
    solve, calls = LinearArray.solve, []
    monkeypatch.setattr(LinearArray, "solve", lambda *given: calls.append(1) or solve(*given))
    with pytest.raises(Infeasible, match="milder taper"):
        elliott(WR90, SQUARE, line_taper("binomial", 30, 0), 9.375e9, 0.01119)
    assert len(calls) < 30
