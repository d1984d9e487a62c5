"""The full wave over frequency, against direct solves."""

import pickle

import numpy as np
import pytest

from slotcore.antennas.radial_line import FullWave
from slotcore.constants import decibels
from slotcore.moments.iterative import Iterative
from tests.support import point

CENTRE, SINGLE = 11.85e9, "rlsa.single_layer"


def drawn(model=SINGLE, **fixed):
    return point(model, analysis="full_wave", **fixed).stage("antenna")


def counted(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or method(*given))
    return calls


def assert_as_direct(antenna, frequencies):
    for frequency in frequencies:
        found, exact = antenna.solve(frequency), antenna.antenna.solve(frequency)
        assert decibels(found.gain() / exact.gain()) == pytest.approx(0, abs=0.05)
        assert decibels(antenna.gain(frequency) / exact.gain()) == pytest.approx(0, abs=0.05)
        level = exact.pattern.sidelobe_level()
        assert found.pattern.sidelobe_level() == pytest.approx(level, abs=0.2)
        assert found.s11 == pytest.approx(exact.s11, abs=0.01)


@pytest.mark.slow
def test_a_band_takes_few_solves_and_agrees_with_direct_ones(monkeypatch):
    antenna, solves = drawn(diameter=0.4), counted(monkeypatch, FullWave, "solve")
    frequencies = np.linspace(11.1e9, 12.6e9, 31)
    for frequency in frequencies:
        antenna.solve(frequency)
    assert len(solves) < 20
    assert_as_direct(antenna, frequencies[::5])


def test_a_ringing_rim_is_solved_directly():
    assert_as_direct(drawn(diameter=0.25, rim="reflecting"), [11.3e9, 11.45e9, 12.2e9, 12.5e9])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        (SINGLE, {}),
        (SINGLE, {"diameter": 0.45, "taper_level": 40, "inner_radius": 0.012}),
        (SINGLE, {"diameter": 0.35, "wall_thickness": 5e-4, "loss_tangent": 2e-3}),
        (SINGLE, {"diameter": 0.3, "beam_tilt": 10}),
        (SINGLE, {"diameter": 0.25, "matching_slots": True}),
        ("rlsa.double_layer", {"diameter": 0.4, "beam_tilt": 8}),
        ("rlsa.double_layer", {"diameter": 0.45, "coupling": 8}),
    ],
)
def test_any_frequency_agrees_with_a_direct_solve(model, fixed):
    antenna = drawn(model, **fixed)
    assert_as_direct(antenna, antenna.centre * np.random.default_rng(7).uniform(0.93, 1.07, 10))


def test_a_value_does_not_depend_on_what_was_solved_before():
    first, second = drawn(diameter=0.2), drawn(diameter=0.2)
    first.solve(11.2e9), first.solve(12.7e9)
    np.testing.assert_array_equal(first.solve(12.4e9).moments, second.solve(12.4e9).moments)


@pytest.mark.slow
def test_copies_of_an_antenna_share_their_solves_and_no_others(monkeypatch):
    pickled, other = pickle.dumps(drawn(diameter=0.4)), drawn(diameter=0.4, slot_length_error=1e-4)
    first, solves = pickle.loads(pickled).gain(11.9e9), counted(monkeypatch, FullWave, "solve")
    assert pickle.loads(pickled).gain(11.9e9) == first
    assert not solves
    assert other.gain(11.9e9) != first


def test_a_frequency_near_the_centre_takes_one_solve(monkeypatch):
    antenna, solves = drawn(diameter=0.2), counted(monkeypatch, FullWave, "solve")
    antenna.solve(11.9e9)
    assert len(solves) == 1


@pytest.mark.slow
@pytest.mark.parametrize("diameter", [0.3, 0.6])
def test_the_full_wave_takes_few_iterations_at_any_size(monkeypatch, diameter):
    products = counted(monkeypatch, Iterative, "_apply")
    drawn(diameter=diameter).solve(CENTRE)
    assert 0 < len(products) < 18
