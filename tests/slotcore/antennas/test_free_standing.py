"""Guides that stand free: finite elements, El Misilmani's gains, and the space's invariants."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from slotcore import Infeasible
from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.vias import Vias
from slotcore.constants import decibels
from slotcore.design.waveguide.closed_form import uniform_offset
from slotcore.materials import Layer
from slotcore.numerics.quadrature import gauss
from slotcore.regions import tube_section
from tests.slotcore.cases import WR90, WR284, line_case, table
from tests.support import reference

FORM = WR90.form(1.5875e-3)


def gains_round(response, degrees):
    pattern = replace(response, beam=(0.0, 0.0)).pattern
    return 10 * np.log10(pattern.around(np.radians(degrees)) * response.powers.radiated)


def mean_directivity(response):
    nodes, weights = gauss(120)
    u, azimuth = np.meshgrid(2 * nodes - 1, np.arange(32) * np.pi / 16)
    radius = np.sqrt(1 - u**2)
    angles = np.arccos(radius * np.cos(azimuth)), np.arctan2(radius * np.sin(azimuth), u)
    directivity = np.sum(np.abs(response.pattern.on_sphere(*angles)) ** 2, axis=0)
    return np.mean(directivity @ weights)


@pytest.mark.parametrize(
    ("case", "in_resonance", "in_s", "in_gain"),
    [("M1", 0.06, 0.001, 0.03), ("M2", 0.05, 0.002, 0.05)],
)
def test_a_slot_matches_finite_elements(case, in_resonance, in_s, in_gain):
    array, data = line_case(case), reference(case)
    found = [array.solution(f * 1e9).scattering[0, :, 0] for f in data["frequency_ghz"][::2]]
    assert np.abs(np.transpose(found) - [data["s11"][::2], data["s21"][::2]]).max() < in_s

    def susceptance(ghz):
        return (1 / (1 + array.solution(ghz * 1e9).scattering[0, 0, 0])).imag

    expected = data["derived"]["resonance_ghz"]
    found = brentq(susceptance, 0.98 * expected, 1.02 * expected, xtol=1e-5)
    assert abs(found / expected - 1) * 100 < in_resonance
    response = array.solve(data["geometry"]["pattern_ghz"] * 1e9)
    round_it = gains_round(response, data["azimuth_deg"])
    assert round_it == pytest.approx(data["realised_gain_dbi"], abs=in_gain)
    voltage = data["derived"]["centre_voltage_v"]
    assert response.peak_field == pytest.approx(voltage / array.form.width, rel=0.01)


def test_a_short_omnidirectional_stick_matches_finite_elements():
    """The reference is 70 mm long and has end caps, where the model's tube is endless."""
    array, data = line_case("M3"), reference("M3")
    found = [array.solve(f * 1e9).s11 for f in data["frequency_ghz"][::4]]
    assert found == pytest.approx(data["s11"][::4], abs=0.009)
    round_it = gains_round(array.solve(9.375e9), data["azimuth_deg"])
    assert round_it == pytest.approx(data["realised_gain_dbi"], abs=0.25)


@pytest.mark.parametrize(("number", "gain"), [(0, 16.6), (1, 16.1), (2, 16), (3, 15.3), (4, 15)])
def test_the_papers_gains(number, gain):
    """El Misilmani (2015): the uniform array, and Tables 1 to 4."""
    offsets = table(number)[2] if number else np.full(10, uniform_offset(WR284, 10, 3e9))
    form, quarter = WR284.form(5e-3, "elliptical"), WR284.guide_wavelength(3e9) / 4
    array = LinearArray.resonant(WR284, form, offsets, 54.25e-3, 3e9, quarter).in_space(True, 1)
    assert decibels(array.solve(3e9).gain()) == pytest.approx(gain, abs=0.4)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), height=st.sampled_from([2e-3, 0.01]), loaded=st.booleans())
def test_the_far_field_carries_what_the_ports_lose(seed, height, loaded):
    """Slots anywhere in either wall, up to the side walls and many wavelengths apart."""
    rng, guide = np.random.default_rng(seed), replace(WR90, height=height)
    x = np.cumsum([0, *rng.uniform(0.02, 0.1, 3)])
    slots = FORM.slots(x, rng.uniform(-0.0105, 0.0105, 4), rng.uniform(0.012, 0.018, 4))
    short, walls = None if loaded else x[-1] + 0.011, np.r_[1, rng.choice([1, -1], 3)]
    response = LinearArray(guide, FORM, slots, short, walls, free=True).solve(
        rng.uniform(7e9, 13e9)
    )
    assert sum(astuple(response.powers)) == pytest.approx(1, abs=1e-4)
    assert mean_directivity(response) == pytest.approx(1, abs=3e-3)


def test_twins_in_two_walls_radiate_alike_before_and_behind():
    line = LinearArray.resonant(WR90, FORM, np.full(3, 2.5e-3), 0.0155, 9.4e9, 0.011)
    found = line.in_space(True, 2).solve(9.4e9)
    top, bottom = found.moments.reshape(-1, 2).T
    assert bottom == pytest.approx(-top, rel=1e-4)
    assert found.pattern.back_lobe() == pytest.approx(0, abs=1e-3)
    assert mean_directivity(found) == pytest.approx(1, abs=3e-4)


def test_rolling_the_guide_over_turns_its_pattern():
    upright = line_case("M1")
    rolled = replace(upright, slots=upright.slots.mirrored(), walls=-1)
    degrees = np.arange(0, 360, 15)
    first, second = (array.solve(9.3e9) for array in (upright, rolled))
    assert second.s11 == pytest.approx(first.s11, abs=1e-6)
    assert gains_round(second, degrees + 180) == pytest.approx(
        gains_round(first, degrees), abs=1e-3
    )


def test_the_section_has_no_false_resonance():
    """The optical theorem, where the tube's interior would resonate."""
    outline = tube_section._Outline(0.5, 8.0)
    near, far = outline.solve(np.pi * np.hypot(1, 2), travels=True)
    assert 0.5 - np.diag(near[0]).imag == pytest.approx(np.sum(np.abs(far) ** 2, axis=0), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"slots": FORM.slots(0, 3e-3, 0.015, 0.2)}, "tilted slot"),
        ({"guide": replace(WR90, cover=(Layer(1e-3, 3),))}, "cover"),
        ({"guide": replace(WR90, vias=Vias(1e-3, 2e-3))}, "vias"),
        (
            {"guide": replace(WR90, wall_thickness=0), "slots": FORM.slots(0, 0.0106, 0.015)},
            "corner",
        ),
        ({"free": False, "walls": -1}, "exterior: free"),
    ],
)
def test_what_cannot_stand_free_is_refused(changes, message):
    with pytest.raises(Infeasible, match=message):
        replace(line_case("M1"), **changes).solve(9.3e9)
