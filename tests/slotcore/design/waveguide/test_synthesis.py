"""Masks, the measure of a pattern against them, and synthesis."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.optimize import approx_fprime

from benchmarks import planar_paper as paper
from slotcore.design.waveguide.planar.lattice import Lattice, steps
from slotcore.design.waveguide.planar.synthesis import Synthesis, _Problem, wanted_pattern
from slotcore.radiation import mask
from slotcore.radiation.mask import Listed, Outline, fit

ARROW = paper.arrow().corners


def task(size, limits):
    lattice = Lattice(np.ones((size, size), bool), *steps(paper.GUIDE, paper.GUIDE, 9e9))
    return Synthesis(lattice, limits, 9e9, np.radians(50), 0.1)


def measured(synthesis, excitation):
    assert np.abs(excitation).max() == pytest.approx(1)
    assert np.abs(excitation).min() > 0.1 - 1e-9
    assert np.abs(np.angle(excitation**2, deg=True)).max() / 2 < 50.2
    return fit(wanted_pattern(synthesis.lattice, excitation, 9e9), synthesis.mask)


def test_the_circle_is_at_least_as_good_as_the_papers():
    synthesis = task(8, paper.CIRCLE)
    ours, theirs = (
        measured(synthesis, e) for e in (synthesis.excitation(), paper.excitation("circle"))
    )
    assert ours.ripple < theirs.ripple
    assert ours.sidelobe_level < theirs.sidelobe_level - 5
    assert ours.margin > theirs.margin


def test_an_arrow_reaches_15_db():
    synthesis = task(10, paper.arrow())
    found = measured(synthesis, synthesis.excitation())
    assert found.sidelobe_level < -15
    assert found.margin > 0


def test_a_seed_repeats():
    synthesis = task(3, Outline(np.zeros(1, complex), 0.2, 1, 10, 0.3))
    first = synthesis.excitation(seed=3)
    assert np.array_equal(first, synthesis.excitation(seed=3))
    assert not np.array_equal(first, synthesis.excitation(seed=4))


def test_a_listed_mask_shapes_a_slope_off_broadside():
    line = np.linspace(-1, 1, 81)
    points = (line[:, None] + 1j * line).ravel()
    away = np.maximum(np.abs(points.real - 0.2) - 0.151, np.abs(points.imag) - 0.051)
    middle = 7 - 10 * points.real
    upper = np.where(away < 0, middle + 0.7, np.where(away < 0.2, 8, -6))
    synthesis = task(8, Listed(points, np.where(away < 0, middle - 0.7, -np.inf), upper))
    excitation = synthesis.excitation()
    assert measured(synthesis, excitation).margin > 0
    pattern = wanted_pattern(synthesis.lattice, excitation, 9e9)
    near, far = mask.levels(pattern, np.array([0.05, 0.35 + 0j]))
    assert near - far == pytest.approx(3, abs=1.4)
    assert mask.beam_direction(synthesis.mask) == pytest.approx((0.2, 0), abs=0.01)


def test_the_cost_has_the_slope_that_it_gives():
    random = np.random.default_rng(0)
    problem = _Problem(task(4, paper.CIRCLE), 3, random.normal(0, 1e-3, 16))
    values = problem.trial(
        np.exp(0.6j + random.normal(0, 0.8, 16) + 0.2j * random.normal(size=16))
    ).values
    slopes = approx_fprime(values, lambda v: problem._cost(v, 3, 0.6)[0], 1e-7)
    assert problem._cost(values, 3, 0.6)[1] == pytest.approx(slopes, abs=1e-3)


def test_a_polygon_against_matplotlib():
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (2000, 2))
    inside = Path(np.column_stack([ARROW.real, ARROW.imag])).contains_points(points)
    for corners in (ARROW, ARROW[::-1]):
        lower, _ = Outline(corners, 0, 1, 15, 0.1).limits(points @ [1, 1j])
        assert np.array_equal(np.isfinite(lower), inside)


def test_the_measure_against_a_uniform_arrays_formula():
    """Along v the slot is isotropic, and the pattern is sin(8x) / 8 sin(x)."""
    lattice = task(8, None).lattice
    pattern = wanted_pattern(lattice, np.ones((8, 8)), 9e9)
    found = fit(pattern, Outline(np.array([-0.06j, 0.06j]), 0.001, 1, 10, 0.17))
    x = np.pi * lattice.pitch * 9e9 / 299792458 * 0.061
    assert found.ripple == pytest.approx(-10 * np.log10(np.sin(8 * x) / 8 / np.sin(x)), abs=0.005)
    assert found.sidelobe_level == pytest.approx(-12.80, abs=0.02)


def test_the_crests_of_a_flat_top_are_not_sidelobes():
    pattern = wanted_pattern(paper.lattice("circle"), paper.excitation("circle"), 9e9)
    assert mask.free_sidelobe_level(pattern) == pytest.approx(
        fit(pattern, paper.CIRCLE).sidelobe_level, abs=0.1
    )
