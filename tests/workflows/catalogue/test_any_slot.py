"""Ends, angles, widths and loss, as a study gives them to each model and a workshop gets them."""

import csv
from pkgutil import resolve_name

import ezdxf
import numpy as np
import pytest
import skrf

from tests.decisions import command
from tests.support import point, reference
from workflows import InputError, run
from workflows.catalogue import MODELS

BOARD = {"guide_width": 15.8e-3, "guide_height": 4e-3, "permittivity": 2.2, "wall_thickness": 5e-4}
COMPOUND = {"slot_offset": "3 mm", "slot_length": "15.8 mm", "slot_angle": 20}  # reference I1
TILTED = "z_mm,offset_mm,length_mm,width_mm,angle_deg\n0,3,15.8,1.5875,20\n22,-2,15,1.2,170\n"


def designed(tmp_path, client, model, *endings, **fixed):
    """The store of one point, with its design written as a.ENDING."""
    store = tmp_path / "a.zarr"
    run({"model": model, "fixed": fixed, "outputs": ["s11"]}, store, cluster=client)
    for ending in endings:
        command("design", store, "--to", tmp_path / f"a.{ending}")
    return store


def drawn_slots(path):
    return ezdxf.readfile(path).modelspace().query('LWPOLYLINE[layer=="SLOTS"]')


@pytest.mark.parametrize("model", sorted(MODELS.keys() - {"link.budget"}))
def test_every_model_takes_loss_and_every_straight_slot_its_ends(model):
    names = resolve_name(MODELS[model]).parameters
    assert {"loss_tangent", "conductivity", "roughness"} <= names.keys()
    assert ("cover_thickness" in names) == ("probe" not in model)
    assert ("slot_ends" in names) == ("semicircular" not in model and "probe" not in model)


def test_a_compound_slot_matches_finite_elements():
    data = reference("I1")
    found = point("waveguide.slot", frequency=data["frequency_ghz"][21] * 1e9, **COMPOUND)
    for name in ("s11", "s21", "s22"):
        assert abs(found.output(name) - data[name][21]) < 0.0025
    resonance = data["derived"]["s21_phase_zero_ghz"] * 1e9
    assert found.output("resonant_frequency") == pytest.approx(resonance, rel=0.0015)


def test_a_board_matches_finite_elements():
    data = reference("K2")
    names = [
        "guide_width",
        "guide_height",
        "wall_thickness",
        "slot_offset",
        "slot_length",
        "slot_width",
    ]
    sizes = [size / 1e3 for name, size in data["geometry"].items() if name != "eps_r"]
    found = point(
        "waveguide.slot", permittivity=3, frequency=78e9, **dict(zip(names, sizes, strict=True))
    )
    assert abs(found.output("s21") - data["s21"][40]) < 0.0065


def test_a_tilted_slot_is_handed_over_with_its_own_s22(tmp_path, client):
    designed(tmp_path, client, "waveguide.slot", "s2p", "csv", "dxf", frequency=9.125e9, **COMPOUND)
    [s], data = skrf.Network(tmp_path / "a.s2p").s, reference("I1")
    assert np.diag(s) == pytest.approx([data["s11"][21], data["s22"][21]], abs=0.0025)
    assert (
        float(next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))["angle_deg"])
        == 20
    )
    [slot] = drawn_slots(tmp_path / "a.dxf")
    first, second = (complex(*corner) for corner in slot.get_points("xy")[:2])
    assert np.angle(second - first, deg=True) == pytest.approx(20)


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"slot_angle": 90, "slot_offset": "6 mm"}, "at most 3.68 mm. Set slot_offset: 1.2 mm"),
        ({"slot_angle": 90, "slot_length": "24 mm"}, "tilt it less. Set slot_angle: 0"),
    ],
)
def test_a_tilted_slot_that_leaves_the_wall(given, remedy):
    with pytest.raises(InputError, match=remedy):
        point("waveguide.slot", **given).output("s11")


def test_a_tables_angles_and_widths_are_analysed_and_handed_over(tmp_path, client):
    def s11(text):
        (tmp_path / "t.csv").write_text(text)
        return point(
            "waveguide.linear_array", layout=str(tmp_path / "t.csv"), short_distance=0.1
        ).output("s11")

    slot = point("waveguide.slot", **COMPOUND)
    echo = -np.exp(-4j * np.pi * 0.1 / slot.output("guide_wavelength"))
    cascade = slot.output("s11") + slot.output("s21") ** 2 * echo / (1 - slot.output("s22") * echo)
    assert s11(TILTED.rsplit("22,", 1)[0]) == pytest.approx(cascade, abs=1e-6)
    assert abs(s11(TILTED.replace(",1.2,", ",1.5875,")) - (both := s11(TILTED))) > 0.005
    layout = {"layout": str(tmp_path / "t.csv"), "short_distance": 0.1}
    designed(tmp_path, client, "waveguide.linear_array", "csv", **layout)
    assert s11((tmp_path / "a.csv").read_text()) == pytest.approx(both, abs=1e-5)


def test_a_planar_table_takes_angles_and_widths(tmp_path, client):
    designed(tmp_path, client, "waveguide.planar_array", "csv", rows=2, refine=False)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))

    def solved(**first):
        with (tmp_path / "t.csv").open("w") as file:
            csv.writer(file).writerows(
                [rows[0], (rows[0] | first).values(), *map(dict.values, rows[1:])]
            )
        return point(
            "waveguide.planar_array", layout=str(tmp_path / "t.csv"), design_frequency=9.375e9
        ).stage("response")

    plain, tilted, narrow = solved(), solved(angle_deg=175), solved(width_mm=1)
    assert solved(angle_deg=180).s11 == plain.s11
    assert np.degrees(tilted.slots.angle) == pytest.approx([-5, 0, 0, 0])
    assert narrow.slots.width == pytest.approx([1e-3, *plain.slots.width[1:]])
    assert min(abs(tilted.s11 - plain.s11), abs(narrow.s11 - plain.s11)) > 0.005


@pytest.mark.parametrize(
    ("model", "given"),
    [
        ("slot", BOARD | {"slot_length": 0.0132, "slot_width": 1e-3, "frequency": 9.5e9}),
        ("semicircular_slot", {}),
        ("linear_array", {"slot_count": 4}),
        ("planar_array", {"rows": 2}),
    ],
)
def test_loss_grows_with_the_loss_tangent_and_takes_from_what_is_radiated(model, given):
    points = [point(f"waveguide.{model}", loss_tangent=t, **given) for t in (0, 1e-4, 2e-4)]
    none, some, more = (each.output("dielectric_loss") for each in points)
    assert none == 0 < some
    assert more == pytest.approx(2 * some, rel=0.01)
    assert points[2].output("radiated_fraction") < points[0].output("radiated_fraction")
    if "array" in model:  # a design does not know of the loss
        assert np.array_equal(points[2].output("slot_lengths"), points[0].output("slot_lengths"))


def test_a_plain_guide_has_its_closed_form_loss(tmp_path):
    """α = k² tan δ / 2β, to the short and back; Pozar, Microwave Engineering, eq. 3.29."""
    (tmp_path / "t.csv").write_text("z_mm,offset_mm,length_mm,width_mm\n0,0.1,2,0.1\n")
    given = {"layout": str(tmp_path / "t.csv"), "short_distance": 0.2, "design_frequency": 9.5e9}
    found = point("waveguide.linear_array", loss_tangent=2e-3, **BOARD, **given)
    square = 2.2 * (2 * np.pi * 9.5e9 / 299792458) ** 2
    alpha = square * 2e-3 / (2 * np.sqrt(square - (np.pi / 15.8e-3) ** 2))
    assert found.output("dielectric_loss") == pytest.approx(1 - np.exp(-0.8 * alpha), rel=1e-3)


def test_a_round_ended_row_matches_finite_elements():
    data = reference("B5")
    sizes = {
        "guide_height": 5e-3,
        "permittivity": 1.5,
        "wall_thickness": 5e-4,
        "slot_length": 0.011,
    }
    for ends, low, high in (("round", 0, 0.01), ("square", 0.05, 1)):
        found = point("rlsa.slot_set", slot_set="single", slot_ends=ends, frequency=12.5e9, **sizes)
        assert low < abs(found.output("s21") - data["s21"][15]) < high


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "ends"),
    [("rlsa.single_layer", "round"), ("rlsa.double_layer", "elliptical"), ("rlsa.linear", "round")],
)
def test_a_radial_line_is_designed_analysed_and_drawn_with_its_ends(tmp_path, client, model, ends):
    fixed = {"diameter": 0.2, "coupling": 12, "slot_ends": ends}
    designed(tmp_path, client, model, "csv", "dxf", **fixed)
    ours, square = (
        point(model, analysis="full_wave", **fixed),
        point(model, diameter=0.2, coupling=12),
    )
    assert ours.output("longest_slot") > 1.01 * square.output("longest_slot")
    assert point(model, **fixed).output("gain") == pytest.approx(square.output("gain"), abs=0.2)
    slot = drawn_slots(tmp_path / "a.dxf")[0]
    assert slot.has_arc if ends == "round" else len(slot) > 100

    guide = ("permittivity", "guide_height", "frequency", "polarization", "diameter")
    given = {name: ours.parameter(name) for name in guide} | {"layout": str(tmp_path / "a.csv")}
    given |= {"feed": "edge"} if "double" in model else {}
    as_drawn, as_square = (point("rlsa.layout", slot_ends=e, **given) for e in (ends, "square"))
    assert as_drawn.output("gain") == pytest.approx(ours.output("gain"), abs=0.005)
    right, wrong = (each.stage("response").moments for each in (as_drawn, as_square))
    assert np.angle(np.vdot(right, wrong), deg=True) < -5  # with corners a slot is longer, and lags
