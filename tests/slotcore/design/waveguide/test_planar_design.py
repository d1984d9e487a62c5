"""Designs against the paper's tables, and against the analysis."""

from functools import cache

import numpy as np
import pytest

from benchmarks import planar_paper as paper
from slotcore import Infeasible
from slotcore.design.waveguide.planar.design import design
from slotcore.design.waveguide.planar.feeding import Feeding
from slotcore.design.waveguide.planar.lattice import Lattice, steps
from slotcore.design.waveguide.planar.synthesis import wanted_pattern
from slotcore.radiation.mask import fit, pattern_error

GUIDE, CUT = paper.GUIDE, paper.CUT
STEPS = steps(GUIDE, GUIDE, 9e9)
designed = cache(paper.designed)


def realised(excitation, subarrays=1, centre_fed=False, **options):
    feeding = Feeding.of(Lattice(excitation != 0, *STEPS), subarrays, centre_fed, excitation)
    found = design(GUIDE, GUIDE, CUT, 9e9, feeding, excitation, **options)
    response, wanted = found.array.solve(9e9), excitation[excitation != 0]
    moments = (
        response.moments * np.vdot(response.moments, wanted) / np.sum(np.abs(response.moments) ** 2)
    )
    return found, response, np.abs(moments - wanted) / np.abs(wanted).max()


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("name", paper.MASKS)
def test_the_papers_geometry(name, refine):
    found = designed(name, refine=refine)
    offset, length, wrong_signs, _ = paper.differences(name, found.array)
    assert found.converged
    assert (offset < 0.1, length < 0.2, wrong_signs) == (True, True, 0)


@pytest.mark.parametrize("name", paper.MASKS)
def test_the_papers_excitations_are_radiated(name):
    found = designed(name, refine=True).array.solve(9e9)
    wanted = wanted_pattern(paper.lattice(name), paper.excitation(name), 9e9)
    assert pattern_error(found.pattern, wanted, paper.MASKS[name]) < 0.3
    assert abs(found.s11) < 0.1


def test_the_printed_geometry_gives_a_flat_top():
    """A pencil beam of this aperture would have passed its first null within the circle."""
    found = paper.published("circle").solve(9.016e9)
    assert fit(found.pattern, paper.CIRCLE).ripple < 1
    assert abs(found.s11) < 0.1


@pytest.mark.parametrize("seed", range(6))
def test_any_outline_feed_and_impedance(seed):
    """Uneven guides, with a hole, and excitations that have no symmetry."""
    random, subarrays, centre_fed = np.random.default_rng(seed), (1, 2, 4)[seed % 3], seed > 2
    shape = 8 if centre_fed else random.integers(4, 7), random.integers(5, 7)
    excitation = random.uniform(0.5, 1, shape) * np.exp(1j * random.uniform(-0.4, 0.4, shape))
    excitation[0, 0] = excitation[-1, -1] = excitation[1, 1] = 0
    impedance = random.uniform(0.7, 1.3, subarrays)
    found, response, errors = realised(excitation, subarrays, centre_fed, impedance=impedance)
    assert found.converged
    assert not found.unrealised.any()
    assert errors.max() < 2e-3
    assert response.reflections == pytest.approx((impedance - 1) / (impedance + 1), abs=2e-3)


@pytest.mark.parametrize(
    ("subarrays", "centre_fed"), [(1, False), (1, True), (4, False), (4, True)]
)
@pytest.mark.parametrize("tilt", [None, -np.pi / 4])
def test_the_equations_alone_come_close(subarrays, centre_fed, tilt):
    """With no help from the analysis, which therefore checks every sign in the feed."""
    excitation = np.exp(0.08j * np.arange(7))[:, None] * np.ones(6)
    found, response, errors = realised(excitation, subarrays, centre_fed, tilt=tilt, refine=False)
    assert found.converged
    assert np.sqrt(np.mean(errors**2)) < 0.15
    assert np.abs(response.reflections).max() < 0.2


def test_a_slot_out_of_reach_is_named():
    excitation = np.ones((4, 4), complex)
    excitation[1, 2] = 0.8j
    with pytest.raises(Infeasible, match="cannot be realised at row 2 column 3:"):
        realised(excitation)


def test_a_weak_slot_out_of_reach_is_reported():
    excitation = np.ones((4, 4), complex)
    excitation[1, 3] = 0.03j
    found, _, errors = realised(excitation)
    assert np.argmax(found.errors) == 7
    assert found.unrealised[7] and found.stuck[7]
    assert found.errors.max() == pytest.approx(errors.max(), rel=0.1)


@pytest.mark.parametrize("diameter", [0.06, 0.13, 0.3, 0.47])
def test_a_circular_lattice(diameter):
    lattice = Lattice.circular(diameter, *STEPS)
    inside = np.hypot(np.abs(lattice.x) + STEPS[0] / 2, lattice.y[:, None]) <= diameter / 2
    assert np.array_equal(lattice.present, inside)
    if diameter > 0.1:
        feeding = Feeding.of(lattice, 4)
        assert len(set(np.bincount(feeding.port[feeding.guide]))) == 1
        assert feeding.feed_x == pytest.approx(-feeding.feed_x[::-1])
