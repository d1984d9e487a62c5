"""Tapers for linear arrays."""

import warnings

import numpy as np
import pytest
from scipy.signal import windows

from slotcore.radiation.tapers import array_factor_level, line_taper, one_parameter_beta
from tests.slotcore.cases import table


def test_shallow_chebyshev_peaks_at_the_edge_with_no_warning():
    assert line_taper("chebyshev", 6, 10)[:3] == pytest.approx([1, 0.60712, 0.68084], abs=1e-5)


@pytest.mark.parametrize("count", [3, 4, 7, 10, 51, 200])
@pytest.mark.parametrize("level", [15, 30, 60])
def test_levels(count, level):
    with warnings.catch_warnings(action="ignore"):
        dolph = windows.chebwin(count, level)
    assert line_taper("chebyshev", count, level) == pytest.approx(dolph / dolph[0], rel=1e-6)
    one_parameter = line_taper("taylor_one_parameter", count, level)
    assert array_factor_level(one_parameter) == pytest.approx(level, abs=0.01)
    taylor = line_taper("taylor", count, level)
    assert array_factor_level(taylor) == pytest.approx(level, abs=1)
    assert taylor.min() > 0


def test_long_taylor_array_is_the_line_source():
    source = windows.taylor(200, 4, 30)
    found = line_taper("taylor", 200, 30)
    assert found / found.max() == pytest.approx(source / source.max(), abs=1e-3)


@pytest.mark.parametrize(
    ("number", "taper", "level", "tolerance"),
    [
        (1, "chebyshev", 35, 0.006),
        (2, "taylor_one_parameter", 30, 0.003),
        (3, "taylor_one_parameter", 40, 0.01),
        (4, "binomial", 0, 0),
        (5, "chebyshev", 35, 5e-4),
    ],
)
def test_el_misilmani_coefficients(number, taper, level, tolerance):
    printed = table(number)[1]
    assert line_taper(taper, len(printed), level) == pytest.approx(printed, rel=tolerance)


def test_a_level_that_needs_no_taper_is_uniform():
    assert one_parameter_beta(10, 11) == 0
    assert np.array_equal(line_taper("chebyshev", 2, 30), [1, 1])
