"""The fast analysis against the full wave, which finite elements check."""

import numpy as np
import pytest

from slotcore.antennas.radial_line import FullWave
from slotcore.constants import decibels
from tests.support import point

SINGLE = "rlsa.single_layer"
BOARD = {
    "design_frequency": 24.125e9,
    "diameter": 0.15,
    "slot_width": 3e-4,
    "inner_radius": 8e-3,
    "coupling": 40,
    "taper_level": 22,
}
BOARDS = [
    (1.06, 3e-3, 6.2e-3),
    (2.2, 1.575e-3, 5e-3),
    (3.55, 0.813e-3, 4.2e-3),
]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def assert_true(model, fixed, in_harmonics=None):
    fast, full = (point(model, **fixed, analysis=a) for a in ("circuit", "full_wave"))
    frequency = full.parameter("frequency")
    exact = full.stage("antenna").antenna.solve(frequency)
    assert fast.output("gain") == pytest.approx(decibels(exact.gain()), abs=0.1)
    assert fast.output("sidelobe_level") == pytest.approx(exact.pattern.sidelobe_level(), abs=0.3)
    assert fast.output("s11") == pytest.approx(exact.s11, abs=0.03)
    assert fast.output("termination_loss") == pytest.approx(exact.powers.termination, abs=0.01)
    if in_harmonics is not None:
        assert isinstance(fast.stage("antenna").antenna, FullWave) != in_harmonics


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 16))])
def test_seeded_designs_over_the_demos_ranges(seed):
    names = "diameter", "permittivity", "coupling", "taper_level"
    values = np.random.default_rng(seed).uniform([0.3, 1.3, 10, 18], [0.9, 1.9, 20, 30])
    assert_true(SINGLE, dict(zip(names, values.tolist(), strict=True), guide_height=5e-3))


@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        (SINGLE, {"diameter": 0.5, "taper_level": 30, "coupling": 15, "guide_height": 5e-3}),
        (SINGLE, {"diameter": 0.35, "polarization": "left", "frequency": 11.6e9}),
        slow(SINGLE, {"wall_thickness": 5e-4, "loss_tangent": 2e-3, "coupling": 15}),
        slow(SINGLE, {"diameter": 0.4, "slot_length_error": 1e-4, "permittivity_error": 0.02}),
        slow("rlsa.double_layer", {}),
    ],
)
def test_harmonics_hold_the_echo_that_crosses_the_centre(model, fixed):
    assert_true(model, fixed, in_harmonics=True)


@pytest.mark.parametrize("level", [slow(30), 40])
def test_a_deep_taper_on_a_small_centre(level):
    assert_true(SINGLE, {"inner_radius": 0.012, "taper_level": level}, in_harmonics=False)


@pytest.mark.parametrize("board", [slow(board) for board in BOARDS])
def test_boards_at_24_ghz(board):
    names = "permittivity", "guide_height", "angular_spacing"
    assert_true(SINGLE, BOARD | dict(zip(names, board, strict=True)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "fixed",
    [
        {"beam_tilt": 5},
        {"rim": "reflecting"},
        {"taper_level": 35},
        {"wall_thickness": 1e-3, "coupling": 8},
    ],
)
def test_what_harmonics_cannot_hold_is_solved_in_full(fixed):
    assert isinstance(point(SINGLE, **fixed).stage("antenna").antenna, FullWave)


@pytest.mark.slow
def test_a_far_frequency_is_solved_in_full():
    fast, full = (
        point(SINGLE, diameter=0.35, frequency=8e9, analysis=a) for a in ("circuit", "full_wave")
    )
    assert fast.output("termination_loss") == pytest.approx(
        full.output("termination_loss"), abs=1e-3
    )
