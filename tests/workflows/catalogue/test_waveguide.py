"""The waveguide models, as a study meets them."""

import pickle

import numpy as np
import pytest

from tests.slotcore.cases import table
from tests.support import ROOT, point
from workflows.errors import InputError

ARRAY = "waveguide.linear_array"


@pytest.mark.parametrize(
    ("model", "parts"),
    [
        ("waveguide.slot", {}),
        (ARRAY, {"exterior": "free", "probe": "plain"}),
        ("waveguide.semicircular_slot", {}),
        ("waveguide.semicircular_array", {"probe": "plain", "slot_count": 4}),
    ],
)
def test_defaults_give_every_output(model, parts):
    found = point(model, **parts)
    for name in found.model.outputs:
        assert np.isfinite(found.output(name)).all(), name
    for name in found.model.stages.keys() - {"drawn_misses", "asked"}:  # which are not run
        pickle.dumps(found.stage(name))


@pytest.mark.parametrize(
    "guide",
    [
        {"waveguide": "WR90"},
        {"waveguide": "wr-90"},
        {"guide_width": "0.9 in", "guide_height": "10.16 mm"},
    ],
)
def test_ways_to_name_a_guide(guide):
    found = point("waveguide.slot", **guide)
    assert found.output("resonant_frequency") == pytest.approx(9.274e9, rel=0.001)


def test_closed_form_prints_the_prototypes_sheet():
    found = point(
        ARRAY,
        waveguide="WR-284",
        design_frequency="3.4045 GHz",
        slot_count=7,
        taper_level="-35 dB",
        method="closed_form",
        conductance_mapping="amplitude",
        end_spacing="three_quarter",
        slot_length="48 mm",
    )
    _, weights, offsets = table(5)
    assert found.output("guide_wavelength") == pytest.approx(0.11111, rel=1e-3)
    assert found.output("total_length") == pytest.approx(0.5, rel=1e-3)
    assert found.output("slot_widths") == pytest.approx(5e-3, rel=2e-3)
    assert found.output("slot_weights") == pytest.approx(weights, abs=1e-3)
    signs = (-1.0) ** np.arange(7)
    assert found.output("slot_offsets") == pytest.approx(offsets * signs, abs=0.025e-3)


def test_a_designs_own_table_analyses_alike(tmp_path):
    weights = tmp_path / "weights.csv"
    weights.write_text("weight\n1\n2\n2.5\n1.5\n")
    designed = point(ARRAY, weights=str(weights), frequency="9.5 GHz")
    columns = [
        1e3 * designed.output(f"slot_{name}") for name in ("positions", "offsets", "lengths")
    ]
    columns[0] += 40
    layout = tmp_path / "layout.csv"
    np.savetxt(
        layout, np.transpose(columns), "%.9f", ",", header="z_mm,offset_mm,length_mm", comments=""
    )
    short = designed.output("short_position") - designed.output("slot_positions")[-1]
    given = point(ARRAY, layout=str(layout), short_distance=float(short), frequency="9.5 GHz")
    for name in ("s11", "gain", "slot_voltages"):
        assert given.output(name) == pytest.approx(designed.output(name), rel=1e-6)
    assert given.output("bandwidth") == pytest.approx(designed.output("bandwidth"), rel=1e-3)


def test_a_table_needs_no_design_frequency():
    layout = str(ROOT / "studies" / "waveguide_prototype.csv")
    found = point(
        ARRAY,
        waveguide="WR-284",
        layout=layout,
        slot_ends="elliptical",
        short_distance="83.33 mm",
        frequency="3.4045 GHz",
    )
    assert found.output("sidelobe_level") < -19
    assert found.output("lower_frequency") < 3.4045e9 < found.output("upper_frequency")


def listed(folder, extra="", value="", **fixed):
    """Four slots 30 mm apart, with a further column."""
    rows = (f"{30 * i},{3 * (-1) ** i},15.4,{value}\n" for i in range(4))
    (folder / "table.csv").write_text(f"z_mm,offset_mm,length_mm,{extra}\n" + "".join(rows))
    return point(ARRAY, layout=str(folder / "table.csv"), design_frequency="9.375 GHz", **fixed)


def test_a_tables_wavelengths_are_the_guides_whatever_its_pitch(tmp_path):
    found = listed(tmp_path)
    assert found.output("guide_wavelength") == pytest.approx(44.74e-3, abs=5e-6)
    assert found.output("wavelength") == pytest.approx(31.98e-3, abs=5e-6)


def test_a_tables_width_is_honoured(tmp_path):
    usual, stated = (listed(tmp_path, **f).output("s11") for f in ({}, {"slot_width": "3 mm"}))
    assert listed(tmp_path, "width_mm", 3).output("s11") == pytest.approx(stated)
    assert abs(stated - usual) > 0.01
    with pytest.raises(InputError, match="slot_width differs from the 3 mm"):
        listed(tmp_path, "width_mm", 3, slot_width="2 mm").output("s11")


def test_as_built_errors_change_the_analysis_alone():
    drawn, cut = (point(ARRAY, slot_count=4, slot_length_error=e) for e in (0, "0.2 mm"))
    assert np.array_equal(drawn.output("slot_lengths"), cut.output("slot_lengths"))
    assert abs(drawn.output("s11")) < 1e-3 < 0.05 < abs(cut.output("s11"))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("layout", "z_mm,offset_mm,length_mm\n0,2,15\n22,-2,0\n", "row 3: length_mm"),
        ("layout", "z_mm,offset_mm,length_mm\n30,2,15\n\n8,-2,15\n", "row 4: z_mm"),
        (
            "layout",
            "z_mm,offset_mm,length_mm\n0,2,15\n10,2,15\n",
            "rows 2 and 3: the slots overlap",
        ),
        ("layout", "z_mm,offset_mm,length_mm\n0,x,15\n", "row 2, offset_mm"),
        ("layout", "z_mm,length_mm\n0,15\n", "no column offset_mm"),
        ("layout", "z_mm,offset_mm,length_mm,angle_deg\n0,2,15,20\n0,0,15,-20\n", "overlap"),
        ("layout", "z_mm,offset_mm,length_mm,wall\n0,2,15,side\n", "row 2, wall: .* top or bottom"),
        ("layout", "z_mm,offset_mm,length_mm,width_mm\n0,2,15,1\n22,2,15,0\n", "row 3: width_mm"),
        ("weights", "weight\n1\n-3\n", "row 3: a weight must be above zero"),
        ("weights", "weight\n" + "1\n" * 201, "row 202: an array has at most 200"),
    ],
    ids=range(10),
)
def test_bad_tables_are_refused_on_loading(tmp_path, name, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        point(ARRAY, design_frequency="9 GHz", **{name: str(tmp_path / "table.csv")})


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"waveguide": "WR-90", "guide_width": "20 mm"}, "Remove one"),
        ({"guide_width": "20 mm"}, "needs guide_height"),
        ({"slot_length": "15 mm"}, "closed_form"),
        ({"slot_length": "15 mm", "method": "elliott"}, "infeasible: elliott finds"),
        ({"frequency": "6 GHz"}, "infeasible: 6 GHz is below"),
        ({"design_frequency": "14 GHz"}, "infeasible: a second mode"),
    ],
)
def test_refusals(fixed, message):
    with pytest.raises(InputError, match=message):
        point(ARRAY, **fixed).output("gain")
