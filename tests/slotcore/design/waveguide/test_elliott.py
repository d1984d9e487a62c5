"""Lines of every kind, designed and then analysed."""

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.design.waveguide.elements import HalfRing, Longitudinal
from slotcore.design.waveguide.elliott import resonant, travelling
from slotcore.radiation.fan_beam import FanBeam
from slotcore.radiation.tapers import line_taper
from tests.slotcore.cases import WR90, line_case
from tests.support import reference

STICK = Longitudinal(WR90, WR90.form(1.5875e-3), 9.375e9)
RING = HalfRing(WR90, 5e-3, 10.6e9)
SLOW = pytest.mark.slow


def shorted(element, count, level, taper="chebyshev"):
    quarter = element.guide.guide_wavelength(element.frequency) / 4
    return resonant(element, line_taper(taper, count, level), quarter).solve(element.frequency)


@pytest.mark.parametrize(
    ("ghz", "width", "height", "permittivity", "slot"),
    [
        pytest.param(24.125, 4.9, 0.254, 3.66, 0.2, marks=SLOW),
        pytest.param(24.125, 4.9, 0.254, 3.66, 0.3, marks=SLOW),
        (24.125, 4.9, 0.508, 3.66, 0.25),
        (28, 5.276, 0.508, 2.2, 0.25),
        pytest.param(60, 2.5, 0.254, 2.2, 0.15, marks=SLOW),
        pytest.param(77, 1.7, 0.127, 3.0, 0.1, marks=SLOW),
        (77, 1.7, 0.127, 3.0, 0.15),
        pytest.param(10, 15, 0.787, 2.2, 0.5, marks=SLOW),
    ],
)
def test_ordinary_boards(ghz, width, height, permittivity, slot):
    guide = RectangularGuide(width / 1e3, height / 1e3, 18e-6, permittivity)
    found = shorted(Longitudinal(guide, guide.form(slot / 1e3), ghz * 1e9), 8, 20)
    assert abs(found.s11) < 1e-3
    assert -22 < FanBeam(found.pattern).sidelobe_level() < -20


def test_finite_elements_find_a_design_on_a_board_matched():
    """F3 has the design's slots, in a guide whose far end is shorted here."""
    meshed, data = line_case("F3"), reference("F3")
    short = 0.75 * meshed.guide.guide_wavelength(24.125e9)
    element = Longitudinal(meshed.guide, meshed.form, 24.125e9)
    array = resonant(element, line_taper("chebyshev", 3, 20), short)
    assert array.sizes == pytest.approx(meshed.sizes, abs=1e-6)
    s11, s21, s22 = (
        data[name][data["frequency_ghz"].index(24.125)] for name in ("s11", "s21", "s22")
    )
    echo = -np.exp(-2j * meshed.guide.phase_constant(24.125e9) * array.short)
    assert abs(s11 + s21**2 * echo / (1 - s22 * echo)) < 0.015


@SLOW
def test_a_long_array_on_a_thin_board_is_spaced_for_its_loaded_line():
    guide = RectangularGuide(1.7e-3, 0.127e-3, 18e-6, 3.0)
    found = shorted(Longitudinal(guide, guide.form(1.5e-4), 77e9), 24, 25)
    assert abs(found.s11) < 1e-3
    assert FanBeam(found.pattern).sidelobe_level() == pytest.approx(-25, abs=0.5)
    assert 1.02 < found.slots.x[1] / (guide.guide_wavelength(77e9) / 2) < 1.06


@pytest.mark.parametrize("walls", [1, 2])
def test_a_free_stick_is_designed_for_the_space_round_it(walls):
    found = shorted(Longitudinal(WR90, STICK.form, 9.375e9, True, walls), 8, 30)
    assert len(found.slots) == 8 * walls
    assert abs(found.s11) < 1e-3
    for side in found.pattern.sides[:walls]:
        assert FanBeam(side).sidelobe_level() == pytest.approx(-30, abs=1)


@pytest.mark.parametrize("degrees", [-15, -4, 2, 6])
def test_forty_slots_lean_their_beam(degrees):
    array = travelling(STICK, line_taper("chebyshev", 40, 30), np.radians(degrees), 0.05)
    found, higher = array.solve(9.375e9), array.solve(9.5e9)
    beam = FanBeam(found.pattern)
    assert beam.sidelobe_level() == pytest.approx(-30, abs=0.6)
    assert beam.angle() == pytest.approx(degrees, abs=0.05)
    assert found.powers.termination == pytest.approx(0.05, abs=1e-3)
    # sin θ = (β - π / d) / k0, and the gain is read there.
    sine = (WR90.phase_constant(9.5e9) - np.pi / array.places[1]) / WR90.wavenumber(9.5e9)
    assert FanBeam(higher.pattern).angle() == pytest.approx(np.degrees(np.arcsin(sine)), abs=0.3)
    assert higher.gain() == pytest.approx(found.gain(), rel=0.1)


@pytest.mark.parametrize(("count", "level"), [(8, 20), pytest.param(20, 30, marks=SLOW)])
def test_half_rings(count, level):
    found = shorted(RING, count, level)
    assert FanBeam(found.pattern).sidelobe_level() == pytest.approx(-level, abs=0.5)
    assert abs(found.s11) < 1e-3


@SLOW
def test_a_load_takes_more_if_the_last_rings_need_it():
    found = travelling(RING, line_taper("chebyshev", 12, 20), np.radians(-8), 0.05).solve(10.6e9)
    assert 0.09 < found.powers.termination < 0.41
    assert FanBeam(found.pattern).sidelobe_level() == pytest.approx(-20, abs=0.5)


@pytest.mark.parametrize(("degrees", "message"), [(-35, "would touch"), (50, "lower beam_tilt")])
def test_a_beam_that_leans_too_far_is_refused(degrees, message):
    with pytest.raises(Infeasible, match=message):
        travelling(STICK, line_taper("chebyshev", 16, 30), np.radians(degrees), 0.2)
