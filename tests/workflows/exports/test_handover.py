"""What goes with a plate: the sizes that a workshop needs, and the design's notes."""

import re

import ezdxf
import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.decisions import command, make_store
from tests.support import point
from workflows.exports.budget import budget_of
from workflows.exports.families import family_of, linear_array, section_of
from workflows.exports.sheet import Sweep, write_sheet
from workflows.exports.workpiece import Workpiece

AT = ["--at", "diameter=20 cm", "--at", "polarization=left"]
RADIAL = [
    "relative permittivity 1.5",
    "Height: 5 mm",
    "Thickness: 0 mm",
    "Rim: an absorber at a diameter of 200 mm",
    "left-hand circular",
    "analysed with no thickness",
    "not the -22 dB of taper_level",
]


def remarks(model, **fixed):
    found = point(model, **fixed)
    return "\n".join(family_of(found.model).plate(found, 0.0).remarks)


@pytest.mark.parametrize(
    "name", ["a.csv", "a.dxf", "a.gbr", pytest.param("a.svg", marks=pytest.mark.slow)]
)
def test_the_screen_and_the_file_state_the_build_and_the_notes(spirals, tmp_path, name):
    printed = command("design", spirals, *AT, "--to", tmp_path / name)
    written = (tmp_path / name.replace(".csv", ".csv.txt")).read_text()
    if name == "a.dxf":
        texts = ezdxf.readfile(tmp_path / name).modelspace().query('TEXT[layer=="NOTES"]')
        assert max(text.dxf.insert.y + text.dxf.height for text in texts) < -100
        written = " ".join(text.dxf.text for text in texts)
    written = " ".join(re.sub(r"<[^>]*>", " ", written).split())
    assert [text for text in RADIAL if text not in printed or text not in written] == []


@pytest.mark.parametrize("name", ["a.s1p", "a.cut"])
def test_other_files_come_with_the_notes(spirals, tmp_path, name):
    assert "note: sidelobes reach" in command("design", spirals, *AT, "--to", tmp_path / name)


def test_a_size_that_is_swept_but_not_chosen_is_named(tmp_path, client):
    (tmp_path / "t.csv").write_text("x_mm,y_mm,length_mm,width_mm,angle_deg\n30,0,9,1,90\n")
    study = "fixed: {layout: t.csv}\nsweep: {wall_thickness: [0.5 mm, 1 mm]}\noutputs: [s11]"
    store, to = make_store(tmp_path, client, study, "rlsa.layout"), ["--to", tmp_path / "a.gbr"]
    assert "Analysed at: wall_thickness=0.5 mm" in command("design", store, *to)
    chosen = command("design", store, "--at", "wall_thickness=1 mm", *to)
    assert "Thickness: 1 mm" in chosen and "linear, along x" in chosen
    assert "Analysed at" not in chosen and "no thickness" not in chosen


@pytest.mark.parametrize(
    ("model", "fixed", "stated"),
    [
        ("rlsa.slot_set", {}, ["permittivity 1.56", "Height: 7.5 mm", "every 12.5 mm"]),
        ("waveguide.slot", {}, ["22.86 mm wide and 10.16 mm high inside (WR-90)", "1.5875 mm"]),
        ("waveguide.semicircular_slot", {"wall_thickness": "1 mm"}, ["air", "Thickness: 1 mm"]),
        (
            "waveguide.linear_array",
            {"slot_count": 3, "slot_ends": "round"},
            ["Thickness: 1.27 mm", "round ends", "the short is 11.18", "along y", "9.375 GHz"],
        ),
        (
            "waveguide.planar_array",
            {"rows": 4, "feed_width": "21 mm"},  # half its guide wavelength is 24.66 mm
            ["Feed guides: 21 mm wide", "Rows: 24.66", "walls of 1.80"],
        ),
        pytest.param(
            "rlsa.double_layer",
            {"diameter": 0.3, "beam_tilt": 5, "beam_azimuth": 90},
            ["bend at a diameter of 300 mm", "Centre: an absorber", "5 degrees", "azimuth of 90"],
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "rlsa.linear",
            {"diameter": 0.2, "slot_set": "plain", "analysis": "full_wave", "rim": "reflecting"}
            | {"polarization": "y", "radome_thickness": "1 mm", "radome_spacing": "9 mm"},
            ["a conducting wall", "along y", "Radome: 1 mm of", "3.5", "face 9 mm above"],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_each_family_states_its_build(model, fixed, stated):
    text = remarks(model, **fixed)
    assert [part for part in stated if part not in text] == []


def test_a_sheet_hides_nothing(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    found, title = point("waveguide.linear_array", slot_count=6), "WIDE WORDS " * 60 + "end"
    curves = {"gain": np.ones(5), "s11": np.array([0.5, 0.1, 1e-5, 0.1, 0.5])}
    plate, radiation = linear_array.plate(found, 0), linear_array.radiation(found, 9.375e9)
    piece = Workpiece(title, plate, section=section_of(found))
    sweep, budget = Sweep(np.arange(5) + 9e9, curves), budget_of(found, 9.375e9)
    write_sheet(tmp_path / "a.png", piece, radiation, sweep, budget)
    [figure] = figures
    figure.draw_without_rendering()
    assert figure.get_suptitle().split() == title.split()
    panels = {axes.get_title().partition(" ")[0]: axes for axes in figure.axes}
    for text in figure.texts:
        box = text.get_window_extent()
        assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1)
        assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
    legend = panels["Pattern"].get_legend().get_window_extent()
    assert not any(legend.overlaps(axes.bbox) for axes in figure.axes)
    assert panels["S11"].get_ylim() == pytest.approx((-40, -4), abs=1)
