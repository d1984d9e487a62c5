"""The full-wave analysis of planar arrays: finite elements, invariants, and fast against slow."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.antennas import coupling_slot, planar_array
from slotcore.antennas.coupling_slot import Crossing
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.slotted_guide import respond
from slotcore.design.waveguide.planar.design import design
from slotcore.design.waveguide.planar.feeding import Feeding
from slotcore.design.waveguide.planar.lattice import Lattice, steps
from slotcore.materials import Losses
from slotcore.moments.direct import Direct
from slotcore.moments.solution import Solution
from slotcore.shapes.straight import SlotForm
from tests.slotcore.cases import WR90, meshed
from tests.support import reference

GUIDE, CUT = RectangularGuide(22.86e-3, 5.08e-3, 1e-3), SlotForm(1.5e-3, "square", 1e-3)


# A coarse mesh puts a slot's resonance 0.2 % high, which is about 0.02 in these S11.
@pytest.mark.parametrize(
    ("case", "mesh", "tolerance"),
    [
        ("small_tilt", "medium", 0.002),
        ("end_fed", "coarse", 0.03),
        ("centre_fed", "coarse", 0.03),
        ("designed", "coarse", 0.03),
    ],
)
def test_against_finite_elements(case, mesh, tolerance):
    data, array = reference(f"planar/{case}"), meshed(case)
    run = data["runs"][mesh]
    found = [array.solve(f * 1e9) for f in np.linspace(*data["band_ghz"])[::4]]
    assert np.abs([r.s11 for r in found] - np.dot(run["s11"], [1, 1j])[::4]).max() < tolerance
    moments = np.dot(run["moments_over_first_at_band_ends_and_middle"], [1, 1j])
    assert np.abs([r.moments / r.moments[0] for r in found[::2]] - moments).max() < tolerance


def test_finite_elements_find_our_design_matched_and_uniform():
    """If the design changes, mesh the new one: its case file is the generator's input."""
    feeding = Feeding.of(Lattice(np.ones((2, 2), bool), *steps(WR90, WR90, 9e9)))
    ours = design(WR90, WR90, WR90.form(1.5e-3), 9e9, feeding, np.ones((2, 2))).array
    for layer, cut in zip(ours.layers, meshed("designed").layers, strict=True):
        assert np.array(astuple(layer.slots)[:4]) == pytest.approx(
            np.array(astuple(cut.slots)[:4]), abs=3e-6
        )
        assert layer.slots.angle == pytest.approx(cut.slots.angle, abs=5e-4)
        assert np.r_[layer.start, layer.end] == pytest.approx(np.r_[cut.start, cut.end], abs=1e-5)
    run = reference("planar/designed")["runs"]["coarse"]
    assert np.hypot(*run["s11"][8]) < 0.03
    moments = np.dot(run["moments_over_first_at_band_ends_and_middle"][1], [1, 1j])
    assert np.abs(moments - 1).max() < 0.01


def test_the_papers_coupling_slot():
    """Casula (2013), §4: 17.07 mm long at 45 degrees, with a ratio of one."""
    found = Crossing(GUIDE, GUIDE, CUT, 9e9).resonant(np.radians([45.0]))
    assert found.length[0] == pytest.approx(17.07e-3, rel=0.005)
    assert found.ratio[0] == pytest.approx(1, abs=1e-3)


def test_a_resonant_coupling_slot_is_a_lossless_transformer():
    crossing, ratios = Crossing(GUIDE, GUIDE, CUT, 9e9), np.array([0.1, 0.5, 1.4])
    found = crossing.resonant(np.arctan(ratios), ratios)
    s = crossing.solve(found.tilt, found.length)[0]
    assert np.abs(s @ s.conj().mT - np.eye(4)).max() < 1e-5
    assert s[:, 0, 0].real == pytest.approx(ratios**2 / (1 + ratios**2), abs=5e-3)
    assert np.abs(s[:, 2, 0]) == pytest.approx(ratios / (1 + ratios**2), abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_invariants_of_a_disturbed_array(seed):
    """Reciprocity, power balance against the far field, and the functions that are left out."""
    random = np.random.default_rng(seed)
    guide = replace(GUIDE, wall_thickness=[1e-3, 0, 1e-3, 5e-4][seed])
    form = SlotForm(1.5e-3, ["square", "square", "round", "elliptical"][seed], guide.wall_thickness)
    lattice = Lattice(np.ones((4, 4), bool), *steps(guide, guide, 9e9))
    feeding = Feeding.of(lattice, 2 + 2 * (seed > 1), seed % 2 == 1)
    array = design(guide, guide, form, 9e9, feeding, np.ones((4, 4)), refine=False).array
    slots, drive = array.slots, random.normal(size=2 * len(array.drive)).view(complex)
    slots = replace(
        slots,
        y=slots.y + random.normal(0, 4e-4, 16),
        x=slots.x + random.normal(0, 3e-4, 16),
        angle=random.normal(0, 0.1, 16) * (seed % 2),
        width=random.uniform(1.2e-3, 1.6e-3, 16),
    )
    layers = (replace(array.layers[0], slots=slots), *array.layers[1:])
    array, frequency = (
        replace(array, layers=layers, drive=drive / np.linalg.norm(drive)),
        random.uniform(8.7e9, 9.3e9),
    )
    array = array.as_built(0, 0, 0, Losses([0, 0, 0.01, 1e-3][seed]))
    found, whole = (
        array.solve(frequency),
        respond(Solution(Direct(array.system(frequency))), array.drive),
    )
    assert sum(astuple(found.powers)) == pytest.approx(1, abs=1e-5)
    assert (found.powers.dielectric > 0.01) == (seed > 1)
    assert np.abs(found.scattering - found.scattering.T).max() < 1e-6
    assert found.pattern.watts(found.frequency) == pytest.approx(found.powers.radiated, abs=3e-3)
    assert np.abs(found.scattering - whole.scattering).max() < 3e-3
    assert np.abs(found.moments - whole.moments).max() < 5e-3 * np.abs(whole.moments).max()


def test_what_cannot_be_made_or_solved_is_refused():
    array = meshed("end_fed")
    top, feed = array.layers
    for layers, words in (
        ((replace(top, end=top.end - 0.006), feed), "slot 2 runs past its guide's end"),
        ((top, feed.lengthened(0.015)), "coupling slot 1 cuts into a side wall"),
    ):
        with pytest.raises(Infeasible, match=words):
            replace(array, layers=layers).solve(9e9)
    with pytest.raises(Infeasible, match="radiating guides 1 and 2 overlap"):
        replace(array, guide=replace(GUIDE, width=0.025)).solve(9e9)
    with pytest.raises(Infeasible, match=r"in the feed guides, .* cut-off"):
        replace(array, feed=replace(GUIDE, width=0.019)).solve(7.5e9)


def test_what_an_array_keeps_is_what_a_first_solve_gives():
    array, frequency = meshed("designed"), 9.4e9
    driven = array.driven(frequency, lambda solution: np.array([1j])).aimed((0.1, 0))
    kept = driven.as_built(0, 0, 0).solve(frequency)
    assert kept.port_moments is driven.solve(frequency).port_moments
    lossy, shifted = driven.as_built(0, 0, 0, Losses(0.01)).solve(frequency), driven.solve(9.5e9)
    assert lossy.powers.dielectric > kept.powers.dielectric
    assert replace(driven).solve(frequency).port_moments is not kept.port_moments
    for found, loss, f in ((kept, 0, frequency), (lossy, 0.01, frequency), (shifted, 0, 9.5e9)):
        planar_array._kept_shape.cache_clear()
        first = replace(array, drive=np.array([1j])).as_built(0, 0, 0, Losses(loss)).solve(f)
        assert np.array_equal(found.moments, first.moments)
        assert found.beam == (0.1, 0)


def test_coupling_slots_started_from_their_chart_are_those_found_without_it(monkeypatch):
    crossing, ratio = Crossing(WR90, WR90, CUT, 9.4e9), np.array([0.05, 0.37, 1.2])
    coupling_slot._chart(crossing)
    solves, solve = [], Crossing.solve
    monkeypatch.setattr(Crossing, "solve", lambda *given: solves.append(1) or solve(*given))
    found = crossing.resonant(np.arctan(ratio), ratio)
    assert len(solves) <= 2
    monkeypatch.setattr(coupling_slot, "_chart", lambda crossing: None)
    plain = crossing.resonant(np.arctan(ratio), ratio)
    assert np.array(astuple(found)) == pytest.approx(np.array(astuple(plain)), rel=3e-5)
