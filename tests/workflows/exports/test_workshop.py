"""What makes a drawing buildable: the etch allowance, the feed's holes, the section and losses."""

from dataclasses import replace
from itertools import combinations

import ezdxf
import gerbonara
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from slotcore.antennas.bend import Bend
from slotcore.antennas.probe import Coax, Probe
from tests.decisions import command, make_store
from tests.support import point
from tests.workflows.exports.test_design import area, read_dxf, read_gerber
from workflows import InputError, open_results
from workflows.catalogue.tables.drawing.polygons import distances, encloses
from workflows.catalogue.tables.drawing.recorded import Allowances
from workflows.exports import plates, shapes
from workflows.exports.antenna import Plate
from workflows.exports.budget import budget_of
from workflows.exports.cutaway import draw_section
from workflows.exports.families import section_of
from workflows.exports.section import Part, Radial, Section
from workflows.exports.workpiece import Workpiece

TABLE = "x_mm,y_mm,length_mm,width_mm,angle_deg\n30,0,9,1,90\n0,40,9,1,0\n"
COPPER = {"conductivity": 5.8e7, "cover_thickness": "0.2 mm", "cover_permittivity": 3}
PROBE = Probe(Coax(1.27e-3, 4.1e-3, 2.05), 4e-3)
BOARD_ON_AIR = (
    Part("slotted plate", 35e-6),
    Part("board", 2e-3, 2.2),
    Part("filling", 3e-3, 1),
    Part("bottom plate"),
)
PLATE = Plate(shapes.disc(0.1), [shapes.straight_slot(9e-3, 1e-3).placed(0.03)], {}, "")


def fed(probe, parts=BOARD_ON_AIR, rim="absorbing", bend=None):
    return Section(parts, radial=Radial(0.1, rim, probe, bend))


def drilled(path):
    drills = gerbonara.ExcellonFile.open(path)
    assert all(hole.unit == gerbonara.utils.MM and not hole.plated for hole in drills.objects)
    return [(hole.x, hole.y, hole.tool.diameter) for hole in drills.objects]


@pytest.mark.parametrize("name", ["a.dxf", "a.gbr"])
def test_every_edge_moves_in_by_the_allowance(tmp_path, name):
    slots = [shapes.straight_slot(0.016, 0.002, e) for e in ("square", "round", "elliptical")]
    slots = [slot.placed(0.01j, 0.4) for slot in (*slots, shapes.half_ring(0.004, 0.008))]
    plate = Plate(shapes.rectangle(0.04, 0.05), slots, {}, "", {"LOWER": slots})
    write = plates.write_dxf if name == "a.dxf" else plates.write_gerber
    write(path := tmp_path / name, Workpiece("", plate, Allowances(etch=3e-4)))
    if name == "a.dxf":
        [edge], found = read_dxf(path, "OUTLINE"), read_dxf(path, "SLOTS") + read_dxf(path, "LOWER")
    else:
        [edge], found = read_gerber(path, True), read_gerber(path, False) * 2
    assert area(edge) == pytest.approx(2000)
    for slot, drawn in zip(slots * 2, found, strict=True):
        finished = np.append(corners := slot.polygon(200) * 1e3, corners[0])
        assert encloses(finished, drawn).all()
        np.testing.assert_allclose(distances(drawn, finished), 0.3, atol=3e-3)


def test_an_allowance_may_not_close_a_lower_slot():
    plate = replace(PLATE, beneath={"LOWER": [shapes.straight_slot(9e-3, 5e-4)]})
    Workpiece("", plate, Allowances(etch=2e-4))
    with pytest.raises(InputError, match=r"closes a slot that is 0\.5 mm wide"):
        Workpiece("", plate, Allowances(etch=2.5e-4))


@pytest.mark.slow
def test_an_allowance_is_stated_and_may_not_close_a_slot(spirals, tmp_path):
    design = "design", spirals, "--at", "diameter=20 cm", "--at", "polarization=left"
    for etch, message in (("0.5 mm", "closes a slot that is 1 mm wide"), ("-1 um", "from 0")):
        with pytest.raises(InputError, match=f"--etch {etch}.*{message}"):
            command(*design, "--etch", etch, "--to", tmp_path / "a.gbr")
    assert not list(tmp_path.iterdir())
    printed = command(*design, "--etch", "30 um", "--to", tmp_path / "a.gbr")
    for text in (printed, (tmp_path / "a.gbr").read_text()):
        assert "Etch allowance: 0.03 mm on each edge" in text
    corners = np.array([slot[:4] for slot in read_gerber(tmp_path / "a.gbr", False)])
    np.testing.assert_allclose(np.abs(corners[:, 2] - corners[:, 1]), 0.94, atol=1e-5)
    assert [path.name for path in tmp_path.iterdir()] == ["a.gbr"]


def test_holes_are_in_their_own_parts(tmp_path):
    piece = Workpiece("#@! TF.FileFunction,Plated*\nINCH", PLATE, section=fed(PROBE))
    plates.write_dxf(tmp_path / "a.dxf", piece)
    for layer, radius in (("HOLES_BOTTOM_PLATE", 2.05), ("HOLES_FILLING", 0.635)):
        np.testing.assert_allclose(np.abs(read_dxf(tmp_path / "a.dxf", layer)), radius, rtol=1e-3)
    beside = plates.write_gerber(tmp_path / "b.gbr", piece)
    assert [p.name for p in beside] == ["b-bottom-plate.gbr", "b-bottom-plate.drl", "b-filling.drl"]
    assert [area(slot) for slot in read_gerber(tmp_path / "b.gbr", False)] == pytest.approx([9])
    np.testing.assert_allclose(np.abs(read_gerber(beside[0], False)), 2.05, atol=1e-5)
    assert gerbonara.GerberFile.open(beside[0]).file_attrs[".FileFunction"][1:] == ("L2", "Bot")
    for name in "ab":
        assert drilled(tmp_path / f"{name}-bottom-plate.drl") == [(0, 0, 4.1)]
        assert drilled(tmp_path / f"{name}-filling.drl") == [(0, 0, 1.27)]
    assert not any("#@!" in path.read_text() for path in beside)


def test_only_a_pin_that_enters_a_dielectric_needs_its_hole():
    assert "in the board, up to 4 mm" in str(fed(PROBE).holes[1])
    for probe in (replace(PROBE, height=3e-3), Probe(PROBE.coax, 4e-3, 5e-3, 1e-3)):
        assert [hole.part for hole in fed(probe).holes] == ["bottom plate"]
    assert "joined to the plate above" in fed(replace(PROBE, height=5e-3)).remarks["probe"]
    assert "joined" not in fed(PROBE).remarks["probe"]


def test_no_file_appears_unless_all_do(tmp_path):
    huge = replace(PLATE, outline=shapes.disc(30))
    with pytest.raises(InputError, match="Gerber cannot hold"):
        plates.write_gerber(tmp_path / "a.gbr", Workpiece("", huge, section=fed(PROBE)))
    (tmp_path / "a.dxf").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        plates.write_dxf(tmp_path / "a.dxf", Workpiece("", PLATE, section=fed(PROBE)))
    assert [path.name for path in tmp_path.iterdir()] == ["a.dxf"]


def test_a_feed_is_chosen_and_handed_over_as_designed(tmp_path, client):
    (tmp_path / "t.csv").write_text(TABLE)
    study = """
        fixed: {layout: t.csv, sheet_thickness: 1 mm, sheet_permittivity: 2.2, loss_tangent: 0.002,
                sheet_loss_tangent: 0.001, guide_height_error: 0.1 mm, conductivity: 5.8e7}
        sweep: {probe: [ideal, plain]}
        outputs: [chosen_probe_height]
    """
    store, to = make_store(tmp_path, client, study, "rlsa.layout"), ["--to", tmp_path / "a.dxf"]
    with pytest.raises(InputError, match="probe"):
        command("design", store, *to)
    printed = command("design", store, "--at", "probe=plain", *to)
    height = 1e3 * float(open_results(store).chosen_probe_height.sel(probe="plain"))
    texts = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("TEXT")
    for text in (printed, " ".join(text.dxf.text for text in texts)):
        assert f"its top is {height:g} mm above" in text and "conductivity 58 MS/m" in text
        assert (
            "(2) board, 1 mm, relative permittivity 2.2, loss tangent 0.001; "
            "(3) filling, 4 mm, relative permittivity 1.5, loss tangent 0.002; (4) bottom plate"
        ) in text
    assert "a-bottom-plate.drl, a-filling.drl beside it" in printed and "no part" not in printed
    assert "a-filling.drl is no part" in command("design", store, "--at", "probe=ideal", *to)


@pytest.mark.slow
def test_a_double_layer_reaches_over_its_bend_and_reads_back(tmp_path, client):
    same = """wall_thickness: 0.5 mm, permittivity: 1.56, guide_height: 7.5 mm, probe: disc,
        design_frequency: 12 GHz, bend: solved, bend_gap: 7 mm, radome_thickness: 1 mm,
        radome_spacing: 12 mm, cover_thickness: 0.1 mm, cover_permittivity: 3}
outputs: [gain, s11, chosen_lower_height, chosen_disc_diameter]"""
    study = "fixed: {diameter: 250 mm, analysis: full_wave, " + same
    store = make_store(tmp_path, client, study, "rlsa.double_layer")
    printed = command("design", store, "--etch", "20 um", "--to", tmp_path / "a.dxf")
    np.testing.assert_allclose(np.abs(read_dxf(tmp_path / "a.dxf", "OUTLINE")), 132, atol=0.05)
    found = open_results(store)
    for stated in (
        f"lower guide, {1e3 * float(found.chosen_lower_height):g} mm, air",
        f"a disc {1e3 * float(found.chosen_disc_diameter):g} mm across",
        "(1) radome, 1 mm, relative permittivity 3.5; (2) gap, 11.9 mm, air; (3) cover, 0.1 mm",
        "near face 12 mm above",
        "a wall that is 264 mm across",
    ):
        assert stated in printed
    study = "fixed: {layout: ../a.dxf, feed: edge, " + same
    again = open_results(make_store(tmp_path / "b", client, study, "rlsa.layout"))
    for name in ("gain", "s11"):
        np.testing.assert_allclose(again[name], found[name], atol=2e-3)


@pytest.mark.parametrize(
    ("model", "fixed", "below"),
    [
        ("rlsa.slot_set", {}, ["filling, 7.5 mm"]),
        ("waveguide.slot", {}, ["filling, 10.16 mm"]),
        ("waveguide.semicircular_slot", {}, ["filling, 22.86 mm"]),
        ("waveguide.linear_array", {"slot_count": 3}, ["filling, 10.16 mm"]),
        pytest.param(
            "waveguide.planar_array",
            {"rows": 4},
            ["filling, 10.16 mm", "coupling plate, 1.27 mm", "feed guides, 10.16 mm"],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_each_family_has_its_layers_and_its_budget(model, fixed, below):
    found = point(model, **COPPER, **fixed, loss_tangent=0.001)
    cover, _, *inner, _ = map(str, section_of(found).parts)
    assert cover == "cover, 0.2 mm, relative permittivity 3"
    assert [", ".join(part.split(", ")[:2]) for part in inner] == below
    assert inner[0].endswith("loss tangent 0.001")
    shares = budget_of(found, found.parameter("frequency")).shares
    assert sum(shares.values()) == pytest.approx(1, abs=2e-3)
    for label, name in (("metal", "conductor_loss"), ("surface wave", "surface_wave_loss")):
        assert shares[label] == pytest.approx(found.output(name)) != 0


@pytest.mark.parametrize("double", [False, True])
def test_the_section_is_drawn_with_legible_sizes(double):
    above = Part("radome", 1e-3, 3.5), Part("gap", 0.1, 1), Part("cover", 1e-4, 3 - 0.03j)
    lower = (Part("divider", 1e-3), Part("lower guide", 6e-3, 1)) * double
    parts = *above, *BOARD_ON_AIR[:-1], *lower, BOARD_ON_AIR[-1]
    ends = ("bend", Bend(7e-3, 1e-3, 3e-3)) if double else ("reflecting",)
    figure = Figure((9.5, 2.9), layout="constrained")
    draw_section(
        axes := figure.add_subplot(), fed(Probe(PROBE.coax, 4e-3, 5e-3, 1e-3), parts, *ends)
    )
    figure.draw_without_rendering()
    drawn = " ".join(text.get_text() for text in axes.texts)
    sizes = ["top 4 mm", "disc Ø 5 mm", "pin Ø 1.27 mm", "hole Ø 4.1 mm", "εr 3, tan δ 0.01"]
    sizes.append("gap 7 mm, steps 3 mm" if double else "wall at Ø 100 mm")
    assert [size for size in sizes if size not in drawn] == []
    boxes = [Text.get_window_extent(text) for text in axes.texts]  # without their leaders
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in (box.p0, box.p1))
