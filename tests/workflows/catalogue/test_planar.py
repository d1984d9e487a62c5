"""`waveguide.planar_array` as a user meets it."""

import csv

import numpy as np
import pytest

from tests.support import ROOT, point
from workflows import InputError, load_study
from workflows.catalogue.tables.planar import slot_table

MODEL = "waveguide.planar_array"
INPUTS = ROOT / "studies" / "planar"
PAPER = {
    "guide_height": 5.08e-3,
    "wall_thickness": 1e-3,
    "slot_width": 1.5e-3,
    "design_frequency": 9e9,
}


def written(folder, name, text):
    (folder / name).write_text(text)
    return str(folder / name)


def table_file(folder, table):
    with (folder / "layout.csv").open("w", newline="") as file:
        csv.writer(file).writerows([table, *np.round(list(table.values()), 6).T.tolist()])
    return str(folder / "layout.csv")


def test_the_defaults_give_a_matched_pencil_beam():
    found = point(MODEL).output
    assert found("slot_count") == 64 and found("converged") and not found("unrealised_slots")
    assert abs(found("s11")) < 2e-3
    assert found("wanted_sidelobe_level") == pytest.approx(-25, abs=0.3)
    assert found("sidelobe_level") < -23
    assert found("radiated_fraction") == pytest.approx(1, abs=3e-3)
    # 4π area / wavelength², less 0.45 dB for the taper each way.
    area = 64 * 22.37e-3 * 24.13e-3 / (299792458 / 9.375e9) ** 2
    assert found("gain") == pytest.approx(10 * np.log10(4 * np.pi * area) - 0.9, abs=0.3)
    pattern = found("uv_pattern")
    assert pattern[100, 100] == pytest.approx(found("gain"), abs=1e-3)
    assert np.isnan(pattern[0, 0])
    assert found("maximum_gain") == pytest.approx(found("gain"), abs=1e-3)


def test_the_band_ends_where_the_worst_port_reaches_10_db():
    size = {"rows": 3, "columns": 5, "subarrays": 2}
    design = point(MODEL, **size)
    for edge in ("lower_frequency", "upper_frequency"):
        reflections = point(MODEL, **size, frequency=design.output(edge)).output("port_s11")
        assert np.abs(reflections).max() == pytest.approx(10**-0.5, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("feed", ["end", "centre"])
def test_quadrants_are_matched_and_have_a_wider_band_than_one_end_feed(feed):
    whole, quadrants = (
        point(MODEL, diameter=0.3),
        point(MODEL, diameter=0.3, feed=feed, subarrays=4),
    )
    assert np.abs(quadrants.output("port_s11")) == pytest.approx([0] * 4, abs=2e-3)
    assert quadrants.output("gain") == pytest.approx(whole.output("gain"), abs=0.1)
    assert quadrants.output("bandwidth") > 1.1 * whole.output("bandwidth")


@pytest.mark.slow
def test_an_arrow_as_built_keeps_its_mask():
    mask = {"mask": str(INPUTS / "arrow_mask.csv"), "mask_ripple": 1, "taper_level": 15}
    found = point(MODEL, **PAPER, rows=10, **mask).output
    assert found("sidelobe_level") < -15 and found("ripple") < 1 and found("mask_margin") > 0
    assert abs(found("s11")) < 0.01


def test_grids_and_a_list_give_one_design(tmp_path):
    amplitudes = written(tmp_path, "a.csv", "Amplitudes\n,2,2\n2,4,1\n")
    phases = written(tmp_path, "p.csv", ",10,0\n-15,0,170\n")
    rows = "1,2,2,10\n1,3,2,0\n2,1,2,-15\n2,2,4,0\n2,3,1,170\n"
    listed = written(tmp_path, "e.csv", "row,column,amplitude,phase_deg\n" + rows)
    first = point(MODEL, excitation=amplitudes, excitation_phase=phases)
    assert first.output("slot_offsets") == pytest.approx(
        point(MODEL, excitation=listed).output("slot_offsets")
    )
    assert first.output("slot_excitations")[4] == pytest.approx(0.25 * np.exp(1j * np.radians(170)))
    with pytest.raises(InputError, match="needs a phase for each amplitude"):
        point(
            MODEL, excitation=amplitudes, excitation_phase=written(tmp_path, "q.csv", "0,0\n")
        ).output("gain")


def test_a_table_without_shorts_is_a_resonant_array(tmp_path):
    design = point(MODEL, rows=3, feed="centre")
    table = slot_table(design.stage("design").array)
    brief = {
        name: table[name]
        for name in ("layer", "x_mm", "guide_y_mm", "offset_mm", "length_mm", "angle_deg")
    }
    given = point(MODEL, layout=table_file(tmp_path, brief), design_frequency=9.375e9)
    assert given.output("gain") == pytest.approx(design.output("gain"), abs=0.1)
    assert abs(given.output("s11")) < 0.1


def test_as_built_errors_leave_the_design_alone():
    drawn, built = point(MODEL, rows=2), point(MODEL, rows=2, slot_length_error=3e-4)
    assert np.array_equal(drawn.output("slot_lengths"), built.output("slot_lengths"))
    assert abs(built.output("s11")) > 0.05


HEADER = "layer,port,x_mm,guide_y_mm,offset_mm,length_mm,angle_deg\n"
LAYOUT = HEADER + "1,1,-11,0,2,15,0\n{}\n2,1,0,0,0,16,135\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("mask", "u,v\n0,0\n20,0\n0,0.2\n", "row 3: u and v are direction cosines"),
        ("mask", "u,v\n0,0\n0.2,0.2\n0.2,0\n0,0.2\n", "row 4: the side from this corner crosses"),
        ("mask", "u,v\n0,0\n0.2,0.2\n", "encloses nothing"),
        ("mask", "u,v\n0,0\n0.9,0.9\n0,0.1\n", "row 3: this corner lies outside real space"),
        ("mask", "u,v,upper_db\n0,0,0\n", "needs both lower_db and upper_db"),
        ("mask", "u,v,lower_db,upper_db\n0,0,-1,0\n0.5,0,-10,-20\n", "row 3: lower_db must be"),
        ("mask", "u,v,lower_db,upper_db\n0,0,-1,0\n0,0,-99,-20\n", "row 3: this direction is in"),
        ("mask", "u,v,lower_db,upper_db\n0,0,-1,0\n", "points outside it"),
        ("excitation", "row,column,amplitude\n1,1,1\n1,1,2\n", "row 3: this slot is in an earlier"),
        ("excitation", "row,column,amplitude\n1,1,1\n0,1,2\n", "row 3: row must be a whole"),
        ("excitation", "row,column,amplitude\n1,1,1\n1,2,-3\n", "row 3: an amplitude must"),
        ("excitation", "row,column,amplitude\n1,1,x\n", 'row 2, amplitude: "x" is not'),
        ("excitation", "row,column,weight\n1,1,1\n", "has no column amplitude"),
        ("excitation", "guide,slot,amplitude\n1,1,1\n1,2,1\n", "has no column row, column"),
        ("excitation", "1,1\n1,-20\n", "row 2 of the numbers, column 2: an amplitude must"),
        ("excitation", "0,0\n0,0\n", "an amplitude must"),
        ("excitation", "1,.5,.5\n2,1,1\n3,.5,.5\n", "the first column only counts"),
        ("layout", LAYOUT.format("1,1,11,24,2,15,0"), "row 3: no coupling slot"),
        ("layout", LAYOUT.format("1,1,-5,0,2,15,0"), "rows 2 and 3: the slots overlap"),
        ("layout", LAYOUT.format("2,1,0,24,0,16,135"), "row 3: no radiating slot"),
        ("layout", LAYOUT.format("2,1,0,0,0,16,135"), "row 3: this guide has two"),
        ("layout", LAYOUT.format("4,1,0,0,0,16,135"), "row 3: layer must be"),
        ("layout", LAYOUT.format("1,3,0,0,0,16,0"), "row 3: ports are numbered"),
        ("layout", LAYOUT.format("3,1,5,0,0,16,45"), "row 3: x_mm differs"),
        ("layout", LAYOUT.format("1,1,11,0,2,0.015,0"), "row 3: length_mm must be"),
    ],
)
def test_a_bad_file_is_refused_when_the_study_loads(tmp_path, name, text, words):
    fixed = {name: written(tmp_path, "bad.csv", text), "design_frequency": 9e9}
    with pytest.raises(InputError, match=words):
        load_study({"model": MODEL, "fixed": fixed})


@pytest.mark.parametrize(
    ("fixed", "words"),
    [
        ({"diameter": 0.3, "rows": 4}, "diameter takes the place of rows"),
        ({"mask_radius": 0.2, "taper": "uniform"}, "mask_radius takes the place of taper"),
        ({"mask_ripple": 1}, "mask_ripple needs a mask"),
        ({"excitation": str(INPUTS / "casula_circle_excitation.csv"), "seed": 1}, "place of seed"),
    ],
)
def test_an_unused_parameter_is_refused(fixed, words):
    with pytest.raises(InputError, match=words):
        load_study({"model": MODEL, "fixed": fixed})


@pytest.mark.parametrize(
    ("fixed", "words"),
    [
        ({"diameter": 0.04}, "the diameter must be at least 50.8"),
        ({"diameter": 10}, "more than the 2304 slots"),
        ({"rows": 64}, "at most 2304"),
        ({"diameter": 0.2, "taper": "chebyshev"}, "no chebyshev"),
        ({"rows": 2, "subarrays": 4}, "Use fewer subarrays"),
        ({"rows": 1, "feed": "centre"}, "or an end feed"),
        ({"feed_width": 0.02286}, "Use a narrower feed guide"),
        ({"design_frequency": 5e9}, "cut-off"),
        ({"coupling_angle": 0}, "must be tilted"),
        ({"rows": 2, "coupling_angle": 5}, "tilt the coupling slots more"),
    ],
)
def test_no_such_antenna(fixed, words):
    with pytest.raises(InputError, match=f"infeasible: .*{words}"):
        point(MODEL, **fixed).output("gain")
