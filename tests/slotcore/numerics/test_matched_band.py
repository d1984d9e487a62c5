"""The search for a matched band, on curves whose edges are known."""

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.numerics.matched_band import MATCHED, matched_band

STEP = 1e8


def search(reflection, start=10e9):
    return matched_band(lambda f: np.atleast_1d(reflection(f)) + 0j, start, STEP)


def within(low, high, value):
    def reflection(frequency):
        if not low <= frequency <= high:
            raise Infeasible("the guide has other modes")
        return value(frequency)

    return reflection


@pytest.mark.parametrize("start", [9e9, 10e9, 10.3e9])
def test_the_nearest_band_is_found(start):
    edges = [edge.frequency for edge in search(lambda f: f / 1e9 - 10, start)]
    assert edges == pytest.approx(1e9 * (10 + MATCHED * np.array([-1, 1])), abs=1e5)


def test_the_worst_driven_port_ends_the_band():
    lower, upper = search(lambda f: [f / 1e9 - 10.1, np.nan, f / 1e9 - 9.9])
    assert upper.frequency - lower.frequency == pytest.approx(1e9 * (2 * MATCHED - 0.2), abs=1e5)


@pytest.mark.parametrize("place", np.linspace(0.1, 0.9, 9))
@pytest.mark.parametrize("background", [0, 0.2, 0.2j, -0.2, -0.2j])
@pytest.mark.parametrize("delay", [0, 1e-9])
def test_a_mismatch_between_two_steps_ends_the_band(place, background, delay):
    """A resonance a sixth of a step wide, which no sample on the steps need show."""
    centre = 10e9 + (3 + place) * STEP

    def reflection(f):
        resonance = 0.7 / (1 + 12j * (f - centre) / STEP)
        return (background + resonance) * np.exp(-2j * np.pi * f * delay)

    fine = np.arange(10e9, 11e9, 1e5)
    first = fine[np.argmax(np.abs(reflection(fine)) > MATCHED)]
    assert search(reflection)[1].frequency == pytest.approx(first, abs=1e6)


def test_a_match_with_no_end_is_given_up():
    calls = []
    lower, upper = search(lambda f: calls.append(f) or 0.1)
    assert np.isnan([lower.frequency, upper.frequency]).all()
    assert (
        "below -10 dB down to 5.6 GHz, and a step further the search is over 45%" in lower.problem
    )
    assert "up to 14.4 GHz" in upper.problem
    assert len(calls) == 89


def test_a_match_that_outlasts_the_model_keeps_its_other_edge():
    lower, upper = search(within(0, 10.05e9, lambda f: f / 1e9 - 10))
    assert lower.frequency == pytest.approx(1e9 * (10 - MATCHED), abs=1e5)
    assert np.isnan(upper.frequency)
    assert upper.problem.endswith("up to 10 GHz, and a step further the guide has other modes")


@pytest.mark.parametrize(
    ("high", "problem"),
    [(10.5e9, "no band of S11 below -10 dB lies nearby"), (1e9, "the guide has other modes")],
)
def test_no_match_says_why(high, problem):
    for edge in search(within(0, high, lambda f: 0.5)):
        assert np.isnan(edge.frequency)
        assert edge.problem == problem
