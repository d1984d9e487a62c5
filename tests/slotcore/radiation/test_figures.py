import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import argrelmax
from scipy.special import j0

from slotcore import Infeasible
from slotcore.numerics.gain_band import find_band
from slotcore.radiation import tapers
from slotcore.radiation.cuts import half_power_width
from slotcore.shapes.clearance import gaps, touching_pairs
from slotcore.shapes.slots import Slots


def test_hansen_parameters():
    """Hansen (1976), one-parameter circular distribution."""
    found = [tapers.hansen_parameter(level) for level in (17.57, 20, 25, 30)]
    assert found == pytest.approx([0, 0.4872, 0.8899, 1.1977], abs=5e-4)


def test_circular_taylor_parameters():
    """Hansen (1960), for 30 dB."""
    assert tapers.taylor_lobe_count(30) == 4
    assert tapers.taylor_parameter(30) == pytest.approx(1.3200, abs=1e-4)
    assert tapers.circular_taylor_dilation(30, 4) == pytest.approx(1.1338, abs=1e-4)


@pytest.mark.parametrize("taper", [tapers.hansen, tapers.circular_taylor])
@pytest.mark.parametrize("level", [20, 25, 30, 40])
def test_disc_tapers_give_their_level(taper, level):
    radius = (np.arange(400) + 0.5) / 400
    pattern = np.abs(
        j0(np.outer(np.linspace(0, 30, 900), radius)) @ (taper(radius, level) * radius)
    )
    found = 20 * np.log10(pattern[argrelmax(pattern)].max() / pattern[0])
    assert -level - 1.3 < found < -level + 0.05


@pytest.mark.parametrize(
    "angles", [np.arange(0.0, 360), np.arange(0.0, 361), 360 * np.linspace(0, 1, 500) ** 1.3]
)
def test_beamwidth_across_the_seam_and_on_uneven_angles(angles):
    power = 0.5 ** ((((angles - 3 + 180) % 360 - 180) / 10) ** 2)
    assert half_power_width(angles, power) == pytest.approx(20, abs=0.05)


def test_a_cut_that_never_drops_has_no_beamwidth():
    assert np.isnan(half_power_width(np.arange(-90.0, 91), 2 - np.linspace(-0.5, 0.5, 181) ** 2))


@given(st.floats(9.6, 10.4), st.floats(0.4, 1.5))
def test_band_of_a_known_curve(centre, width):
    band = find_band(lambda f: 30 - 12 * ((f - centre) / width) ** 2, 10, 0.15)
    assert (band.peak_gain, band.peak_frequency) == pytest.approx((30, centre), abs=3e-3)
    assert band.width == pytest.approx(width, rel=1e-3)


def test_band_that_runs_past_the_model_has_no_width():
    def gain(frequency):
        if frequency > 10.3:
            raise Infeasible("cut-off")
        return -12 * (frequency - 10) ** 2

    band = find_band(gain, 10, 0.2)
    assert band.peak_frequency == pytest.approx(10, abs=0.01)
    assert np.isnan(band.width)


@given(st.floats(-6, 6), st.floats(-6, 6), st.floats(0, 3.2), st.floats(0, 3.2))
def test_gap_agrees_with_sampling_the_outlines(x, y, first, second):
    slots = Slots.of([0, x], [0, y], [8, 6], 1, [first, second])
    corners = slots.corners()[1] @ [1, 1j]
    outline = np.linspace(corners, np.roll(corners, 1), 400).ravel() * np.exp(-1j * first)
    distance = np.hypot(
        np.maximum(abs(outline.real) - 4, 0), np.maximum(abs(outline.imag) - 0.5, 0)
    ).min()
    gap = gaps(slots[:1], slots[1:])[0]
    assert gap <= distance + 1e-9
    assert gap > 0 or distance < 0.02
    assert len(touching_pairs(slots)) == (gap <= 0)
