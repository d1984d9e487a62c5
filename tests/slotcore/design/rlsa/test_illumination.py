import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotcore.design.rlsa.illumination import amplitude_of, ideal_sidelobe_level, illumination
from slotcore.radiation.tapers import hansen

RADIUS = np.linspace(0.03, 0.3, 2000)


def coupling_profile(radius, limit, taper, level):
    return illumination(radius, limit, taper, level, 0.02)[1]


def termination_loss(radius, coupling):
    """Fraction of the power that passes the last slots, in the continuous model."""
    return float(np.exp(-2 * np.trapezoid(coupling, radius)))


def test_uniform_illumination_is_equation_4_3():
    coupling = coupling_profile(RADIUS, 20, "uniform", 0)
    np.testing.assert_allclose(coupling, RADIUS / (0.3 / 20 + 0.09 - RADIUS**2))
    assert termination_loss(RADIUS, coupling) == pytest.approx(0.144, abs=5e-4)


@given(st.floats(3, 40), st.floats(17.6, 40))
def test_coupling_lights_the_taper_and_just_reaches_its_limit(limit, level):
    coupling = coupling_profile(RADIUS, limit, "hansen", level)
    ratio = amplitude_of(RADIUS, coupling) / hansen(RADIUS / 0.3, level)
    assert np.ptp(ratio) < 1e-4 * ratio.mean()
    assert coupling.max() == pytest.approx(limit)


@given(st.floats(3, 40), st.integers(0, 99))
def test_no_small_change_beats_the_maximum_gain_coupling(limit, seed):
    def gain(coupling):
        return np.trapezoid(amplitude_of(RADIUS, coupling) * RADIUS, RADIUS)

    best = coupling_profile(RADIUS, limit, "max_gain", 0)
    wobble = np.polynomial.Chebyshev(np.random.default_rng(seed).normal(0, 0.05, 5), [0.03, 0.3])
    assert gain(best) >= gain(np.minimum(best * np.exp(wobble(RADIUS)), limit)) - 1e-9
    assert gain(best) > gain(coupling_profile(RADIUS, limit, "uniform", 0))


@settings(max_examples=10)
@given(st.floats(0.2, 0.45), st.floats(8, 30), st.floats(18, 24))
def test_a_synthesized_taper_holds_its_level_on_the_annulus(outer, limit, level):
    radius = np.linspace(0.025, outer, 400)
    amplitude, coupling = illumination(radius, limit, "synthesized", level, 0.02)
    assert ideal_sidelobe_level(radius, amplitude) < -level - 0.5
    assert (
        np.ptp(amplitude_of(radius, coupling) / amplitude)
        < 1e-2 * amplitude_of(radius, coupling)[0]
    )
    assert coupling.max() == pytest.approx(limit)


def test_a_synthesized_taper_has_more_gain_than_taylors_of_its_sidelobes():
    def figures(taper, level):
        amplitude, coupling = illumination(RADIUS, 10, taper, level, 0.02)
        gain = np.trapezoid(amplitude_of(RADIUS, coupling) * RADIUS, RADIUS)
        return ideal_sidelobe_level(RADIUS, amplitude), gain

    own, taylor = figures("synthesized", 20), figures("taylor", 23.5)
    assert own[0] < taylor[0]
    assert own[1] > taylor[1]


@given(st.floats(0.08, 0.5), st.floats(3, 40), st.floats(17.6, 45), st.floats(0.015, 0.025))
def test_rounding_does_not_steer_a_synthesized_taper(outer, limit, level, pitch):
    radius = np.linspace(0.027, outer, 100)
    first, second = (
        illumination(radius * scale, limit, "synthesized", level, pitch)[0]
        for scale in (1, 1 + 1e-13)
    )
    np.testing.assert_allclose(first, second, rtol=3e-4)
