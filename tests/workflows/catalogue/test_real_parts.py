"""Probes, metal, boards, covers and radomes, as a study gives them."""

from dataclasses import replace

import numpy as np
import pytest

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.constants import decibels
from tests.support import point, reference
from workflows import InputError, load_study

METAL = {"conductivity": "2e7 S/m", "roughness": "1 um", "loss_tangent": 1e-3}
COVER = {"cover_thickness": "0.3 mm", "cover_permittivity": 3, "cover_loss_tangent": 0.01}
SHEET = {"sheet_thickness": "0.5 mm", "sheet_permittivity": 3.55, "sheet_loss_tangent": 0.003}
PRINTED = METAL | COVER | SHEET | {"permittivity": 1.3, "wall_thickness": "0.035 mm"}
PIN = {"probe": "plain", "probe_height": "4 mm"}
LOSSES = "dielectric_loss", "conductor_loss", "surface_wave_loss"
SLOW = pytest.mark.slow


def test_a_probe_alone_is_reference_g3():
    data = reference("G3")
    stack = {"guide_height": "4.6 mm", "permittivity": 1, "sheet_thickness": "1.6 mm"}
    sizes = {"probe_height": "2.5 mm", "disc_diameter": "2.8 mm", "disc_thickness": "1 mm"}
    at = {"frequency": data["frequency_ghz"][7] * 1e9, "sheet_permittivity": 2.2}
    found = point("rlsa.probe", probe="disc", **stack, **sizes, **at)
    assert found.output("s11") == pytest.approx(data["s11"][7], abs=0.001)
    assert found.output("effective_index") == pytest.approx(data["effective_index"][7], rel=1e-5)
    assert found.output("chosen_disc_diameter") == 2.8e-3
    assert found.output("coax_impedance") == pytest.approx(49.08, abs=0.01)
    assert found.notes() == []


def test_the_size_that_is_chosen_is_the_size_that_is_solved():
    designed = point("rlsa.probe")
    given = point("rlsa.probe", probe_height=designed.output("chosen_probe_height"))
    assert abs(designed.output("s11")) < 0.03
    assert given.output("s11") == designed.output("s11")


@pytest.mark.parametrize(
    ("model", "given"),
    [
        ("rlsa.slot_set", SHEET | {"permittivity": 1.1, "guide_height": "5 mm"}),
        ("waveguide.slot", {"slot_length": "14.5 mm"}),
        ("waveguide.semicircular_slot", {"frequency": "10 GHz"}),
    ],
)
def test_a_lone_slots_budget_sums_to_one(model, given):
    found = point(model, **METAL | COVER | given)
    parts = [found.output(name) for name in ("radiated_fraction", *LOSSES)]
    assert min(parts) > 1e-4
    ports = abs(found.output("s11")) ** 2 + abs(found.output("s21")) ** 2
    assert sum(parts) + ports == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "given"),
    [
        ("waveguide.linear_array", {"slot_count": 4}),
        pytest.param("waveguide.planar_array", {"rows": 4}, marks=SLOW),
        pytest.param("rlsa.linear", PRINTED | PIN | {"diameter": 0.25, "coupling": 15}, marks=SLOW),
    ],
)
def test_an_antenna_is_designed_under_its_cover_and_its_budget_sums_to_one(model, given):
    found = point(model, **METAL | COVER | given)
    parts = [found.output(name) for name in ("radiated_fraction", *LOSSES)]
    assert min(parts) > 1e-3
    ports = found.output("reflection_loss") + found.output("termination_loss")
    assert sum(parts) + ports == pytest.approx(1, abs=1e-3)
    if "waveguide" in model:
        assert abs(found.output("s11")) < 0.05
        bare = point(model, **given).output("slot_lengths")
        assert np.all(found.output("slot_lengths") < 0.97 * bare)


@SLOW
@pytest.mark.parametrize(
    ("model", "given"),
    [
        ("rlsa.single_layer", {"coupling": 15}),
        ("rlsa.double_layer", {"bend": "solved", "guide_height": "5 mm", "coupling": 7}),
    ],
)
def test_both_analyses_agree_with_every_part(model, given):
    """The harmonics miss some of a double layer's S11, with an ideal feed too."""
    given = PRINTED | given | {"diameter": 0.4, "inner_radius": 0.03, "probe": "plain"}
    found = point(model, **given)
    centre, antenna = found.parameter("design_frequency"), found.stage("antenna")
    assert hasattr(antenna.antenna, "circuit")
    assert found.output("efficiency") > 0.5
    between = point(model, analysis="full_wave", **given).stage("antenna")
    for frequency in (0.978 * centre, centre, 1.017 * centre):
        exact = found.stage("built").solve(frequency)
        for fast in (antenna.antenna.circuit, antenna, between):
            response = fast.solve(frequency)
            assert decibels(response.gain() / exact.gain()) == pytest.approx(0, abs=0.1)
            assert response.s11 == pytest.approx(exact.s11, abs=0.04 if "bend" in given else 0.01)
            assert vars(response.powers) == pytest.approx(vars(exact.powers), abs=0.01)
            assert response.powers.conductor == pytest.approx(exact.powers.conductor, rel=0.03)


@SLOW
@pytest.mark.parametrize("mean", [lambda e: e @ [1.6, 3] / 4.6, lambda e: 4.6 / (1 / e @ [1.6, 3])])
def test_an_averaged_permittivity_misleads_by_decibels(mean):
    sizes = {"design_frequency": 20e9, "diameter": 0.25, "inner_radius": 0.018, "coupling": 20}
    sizes |= {"guide_height": 4.6e-3, "angular_spacing": 7e-3, "slot_width": 5e-4}
    board = {"permittivity": 1, "sheet_thickness": 1.6e-3, "sheet_permittivity": 2.2}
    right = point("rlsa.single_layer", **sizes, **board).stage("built")
    wrong = point("rlsa.single_layer", **sizes, permittivity=mean(np.array([2.2, 1])))
    built = replace(wrong.stage("built"), guide=right.guide)
    assert wrong.stage("built").guide == RadialGuide(4.6e-3, wrong.parameter("permittivity"))
    assert decibels(right.solve(20e9).gain() / built.solve(20e9).gain()) > 2


@SLOW
def test_a_radome_acts_on_a_spirals_slots():
    given = {"diameter": 0.25, "coupling": 15}
    bare = point("rlsa.single_layer", **given)
    best = point("rlsa.single_layer", radome_thickness="0.5 mm", **given)
    worst = best.output("best_radome_spacing") + 0.25 * 0.0253
    poor = point("rlsa.single_layer", radome_thickness="0.5 mm", radome_spacing=worst, **given)
    assert best.output("gain") > poor.output("gain") + 0.3
    assert np.array_equal(best.output("slot_lengths"), bare.output("slot_lengths"))
    assert best.output("termination_loss") != pytest.approx(poor.output("termination_loss"), 0.1)


@SLOW
def test_a_plate_is_optimised_with_its_probe_and_under_its_radome():
    given = {"diameter": 0.16, "inner_radius": 0.014, "radome_thickness": "1 mm", **PRINTED}
    given |= {"probe": "plain", "probe_height": "3.2 mm", "design_bandwidth": 0}
    recipe = point("rlsa.single_layer", **given)
    best = point("rlsa.single_layer", optimize=25, s11_limit=20, **given)
    assert abs(recipe.output("s11")) > 0.13
    assert abs(best.output("s11")) < 0.1
    assert best.output("gain") > recipe.output("gain") + 0.5
    assert best.stage("radome_layers") == recipe.stage("radome_layers")


@pytest.mark.parametrize(
    ("model", "given", "note"),
    [
        ("rlsa.probe", {"guide_height": "1.6 mm", "permittivity": 2.2}, "best probe reflects -9"),
        ("rlsa.probe", {"frequency": "14 GHz"}, "matched at design_frequency"),
        ("rlsa.probe", PIN | {"coax_diameter": "12 mm"}, "second mode above"),
        ("rlsa.probe", PIN | {"conductivity": 5.8e7, "roughness": "3 um"}, "over 2 skin depths"),
        ("waveguide.linear_array", COVER | {"cover_thickness": "1 mm"}, "runs along the cover"),
    ],
)
def test_notes(model, given, note):
    assert any(note in each for each in point(model, **given).notes())


def test_slots_in_the_probes_near_field_draw_a_note(tmp_path):
    (table := tmp_path / "one.csv").write_text("x_mm,y_mm,length_mm,width_mm,angle_deg\n6,0,9,1,90")
    near, far = (
        point("rlsa.layout", layout=str(table), probe="plain", guide_height=h, probe_height=0.003)
        for h in (0.008, 0.004)
    )
    assert ["near field" in note for note in near.notes()] == [True]
    assert far.notes() == []


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("rlsa.linear", {"probe_height": 4e-3}, "needs a real probe"),
        ("rlsa.probe", {"disc_diameter": 4e-3}, "needs probe: disc"),
        ("rlsa.double_layer", {"bend_gap": 4e-3}, "needs bend: solved"),
        ("rlsa.slot_set", {"sheet_permittivity": 3}, "needs sheet_thickness"),
        ("waveguide.slot", {"cover_loss_tangent": 0.01}, "needs cover_thickness"),
    ],
)
def test_a_size_that_would_go_unused_is_refused(model, given, message):
    with pytest.raises(InputError, match=message):
        load_study({"model": model, "fixed": given})


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("waveguide.slot", {"cover_thickness": 1e-3}, "needs cover_permittivity"),
        ("waveguide.slot", {"roughness": 1e-6}, "needs conductivity"),
        ("rlsa.probe", SHEET | {"sheet_thickness": "6 mm"}, "thicker than guide_height"),
        ("rlsa.probe", SHEET | {"sheet_thickness": "4 mm", "frequency": "17 GHz"}, "higher modes"),
        ("rlsa.slot_set", {"radome_thickness": 1e-3}, "Set radome_spacing"),
    ],
)
def test_refusals(model, given, message):
    with pytest.raises(InputError, match=message):
        point(model, **given).output("s11")
