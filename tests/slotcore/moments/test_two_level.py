"""The solver for arrays of guides, and systems blended over frequency, against direct solves."""

from dataclasses import replace

import numpy as np
import pytest

from slotcore.antennas.planar_array import COUPLED
from slotcore.materials import Losses
from slotcore.moments.blend import Blend, Blender
from slotcore.moments.direct import Direct
from slotcore.moments.pairs import Face
from slotcore.moments.solution import Solution
from slotcore.moments.system import Openings, System
from slotcore.moments.two_level import TwoLevel
from slotcore.ports.te10 import TE10
from slotcore.regions.half_space import HalfSpace
from tests.slotcore.cases import WR90, meshed

FREQUENCY = 9.4e9


def stick(length=0.0153, wall=1e-3, loss=0.0):
    """Twelve slots in a guide with a port at each end."""
    uniform, guide = np.random.default_rng(0).uniform, replace(WR90, loss_tangent=loss)
    form, x = replace(guide.form(1.5e-3), thickness=wall), 1.45 * length * np.arange(12)
    y, lengths = uniform(1e-3, 4e-3, 12) * (-1) ** np.arange(12), length * uniform(0.97, 1.03, 12)
    shape, ends = form.shape(form.slots(x, y, lengths)), x[None, [0, -1]]
    region = guide.region(FREQUENCY, ends, np.zeros((1, 2), bool), lengths.max())
    openings = Openings(Face(region, shape), Face(HalfSpace(FREQUENCY), shape))
    return System([openings], [TE10(region)]), None


def planar(case="centre_fed", error=0.0, frequency=FREQUENCY):
    return meshed(case).as_built(0, 0, error).system(frequency), COUPLED


@pytest.mark.parametrize(
    ("make", "refined"),
    [
        (stick, True),
        (lambda: stick(wall=0, loss=0.01), True),
        (planar, True),
        (
            lambda: planar("end_fed", 1e-3, 11e9),
            True,
        ),  # so detuned that the top wall's voltages are weak
        (lambda: stick(0.031, 0), False),  # at the second resonance
    ],
)
def test_refinement_reaches_the_direct_solve_or_gives_way_to_it(make, refined):
    system, coupled = make()
    solver, direct = TwoLevel(system, coupled), Direct(system, coupled)
    found, exact = Solution(solver), Solution(direct)
    assert ("_direct" not in vars(solver)) is refined
    assert found.scattering == pytest.approx(exact.scattering, abs=1e-5)
    assert found.moments() == pytest.approx(exact.moments(), abs=1e-5 * abs(exact.moments()).max())

    currents = np.random.default_rng(1).normal(0, 1e-3, (system.size, 2)).view(complex)
    incident = np.zeros((system.driven.size, 1), complex)
    for one, other in zip(*(s.solve(incident, currents) for s in (solver, direct)), strict=True):
        assert one == pytest.approx(other, abs=2e-5 * abs(other).max())


def test_a_resonant_array_takes_few_sweeps(monkeypatch):
    products, apply = [], TwoLevel._apply
    monkeypatch.setattr(TwoLevel, "_apply", lambda *given: products.append(1) or apply(*given))
    Solution(TwoLevel(*stick()))
    assert len(products) < 2 * 4


def test_a_blend_serves_near_its_nodes_and_nowhere_else():
    array, blender = meshed("designed").as_built(0, 0, 0, Losses(0.005)), Blender()
    for change in (0, 0.008, -0.006):
        array.system(FREQUENCY * (1 + change), blender)
    for frequency in FREQUENCY * np.array([1.003, 0.987]):
        assert isinstance(array.system(frequency, blender), Blend)
        found, exact = array.solve(frequency, blender), array.solve(frequency)
        assert found.scattering == pytest.approx(exact.scattering, abs=3e-5)
        assert found.moments == pytest.approx(exact.moments, abs=3e-5 * abs(exact.moments).max())
    assert not isinstance(array.system(1.025 * FREQUENCY, blender), Blend)
    assert len(blender.nodes) == 3


def test_nodes_with_other_neighbours_or_too_close_together_are_not_blended():
    array = meshed("designed")
    for nodes, frequency in (([8e9, 10e9, 12e9], 10e9 + 1), ([9.4e9, 9.401e9, 9.402e9], 9.45e9)):
        blender = Blender([array.system(f) for f in nodes])
        assert not isinstance(array.system(frequency, blender), Blend)
