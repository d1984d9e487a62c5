"""Optimised plates, each judged by a fresh `rlsa.layout` analysis of its exported table."""

import numpy as np
import pytest

from tests.decisions import command
from tests.notes import only_note
from tests.optimised import CASES, exported, judged
from tests.support import point
from workflows import InputError, load_study

SMALL = {"diameter": "130 mm", "inner_radius": "12 mm", "row_model": "isolated"}
OUTPUTS = "gain, sidelobe_level, s11, slot_x, worst_gain, limits_met"


@pytest.mark.slow
def test_the_store_the_table_and_a_rerun_have_one_plate(work):
    fixed = SMALL | {"optimize": 4, "design_bandwidth": 0, "sidelobe_limit": "40 dB"}
    work.study(f"fixed: {fixed}\nsweep: {{frequency: [11.85 GHz]}}", "rlsa.single_layer")
    first = work.run()
    assert not first.limits_met
    assert "not the -40 dB that is asked: the optimiser came no nearer" in first.reason.item()
    [kept] = (work.store / "_slotsweep/files/kept").iterdir()
    made = kept.stat().st_mtime_ns

    body = f"fixed: {fixed}\nsweep: {{frequency: [11.85 GHz, 12 GHz]}}\noutputs: [{OUTPUTS}]"
    work.study(body, "rlsa.single_layer")
    found = work.run()
    assert kept.stat().st_mtime_ns == made
    assert "came no nearer" in command("design", work.store, "--to", work.folder / "plate.csv")
    table = point("rlsa.layout", layout=work.folder / "plate.csv", diameter=0.13, frequency=12e9)
    np.testing.assert_allclose(table.output("slot_x"), found.slot_x, atol=1e-12)
    for name in ("gain", "sidelobe_level", "s11"):
        assert table.output(name) == pytest.approx(found[name].values[1], abs=1e-6)

    work.study(f"fixed: {fixed}\noutputs: [slot_count]", "rlsa.single_layer")
    assert "came no nearer" in work.run(out="slots.zarr").reason.item()

    kept.unlink()
    with pytest.raises(InputError, match="does not hold this optimised design"):
        command("design", work.store, "--to", work.folder / "plate.dxf")


@pytest.mark.slow
def test_a_recipe_is_judged_by_limits_only_if_they_are_set():
    assert "worst_gain" not in load_study({"model": "rlsa.single_layer"}).outputs
    assert point("rlsa.single_layer", **SMALL).notes() == []
    fixed = SMALL | {"s11_limit": "-50 dB", "min_gap": "5 mm"}
    assert "limits_met" in load_study({"model": "rlsa.single_layer", "fixed": fixed}).outputs
    found = point("rlsa.single_layer", **fixed)
    assert [note.split(" ")[1] for note in found.notes()] == ["reaches", "narrowest"]
    assert all(note.endswith("Set optimize: 150") for note in found.notes())
    assert found.output("limits_met") is False
    edges = [point("rlsa.single_layer", **SMALL, frequency=f * 11.85e9) for f in (0.99, 1.01)]
    assert found.output("worst_gain") == pytest.approx(min(p.output("gain") for p in edges))


@pytest.mark.parametrize(
    ("model", "fixed", "words"),
    [
        ("rlsa.linear", {"axial_ratio_limit": 1}, "for a circular beam"),
        ("rlsa.double_layer", {"mask_ripple": 1}, "needs a mask"),
        ("rlsa.single_layer", SMALL | {"design_bandwidth": "5 GHz"}, "under 3.5[56] GHz"),
        ("rlsa.single_layer", SMALL | {"optimize": 1, "slot_model": "sinusoid"}, "converged"),
    ],
)
def test_what_cannot_be_optimised_is_refused(model, fixed, words):
    with pytest.raises(InputError, match=words):
        point(model, **fixed).output("worst_gain")


def test_centre_peak_costs_a_small_antenna_half_a_decibel():
    wide, plain = (
        point("rlsa.single_layer", diameter=0.25, centre_peak=on) for on in (True, False)
    )
    assert 0.3 < plain.output("gain") - wide.output("gain") < 0.7
    assert wide.output("peak_frequency") < 1.01 * 11.85e9 < plain.output("peak_frequency") - 1e8


@pytest.mark.slow
@pytest.mark.parametrize("hand", ["right", "left"])
def test_a_synthesized_taper_meets_a_level_that_taylors_misses(hand):
    fixed = {"diameter": 0.5, "inner_radius": 0.027, "taper_level": 24, "polarization": hand}
    own, taylor = (point("rlsa.single_layer", **fixed, taper=t) for t in ("synthesized", "taylor"))
    assert own.output("sidelobe_level") < -23.5 < -21 < taylor.output("sidelobe_level")
    assert own.notes() == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["band", "sidelobes", "linear", "flat_top"])
def test_a_design_meets_its_specification(name, tmp_path):
    """`benchmarks/optimiser.py` runs these and the larger cases."""
    case = CASES[name]
    found = point(case.model, **case.fixed)
    assert found.output("limits_met") is True
    assert found.notes() == []
    figures = judged(case, exported(found, tmp_path))
    assert case.misses(figures) == {}
    assert found.output("worst_gain") == pytest.approx(figures["worst_gain"], abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        ("rlsa.double_layer", {"diameter": 0.16, "coupling": 15, "axial_ratio_limit": 0.5}),
        ("rlsa.single_layer", SMALL | {"rim": "reflecting", "polarization": "left"}),
        (
            "rlsa.single_layer",
            SMALL | {"beam_tilt": 8, "beam_azimuth": 60, "permittivity": 1.7, "loss_tangent": 1e-3},
        ),
        ("rlsa.single_layer", SMALL | {"normal_null": True, "wall_thickness": "0.5 mm"}),
    ],
)
def test_any_kind_of_plate_gains(model, fixed):
    fixed = fixed | {"design_bandwidth": 0}
    recipe, found = (point(model, **fixed, optimize=count) for count in (0, 24))
    assert found.output("limits_met") is True
    assert found.output("worst_gain") > recipe.output("worst_gain") + 0.7
    assert found.stage("design").beam == recipe.stage("design").beam


@pytest.mark.slow
def test_a_web_that_has_no_room_is_noted():
    found = point("rlsa.single_layer", **SMALL, optimize=2, design_bandwidth=0, min_gap="20 mm")
    only_note(found, "the narrowest web is .* not the 20 mm of min_gap")
    assert found.output("limits_met") is False
