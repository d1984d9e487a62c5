"""A waveguide point that misses what was asked says so. Causes are true, and remedies work."""

from dataclasses import replace

import pytest

from slotcore.radiation.spectrum import Dipoles
from tests.decisions import command
from tests.notes import only_note, settings_in
from tests.support import point
from workflows import InputWarning, load_study, run

SLOT, LINE, PLANAR = "waveguide.slot", "waveguide.linear_array", "waveguide.planar_array"
BOARD = {"guide_width": "5.276 mm", "guide_height": "0.508 mm", "permittivity": 2.2}
BOARD_SLOT = BOARD | {"frequency": "28 GHz", "slot_length": "4.6 mm", "slot_offset": "0.5 mm"}
slow = pytest.mark.slow


def level(model, **fixed):
    return point(model, **fixed).output("sidelobe_level")


@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        (SLOT, {}),
        (SLOT, {"waveguide": "WR-10", "frequency": "94 GHz"}),
        (SLOT, {"guide_height": "5.08 mm"}),
        (SLOT, {"guide_width": "0.9 in", "guide_height": "0.4 in"}),
        (SLOT, BOARD_SLOT | {"wall_thickness": 0, "slot_width": "0.4 mm"}),
        ("waveguide.semicircular_slot", {}),
        (LINE, {"frequency": "9.4 GHz"}),
        (LINE, {"slot_count": 1}),
        (LINE, {"slot_count": 4, "taper": "uniform"}),
        pytest.param(PLANAR, {"guide_height": "5 mm"}, marks=slow),
        pytest.param(PLANAR, {"taper": "uniform"}, marks=slow),
        pytest.param(PLANAR, {"mask_radius": 0.2, "taper_level": 15, "mask_ripple": 1}, marks=slow),
    ],
)
def test_a_sound_point_has_no_note(model, fixed):
    assert point(model, **fixed).notes() == []


@pytest.mark.parametrize(
    ("model", "fixed", "words"),
    [
        (LINE, {"method": "closed_form"}, "reach -22.8 dB, not the -25 dB .* closed_form"),
        (LINE, {"conductance_mapping": "amplitude"}, "roots of the weights"),
        (LINE, {"design_frequency": "7.6 GHz"}, "grating lobe .* 0.99 wavelengths"),
        (LINE, {"design_frequency": "7.4 GHz", "taper": "uniform"}, "-9.8 dB: a grating lobe"),
        (LINE, {"slot_count": 2}, "grating lobe"),
        pytest.param(PLANAR, {"design_frequency": "12 GHz"}, "-1.4 dB, .* grating", marks=slow),
        pytest.param(
            PLANAR,
            {"design_frequency": "12 GHz", "taper": "uniform"},
            "-1.8 dB: a grating lobe",
            marks=slow,
        ),
    ],
)
def test_the_settings_in_a_note_lift_it(model, fixed, words):
    found = point(model, **fixed)
    mended = point(model, **fixed | settings_in(only_note(found, words)))
    assert mended.notes() == []
    assert not mended.output("sidelobe_level") > found.output("sidelobe_level") - 1


def test_a_standard_guide_with_a_grating_lobe():
    found = point(PLANAR, waveguide="WR-42", design_frequency="24.125 GHz")
    settings = settings_in(only_note(found, "grating lobe .* leave out waveguide"))
    assert settings["guide_width"] == "8.9 mm"
    lobe = found.stage("response").pattern.lobes[1]
    assert (abs(lobe.u), abs(lobe.v)) == pytest.approx((0, 1), abs=0.02)  # across the guides
    assert point(PLANAR, design_frequency="24.125 GHz", **settings).notes() == []


@slow
@pytest.mark.parametrize(
    ("fixed", "words", "remedy", "gain"),
    [
        ({"rows": 4}, "No guide width avoids it: use more slots", {"rows": 6}, 10),
        ({"diameter": 0.2}, "so few slots", {"diameter": 0.4}, 2),
        ({"taper_level": 35}, "offsets .* Lower guide_height", {"guide_height": "2.5 mm"}, 2),
        ({"rows": 1, "columns": 8}, "offsets .* more columns", {"columns": 16}, 1),
        ({"refine": False}, "equations alone .* Set refine: true", {"refine": True}, 1),
        ({"rows": 10}, "offsets .* Lower guide_height", {"guide_height": "5 mm"}, 1),
        ({"taper_level": 35, "coupling_angle": 45}, "Leave out", {"coupling_angle": None}, 5),
        ({"rows": 6, "feed_width": 0.02}, "and feed_width", {"feed_width": None}, 10),
    ],
)
def test_other_remedies_lower_the_sidelobes(fixed, words, remedy, gain):
    only_note(found := point(PLANAR, **fixed), words)
    mended = {name: value for name, value in (fixed | remedy).items() if value is not None}
    assert level(PLANAR, **mended) < found.output("sidelobe_level") - gain


@slow
@pytest.mark.parametrize("asked", [25, 35])
def test_the_offsets_are_what_raise_the_lobes(asked):
    only_note(found := point(PLANAR, taper_level=asked), "offsets raise lobes")
    response, top = found.stage("response"), found.stage("design").array.layers[0]
    centred = replace(top.slots, y=top.axis[top.owner])
    dipoles = Dipoles.from_slots(centred, response.moments, response.frequency)
    assert replace(response, dipoles=dipoles).pattern.sidelobe_level() < 0.3 - asked


@slow
def test_a_mask_that_is_not_met():
    fixed = {"mask_radius": 0.2, "rows": 6, "taper_level": 30}
    found = point(PLANAR, **fixed)
    broken = -found.output("mask_margin")
    only_note(found, f"breaks the mask by {broken:.2f} dB: the mask asks more")
    assert point(PLANAR, **fixed | {"rows": 10}).output("mask_margin") > 2 - broken
    # From about 12 dB, rounding decides whether the search puts a slot at the limit of its size.
    assert point(PLANAR, **fixed | {"taper_level": 10, "mask_ripple": 2}).notes() == []


@slow
def test_a_mask_that_a_grating_lobe_breaks(tmp_path):
    (tmp_path / "even.csv").write_text("1,1,1,1,1,1\n" * 6)
    fixed = {"excitation": str(tmp_path / "even.csv"), "design_frequency": "12 GHz"}
    fixed |= {"mask_radius": 0.02, "taper_level": 10, "mask_ripple": 1}
    settings = settings_in(only_note(point(PLANAR, **fixed), "breaks the mask .* grating lobe"))
    assert point(PLANAR, **fixed | settings).notes() == []
    deeper = point(PLANAR, **fixed | settings | {"taper_level": 20})
    only_note(deeper, "the given excitation does not suit it")


def test_a_design_that_has_not_converged(monkeypatch):
    monkeypatch.setattr("slotcore.design.waveguide.planar.design.AMPLE_REFINEMENTS", 2)
    found = point(PLANAR, rows=4, taper="uniform")
    assert not found.output("converged")
    assert "the design has not converged in 3 steps" in found.notes()[0]


@slow
def test_slots_that_miss_their_excitation():
    fixed = {"diameter": 0.15, "subarrays": 4, "taper": "hansen"}
    found, milder = (point(PLANAR, **fixed, taper_level=asked) for asked in (40, 25))
    assert f"at {found.output('unrealised_slots')}; " in found.notes()[-1]
    assert found.notes()[-1].endswith("a milder taper")
    assert not [note for note in milder.notes() if "excitation is missed" in note]


def test_a_frequency_with_no_design_frequency():
    found = point(LINE, frequency="10.368 GHz", slot_count=8)
    only_note(found, "10.368 GHz is far from design_frequency 9.375 GHz: the gain is about 11 dB")
    mended = point(LINE, design_frequency="10.368 GHz", slot_count=8)
    assert mended.notes() == []
    assert mended.output("gain") > found.output("gain") + 10


@pytest.mark.parametrize("model", [LINE, PLANAR, "rlsa.single_layer", "rlsa.linear"])
@pytest.mark.parametrize("frequency", ["10.368 GHz", ["9 GHz", "10 GHz"]])
def test_slots_for_a_frequency_that_only_the_analysis_is_given(model, frequency):
    study, given = {"model": model, "outputs": ["slot_lengths"]}, {"frequency": frequency}
    with pytest.warns(InputWarning, match=r"design_frequency, which is left at [\d.]+ GHz. Set"):
        load_study(study, given)
    load_study(study, given | {"design_frequency": "10 GHz"})  # a warning would be an error
    load_study(study | {"outputs": ["slot_lengths", "gain"]}, given)
    load_study(study, {"frequency": load_study(study).fixed["design_frequency"]})


@pytest.mark.parametrize(
    ("model", "fixed", "words"),
    [
        (LINE, {"frequency": "9.65 GHz"}, "degrades away from design_frequency"),
        (LINE, {"permittivity_error": 0.06}, "degrades with the as-built errors"),
        (LINE, {"permittivity_error": 0.15, "frequency": "9.38 GHz"}, "frequency and with the as"),
        pytest.param(PLANAR, {"frequency": "9.2 GHz"}, "degrades away", marks=slow),
        pytest.param(PLANAR, {"frequency": "10.368 GHz"}, "far from design_freq", marks=slow),
    ],
)
def test_a_departure_from_the_design(model, fixed, words):
    only_note(point(model, **fixed), words)


def test_a_slot_table_at_the_wrong_frequency_and_of_no_stated_width(tmp_path):
    rows = "".join(f"{30 * i},{3 * (-1) ** i},15.4\n" for i in range(4))
    (tmp_path / "table.csv").write_text(f"z_mm,offset_mm,length_mm\n{rows}")
    fixed = {"layout": str(tmp_path / "table.csv"), "design_frequency": "9.375 GHz"}
    far, short, width = point(LINE, **fixed).notes()
    assert "the short is placed for a design_frequency of 9.375 GHz" in short
    assert "far from the 8.244 GHz that the slot table suits" in far
    assert "slots are assumed 1.587 mm wide" in width
    fixed |= {"frequency": "8.244 GHz", "slot_width": "1.5 mm"}
    assert point(LINE, **fixed).notes() == [short]
    assert point(LINE, **fixed | {"design_frequency": "8.244 GHz"}).notes() == []


def test_a_boards_assumed_wall_and_width_decide_its_resonance():
    def resonance(**sizes):
        return point(SLOT, **BOARD_SLOT, **sizes).output("resonant_frequency") / 1e9

    width, copper = {"slot_width": "0.4 mm"}, {"wall_thickness": "0.018 mm"}
    only_note(point(SLOT, **BOARD_SLOT, **width), "the wall is assumed 1.016 mm thick")
    assert resonance(**width) - resonance(**width, **copper) > 1.5
    only_note(point(SLOT, **BOARD_SLOT, **copper), "slots are assumed 0.3664 mm wide")
    assert abs(resonance(**copper) - resonance(**copper, slot_width="0.15 mm")) > 0.2


@pytest.mark.parametrize("model", [LINE, PLANAR, "waveguide.semicircular_slot"])
def test_any_guide_of_no_standard_has_its_wall_noted(model):
    small = {LINE: {"slot_count": 3}, PLANAR: {"rows": 3, "taper": "uniform"}}.get(model, {})
    found = point(model, guide_width="22 mm", guide_height="10.16 mm", **small)
    assert "the wall is assumed 1.27 mm thick" in found.notes()[-1]


@pytest.mark.parametrize(
    ("model", "output", "reason"),
    [
        (LINE, "s11", "sidelobes reach -15.7 dB"),
        (LINE, "slot_lengths", "sidelobes reach -15.7 dB"),
        pytest.param(PLANAR, "wanted_sidelobe_level", "sidelobes reach", marks=slow),
        pytest.param(PLANAR, "slot_count", "sidelobes reach", marks=slow),
        pytest.param(PLANAR, "sidelobe_level", "sidelobes reach", marks=slow),
    ],
)
def test_the_note_comes_with_any_output_and_nothing_else_does(
    tmp_path, client, model, output, reason
):
    study = {"model": model, "fixed": {"design_frequency": "7.6 GHz"}, "outputs": [output]}
    found = run(study, tmp_path / "a.zarr", cluster=client).reason.item()
    assert found.startswith(reason) and "grating lobe" in found
    assert " | " not in found


def test_a_fixed_slot_length_must_go_with_the_closed_form():
    found = point(LINE, slot_count=8, method="closed_form", slot_length="13 mm")
    only_note(found, "Set method: elliott; leave out slot_length")


@pytest.mark.slow
def test_a_planar_table_far_from_its_frequency(work):
    fixed = "guide_width: 8.9 mm, guide_height: 4.3 mm, wall_thickness: 0.5 mm, frequency: {} GHz"
    sound = "rows: 4, columns: 4, taper: uniform, design_frequency: 24 GHz"
    work.study(f"fixed: {{{fixed.format(24)}, {sound}}}", PLANAR)
    assert work.run().reason.item() == ""
    assert "Design frequency: 24 GHz" in command(
        "design", work.store, "--to", work.folder / "a.csv"
    )
    work.study(f"fixed: {{{fixed.format(27)}, layout: a.csv, design_frequency: 25.5 GHz}}", PLANAR)
    assert "far from the 24 GHz that the slot table suits" in work.run(overwrite=True).reason.item()
    assert "Design frequency" not in command("design", work.store, "--to", work.folder / "b.dxf")
