"""A radial line that misses what was asked says so. Each cause is true, and each remedy works."""

import re

import numpy as np
import pytest

from slotcore.design.rlsa.illumination import ideal_sidelobe_level, wanted_amplitude
from tests.notes import only_note, settings_in
from tests.support import point
from workflows import run

MODEL = "rlsa.single_layer"
MET = {"diameter": 0.6, "taper": "taylor", "taper_level": 19, "inner_radius": 0.012}


def level(model=MODEL, **fixed):
    return point(model, **fixed).output("sidelobe_level")


@pytest.mark.parametrize(("taper", "asked"), [("uniform", 17.57), ("hansen", 30), ("taylor", 25)])
def test_an_ideal_disc_has_its_tapers_sidelobes(taper, asked):
    radius = np.linspace(0, 1, 48)
    assert (
        -asked - 1
        < ideal_sidelobe_level(radius, wanted_amplitude(radius, taper, asked))
        < -asked + 0.05
    )


@pytest.mark.slow
def test_a_deep_taper_is_lost_in_the_unslotted_centre():
    fixed = {"diameter": 0.6, "taper_level": 40}
    found = point(MODEL, **fixed)
    note = only_note(found, r"reach -22\.[23] dB, not the -40 dB .* centre gives -2[78]\.\d dB")
    assert settings_in(note) == {"inner_radius": "12 mm"}
    assert level(**fixed | settings_in(note)) < found.output("sidelobe_level") - 4


@pytest.mark.slow
def test_few_turns_follow_a_taper_coarsely():
    """What the slots add to the ideal aperture's sidelobe falls as the turns multiply."""
    fixed = {"diameter": 0.3, "taper_level": 26, "inner_radius": 0.012}
    small, large = point(MODEL, **fixed), point(MODEL, **fixed | {"diameter": 0.9})
    only_note(small, "some 6 turns .* Raise taper_level .* or widen diameter")
    levels = [[p.stage("ideal").figure, p.output("sidelobe_level")] for p in (small, large)]
    added = np.diff(10 ** (np.array(levels) / 20)).ravel()
    assert 0 < added[1] < 0.6 * added[0]
    assert level(**fixed | {"taper_level": 30}) < small.output("sidelobe_level") - 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        (MODEL, {}),
        (MODEL, MET),
        (MODEL, {"taper": "max_gain", "taper_level": 30, "frequency": "11.9 GHz"}),
        (MODEL, {"beam_tilt": 5}),
        ("rlsa.double_layer", {}),
        ("rlsa.linear", {"diameter": 0.3}),
        ("rlsa.slot_set", {"frequency": "11.5 GHz"}),
        ("link.single_layer", {}),
    ],
)
def test_a_sound_point_has_no_note(model, fixed):
    assert point(model, **fixed).notes() == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"frequency": "11.7 GHz"}, "degrades away from design_frequency. Design for"),
        ({"permittivity_error": 0.04}, "degrades with the as-built errors. Tighten"),
        ({"slot_length_error": "0.4 mm"}, "degrades with the as-built errors"),
        ({"analysis": "full_wave", "taper_level": 21}, "unslotted centre"),
    ],
)
def test_a_design_that_meets_its_taper_until_something_changes(change, words):
    only_note(point(MODEL, **MET | change), words)


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        *(pytest.param(f"rlsa.{m}", marks=pytest.mark.slow) for m in ("double_layer", "linear")),
    ],
)
def test_a_frequency_far_from_the_design(model):
    found = point(model, diameter=0.4, frequency="11 GHz")
    note = only_note(found, "frequency 11 GHz is far from design_frequency .* Set design_frequency")
    there = point(
        model, diameter=0.4, design_frequency="11 GHz", coupling=found.parameter("coupling")
    )
    assert there.notes() == []
    loss = float(re.search(r"about (\d+) dB", note)[1])
    assert there.output("gain") - found.output("gain") == pytest.approx(loss, abs=1.5)


@pytest.mark.slow
def test_a_lossy_filling_is_not_taken_for_a_far_frequency():
    lossy = point(MODEL, loss_tangent=0.03, frequency="11.86 GHz")
    assert lossy.stage("drawn").gain - lossy.output("gain") > 3
    assert lossy.notes() == []


@pytest.mark.slow
def test_a_radome_is_not_taken_for_a_far_frequency():
    fixed = {"diameter": 0.3, "radome_reflection": 6.2, "radome_spacing": 0.02}
    covered = point("rlsa.linear", **fixed, frequency="11.7 GHz")
    assert covered.stage("drawn").gain - covered.output("gain") > 3
    assert not any("far from" in note for note in covered.notes())


@pytest.mark.slow
def test_a_reflecting_rim_takes_the_blame_for_what_it_does():
    """Weak slots leave much of the power to the rim, whose echo spoils the beam."""
    fixed = {"diameter": 0.2, "coupling": 10, "analysis": "full_wave", "rim": "reflecting"}
    near = point("rlsa.linear", **fixed, frequency="12.001 GHz")
    assert near.stage("drawn").gain - near.output("gain") > 3
    assert near.notes() == []
    fixed |= {"taper": "taylor", "taper_level": 20}
    found = point("rlsa.linear", **fixed)
    only_note(found, "degrades with the rim's echo. Let the rim absorb")
    assert level("rlsa.linear", **fixed | {"rim": "absorbing"}) < found.output("sidelobe_level") - 5


def test_a_row_far_from_its_design():
    only_note(point("rlsa.slot_set", frequency="10 GHz"), "far from design_frequency 12 GHz")
    assert point("rlsa.slot_set", frequency="10 GHz", slot_set="single").notes() == []


@pytest.mark.slow
def test_the_grating_lobe_of_a_tilted_beam():
    def behind(found):
        """The highest lobe beyond 30 degrees on the far side, over the beam."""
        theta = np.radians(np.arange(-89.75, 90, 0.5))
        pattern = found.stage("response").pattern
        return pattern.cut(theta, 0, "right")[theta < -np.pi / 6].max() / pattern.directivity()

    fixed = {"diameter": 0.4, "beam_tilt": 20, "inner_radius": 0.015, "coupling": 15}
    found = point(MODEL, **fixed)
    mended = point(MODEL, **fixed | settings_in(only_note(found, "a grating lobe, some 33 deg")))
    assert mended.notes() == []
    assert behind(mended) < behind(found) / 3
    assert mended.output("gain") > found.output("gain") + 0.3


@pytest.mark.slow
def test_plain_sets_do_not_follow_a_taper():
    fixed = {"diameter": 0.4, "taper_level": 25, "coupling": 15, "beam_tilt": 5}
    found = point("rlsa.linear", slot_set="plain", **fixed)
    settings = settings_in(only_note(found, "plain sets reflect"))
    assert level("rlsa.linear", **fixed | settings) < found.output("sidelobe_level") - 3


@pytest.mark.slow
@pytest.mark.parametrize("output", ["gain", "s11", "peak_gain", "slot_count"])
def test_the_note_comes_with_any_output(tmp_path, client, output):
    fixed = {name: value for name, value in MET.items() if name != "taper_level"}
    study = {"model": MODEL, "fixed": fixed, "outputs": [output]}
    found = run(study | {"sweep": {"taper_level": [19, 25]}}, tmp_path / "a.zarr", cluster=client)
    met, missed = found.reason.values
    assert (met, missed[:50]) == ("", "sidelobes reach -21.8 dB, not the -25 dB of taper_")


def test_a_link_that_does_not_close():
    note = only_note(point("link.budget", gain=30), r"3\.\d\d dB short .* gain of 33\.\d\d dBi")
    needed = float(re.search(r"([\d.]+) dBi", note)[1])
    assert point("link.budget", gain=needed + 0.01).notes() == []


@pytest.mark.slow
@pytest.mark.parametrize(("model", "tilt"), [("rlsa.double_layer", 20), ("rlsa.linear", 9)])
def test_a_denser_filling_comes_with_sizes_that_suit_it(model, tilt):
    fixed = {"diameter": 0.3, "beam_tilt": tilt}
    found = point(model, **fixed)
    mended = point(model, **fixed | settings_in(only_note(found, "a grating lobe")))
    assert mended.notes() == []
    assert mended.output("gain") > found.output("gain") + 0.3


@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        (MODEL, {}),
        pytest.param(MODEL, {"beam_tilt": 12, "beam_azimuth": 40}, marks=pytest.mark.slow),
        pytest.param(MODEL, {"diameter": 0.6, "taper_level": 30}, marks=pytest.mark.slow),
        pytest.param("rlsa.double_layer", {}, marks=pytest.mark.slow),
        pytest.param("rlsa.linear", {"slot_set": "parallel"}, marks=pytest.mark.slow),
    ],
)
def test_a_slot_table_far_from_its_frequency(model, fixed, tmp_path):
    drawn = point(model, **{"diameter": 0.3} | fixed)
    slots, suited = drawn.stage("design").slots, drawn.parameter("design_frequency")
    rows = np.c_[np.c_[slots.x, slots.y, slots.length, slots.width] * 1e3, np.degrees(slots.angle)]
    header = "x_mm,y_mm,length_mm,width_mm,angle_deg"
    np.savetxt(tmp_path / "a.csv", rows, "%.4f", ",", header=header, comments="")
    given = {name: value for name, value in fixed.items() if name.startswith("beam")}
    given |= {name: drawn.parameter(name) for name in ("permittivity", "guide_height")}
    given |= {"layout": str(tmp_path / "a.csv"), "feed": "edge" if "double" in model else "centre"}
    near, far = (point("rlsa.layout", frequency=f, **given) for f in (suited, 0.7 * suited))
    assert near.notes() == []
    low, high = re.findall(r"([\d.]+) GHz", only_note(far, "far from that of the slot table"))[1:]
    assert float(low) <= suited / 1e9 <= float(high)
    assert far.output("gain") < near.output("gain") - 6
