import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotcore.design.rlsa.illumination import amplitude_of, coupling_profile
from slotcore.radiation.tapers import hansen

RADIUS = np.linspace(0.03, 0.3, 2000)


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
