"""Designed probes and bends, in the guides of Takada (1991), tables 5-1, 6-1 and 7-3."""

import numpy as np
import pytest

from slotcore.antennas.probe import Coax
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.design.rlsa.feed import matched_bend, matched_probe
from slotcore.materials import Layer

SMA, BAND = Coax(1.27e-3, 4.1e-3, 2.05), np.linspace(0.975, 1.025, 7)
DOUBLE, SINGLE = (RadialGuide(7.5e-3, 1.56), 12e9), (RadialGuide(5e-3, 1.5), 11.85e9)
SLOW = pytest.mark.slow


def level(reflections):
    return 20 * np.log10(np.abs(reflections).max())


@pytest.mark.parametrize(
    ("disc", "most"), [(None, -23), pytest.param((None, None), -40, marks=SLOW)]
)
@pytest.mark.parametrize(
    ("guide", "frequency"), [DOUBLE, SINGLE, (RadialGuide(7.5e-3, 1.48), 12e9)]
)
def test_a_probe_is_matched_over_five_per_cent(guide, frequency, disc, most):
    probe = matched_probe(guide, SMA, frequency, None, disc)
    assert level([probe.scattering(guide, f)[0, 0] for f in frequency * BAND]) < most


@pytest.mark.parametrize(("guide", "frequency"), [pytest.param(*DOUBLE, marks=SLOW), SINGLE])
def test_a_bend_is_matched_and_has_steps_only_in_a_tall_guide(guide, frequency):
    lower, bend = matched_bend(guide, 1.0, 7e-4, frequency, None, None, None)
    found = [bend.scattering((lower, guide), 0.15, f) for f in frequency * BAND]
    assert level(np.array(found)[:, 0, 0]) < -28
    assert bool(bend.step) == (guide.height > 5e-3)


def test_given_sizes_stay_and_a_disc_keeps_below_the_board():
    guide = RadialGuide(3e-3, 1.07, sheet=Layer(1e-3, 3.55))
    probe = matched_probe(guide, SMA, 20e9, None, (3.01234e-3, 1.2345e-3))
    assert (probe.disc_diameter, probe.disc_thickness) == (3.01234e-3, 1.2345e-3)
    assert 1.3e-3 < probe.height <= 2e-3
