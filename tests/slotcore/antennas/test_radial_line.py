"""The whole-aperture solver against finite elements and invariants."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import hankel1, hankel2

from slotcore import Infeasible
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import decibels
from slotcore.moments.direct import Direct
from slotcore.moments.iterative import Iterative
from slotcore.shapes.clearance import narrowest_web
from slotcore.shapes.slots import Slots
from tests.slotcore.cases import scattered, whole_antenna
from tests.support import reference, reference_row

GUIDE, FREQUENCY = RadialGuide(5e-3, 1.5), 12e9


def ring(radius, count, length):
    azimuth = 2 * np.pi * np.arange(count) / count
    place = radius * np.exp(1j * azimuth)
    return Slots.of(place.real, place.imag, length, 1e-3, azimuth + np.pi / 2)


def test_a_whole_antenna_against_finite_elements():
    """Reference H1, over its outward wave; its own error is about 0.02 in S11 and 0.2 dB."""
    data = reference("H1")
    antenna, expected = whole_antenna("H1"), data["ideal_feed"]
    found = [antenna.solve(ghz * 1e9) for ghz in data["frequency_ghz"]]
    for name, figure, tolerance in (
        ("radiated_fraction", lambda r: r.powers.radiated, 0.01),
        ("reflected_fraction", lambda r: r.powers.reflected, 0.01),
        ("rim_fraction", lambda r: r.powers.termination, 0.01),
        ("boresight_gain_dbi", lambda r: decibels(r.gain()), 0.1),
        ("boresight_directivity_dbi", lambda r: decibels(r.pattern.directivity()), 0.05),
    ):
        assert [figure(r) for r in found] == pytest.approx(expected[name], abs=tolerance), name
    assert [r.s11 for r in found] == pytest.approx(np.dot(expected["s11"], [1, 1j]), abs=0.01)
    for response, exact in zip(
        found[::5], np.dot(expected["slot_moments_mm2"], [1, 1j]), strict=True
    ):
        ratio = np.vdot(response.moments, exact) / np.vdot(response.moments, response.moments)
        assert np.abs(ratio * response.moments - exact).max() < 0.02 * np.abs(exact).max()


def test_an_optimised_plate_against_finite_elements():
    """Reference H2, whose own error is about 0.02 in S11 and 0.1 dB."""
    data, antenna = reference("H2"), whole_antenna("H2")
    expected, found = data["ideal_feed"], [antenna.solve(f * 1e9) for f in data["frequency_ghz"]]
    assert narrowest_web(antenna.slots) < 0.55e-3
    gain = [decibels(r.gain()) for r in found]
    assert gain == pytest.approx(expected["boresight_gain_dbi"], abs=0.1)
    radiated = [r.powers.radiated for r in found]
    assert radiated == pytest.approx(expected["radiated_fraction"], abs=0.01)
    assert [r.s11 for r in found] == pytest.approx(np.dot(expected["s11"], [1, 1j]), abs=0.02)


@pytest.mark.parametrize(
    ("feed", "rim"), [("centre", "absorbing"), ("centre", "reflecting"), ("edge", "absorbing")]
)
def test_the_direct_solver_agrees(feed, rim):
    antenna = FullWave(scattered(4, 12), RadialGuide(5e-3, 1.5, 0, 2e-3), 0.17, feed, rim, "x")
    fast, direct = (antenna.solve(FREQUENCY, solver) for solver in (Iterative, Direct))
    assert fast.s11 == pytest.approx(direct.s11, abs=1e-3)
    assert astuple(fast.powers) == pytest.approx(astuple(direct.powers), abs=1e-3)


@pytest.mark.parametrize(("feed", "side"), [("centre", 1), ("edge", -1)])
def test_a_wide_ring_reflects_as_the_finite_element_row(feed, side):
    """Reference B3: one slot in a 0.5 mm wall. The ring's curvature is 1/(kρ), about 2 %."""
    data, (cell, slot) = reference("B3"), reference_row("B3")
    index = len(data["s11"]) // 2
    frequency, count = data["frequency_ghz"][index] * 1e9, 100
    radius = count * cell.period / (2 * np.pi)
    slots = ring(radius, count, slot.length)
    slots = replace(
        slots, width=slot.width.repeat(count), angle=slots.angle - np.pi / 2 + slot.angle
    )
    found = FullWave(slots, cell.guide, 0.5, feed).solve(frequency)
    k = cell.guide.wavenumber(frequency)
    to_ring = (hankel1(0, k * radius) / hankel2(0, k * radius)) ** side
    if feed == "edge":
        to_ring *= hankel1(0, k * 0.25) / hankel2(0, k * 0.25)
    assert abs(found.s11 * to_ring - data["s11"][index]) < 0.03
    assert found.powers.termination == pytest.approx(abs(data["s21"][index]) ** 2, abs=0.03)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    ends=st.sampled_from(
        [("centre", "absorbing"), ("centre", "reflecting"), ("edge", "absorbing")]
    ),
    wall=st.sampled_from([0, 4e-4]),
    loss=st.sampled_from([0, 2e-3]),
    frequency=st.floats(9e9, 15e9),
    outline=st.sampled_from(["square", "round", "elliptical"]),
)
def test_powers_sum_to_the_input(seed, ends, wall, loss, frequency, outline):
    slots = replace(slots := scattered(seed), width=np.full(len(slots), 6e-4))
    found = FullWave(
        slots, RadialGuide(5e-3, 1.5, wall, loss), 0.17, *ends, slot_ends=outline
    ).solve(frequency)
    powers = [
        found.powers.radiated,
        found.powers.reflected,
        found.powers.termination,
        found.powers.dielectric,
    ]
    assert min(powers) >= 0
    assert sum(powers) == pytest.approx(1, abs=1e-3)


def test_idle_slots_leave_the_bare_guide():
    guide, idle = replace(GUIDE, loss_tangent=2e-3), ring(0.03, 3, 1.2e-3)
    k = guide.wavenumber(FREQUENCY)
    walled = FullWave(idle, guide, 0.2, rim="reflecting").solve(FREQUENCY)
    assert walled.s11 == pytest.approx(-hankel2(0, k * 0.1) / hankel1(0, k * 0.1), abs=1e-3)
    for feed in ("centre", "edge"):
        found = FullWave(idle, guide, 0.2, feed).solve(FREQUENCY)
        assert found.powers.dielectric == pytest.approx(1 - np.exp(0.2 * k.imag), abs=1e-4)


def test_a_wall_behind_a_ring_equals_the_cascade_of_their_reflections():
    slots = ring(0.07, 45, 0.009)  # so many that only the symmetric wave travels
    open_, inward = (
        FullWave(slots, GUIDE, 0.2, feed).solve(FREQUENCY) for feed in ("centre", "edge")
    )
    walled = FullWave(slots, GUIDE, 0.2, rim="reflecting").solve(FREQUENCY)
    assert inward.powers.termination == pytest.approx(
        open_.powers.termination, abs=2e-3
    )  # reciprocity
    echo = open_.powers.termination / abs(1 + inward.s11)
    assert abs(walled.s11 - open_.s11) == pytest.approx(echo, abs=2e-3)


def test_turning_and_mirroring_the_plate_turns_and_mirrors_the_beam():
    slots = scattered(3)
    turned = replace(slots, x=-slots.y, y=slots.x, angle=slots.angle + np.pi / 2)

    def gain(slots, polarization, beam):
        return FullWave(slots, GUIDE, 0.17, polarization=polarization, beam=beam).solve(12e9).gain()

    assert gain(turned, "y", (0, 0.3)) == pytest.approx(gain(slots, "x", (0.3, 0)), rel=2e-3)
    left = gain(slots.mirrored(), "left", (0.1, -0.2))
    assert left == pytest.approx(gain(slots, "right", (0.1, 0.2)), rel=2e-3)


def test_one_slot():
    found = FullWave(ring(0.05, 1, 0.011), GUIDE, 0.2).solve(FREQUENCY)
    assert found.polarization == "x"
    assert 3 < found.pattern.directivity() < 3.28  # between a short and a half-wave slot


@pytest.mark.parametrize(
    ("slots", "options", "reason"),
    [
        (ring(0.02, 30, 0.01), {}, "slots overlap: numbers 1 and 2"),
        (ring(0.001, 1, 0.01), {}, "of the centre"),
        (ring(0.05, 2, 0.03), {}, "longer than the wavelength"),
        (ring(0.1, 2, 0.01), {}, "cross the rim"),
        (Slots.of(0.05, 0, 0.01, 0.006, 0), {}, "not narrow"),
        (ring(0.05, 2, 0.01), {"feed": "edge", "rim": "reflecting"}, "cannot also reflect"),
    ],
)
def test_what_the_model_cannot_solve_is_refused(slots, options, reason):
    with pytest.raises(Infeasible, match=reason):
        FullWave(slots, GUIDE, 0.2, **options).solve(FREQUENCY)
