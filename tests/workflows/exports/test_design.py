"""One antenna's files, read back with the readers that their users have."""

import shutil
from dataclasses import replace

import ezdxf
import gerbonara
import numpy as np
import pycra_tools
import pytest
import skrf
from ezdxf import path as dxf_path
from PIL import Image
from scipy.integrate import simpson

from slotcore.radiation.pattern import Pattern
from slotcore.radiation.spectrum import Dipoles
from tests.decisions import command, make_store, read_csv, unfinish
from tests.support import point
from workflows import InputError, open_results
from workflows.exports import patterns, plates, shapes
from workflows.exports.antenna import Plate, Radiation
from workflows.exports.families import radial
from workflows.exports.workpiece import Workpiece
from workflows.store import revive

AT = ["--at", "diameter=20 cm", "--at", "polarization=lhcp"]
FAR_FIELD = {"field_type": "e_field", "freqs_Hz": np.array([11.85e9])}


@pytest.fixture(scope="module")
def solved():
    return point("rlsa.single_layer", diameter=0.2, taper_level=22, row_model="isolated")


def stored(spirals, hand="left"):
    design = open_results(spirals).sel(diameter=0.2, polarization=hand)
    return design.isel(slot=slice(int(design.slot_count)))


def area(points):
    return np.sum(np.conj(points) * np.roll(points, -1)).imag / 2


def read_dxf(path, layer):
    document = ezdxf.readfile(path)
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    found = document.modelspace().query(f'*[layer=="{layer}"]')
    assert all(e.dxftype() == "CIRCLE" or e.closed for e in found)
    outlines = (dxf_path.make_path(e).flattening(1e-4, segments=1) for e in found)
    return [np.array([complex(v.x, v.y) for v in outline][:-1]) for outline in outlines]


def read_gerber(path, dark):
    regions = [o for o in gerbonara.GerberFile.open(path).objects if o.polarity_dark == dark]
    assert all(region.unit == gerbonara.utils.MM for region in regions)
    return [np.concatenate([*map(gerber_edge, next(r.to_primitives()).segments)]) for r in regions]


def gerber_edge(segment):
    start, end, (clockwise, centre) = complex(*segment[0]), complex(*segment[1]), segment[2]
    if clockwise is None:
        return [start]
    centre = complex(*centre)
    turn = np.angle((end - centre) / (start - centre)) % (2 * np.pi) - 2 * np.pi * clockwise
    return centre + (start - centre) * np.exp(1j * turn * np.arange(200) / 200)


def read_ffd(path):
    """Angles [rad] and the field [θ, φ, (Eθ, Eφ)]."""
    lines = path.read_text().splitlines()
    theta, phi = (np.radians(np.linspace(*map(int, line.split()))) for line in lines[:2])
    assert lines[2] == "Frequencies 1"
    return theta, phi, np.loadtxt(lines[4:]).view(complex).reshape(len(theta), len(phi), 2)


def test_the_slot_table_is_the_stored_plate(spirals, tmp_path):
    command("design", spirals, *AT, "--to", tmp_path / "slots.csv")
    rows, design = read_csv(tmp_path / "slots.csv"), stored(spirals)
    assert list(rows[0]) == ["x_mm", "y_mm", "length_mm", "width_mm", "angle_deg"]
    sizes = [design.slot_x, design.slot_y, design.slot_lengths, np.full(len(rows), 1e-3)]
    expected = np.column_stack([*(1e3 * np.array(sizes)), design.slot_angles])
    np.testing.assert_allclose([[*map(float, row.values())] for row in rows], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "read", "metal", "holes"),
    [("a.dxf", read_dxf, "OUTLINE", "SLOTS"), ("a.gbr", read_gerber, True, False)],
)
class TestPlates:
    def test_a_spiral(self, spirals, tmp_path, name, read, metal, holes):
        command("design", spirals, *AT, "--margin", "5 mm", "--to", tmp_path / name)
        design, [edge] = stored(spirals), read(tmp_path / name, metal)
        np.testing.assert_allclose(np.abs(edge), 105, atol=0.05)
        assert abs(area(edge)) == pytest.approx(np.pi * 105**2, rel=1e-3)
        corners = np.array([slot[:4] for slot in read(tmp_path / name, holes)])
        axis = design.slot_lengths.values * np.exp(1j * np.radians(design.slot_angles.values))
        centres = (design.slot_x + 1j * design.slot_y).values
        np.testing.assert_allclose(corners.mean(axis=1), centres * 1e3, atol=1e-5)
        np.testing.assert_allclose((corners[:, 1] - corners[:, 0]) ** 2, 1e6 * axis**2, atol=1e-3)
        np.testing.assert_allclose(np.abs(corners[:, 2] - corners[:, 1]), 1, atol=1e-5)

    def test_curved_slots(self, tmp_path, name, read, metal, holes):
        slots = [shapes.straight_slot(0.016, 0.002, ends) for ends in ("round", "elliptical")]
        slots.append(shapes.half_ring(0.004, 0.008))
        plate = Plate(shapes.rectangle(0.04, 0.02), slots, {}, "")
        (plates.write_dxf if holes else plates.write_gerber)(
            tmp_path / name, Workpiece("a*\n%é", plate)
        )
        found = read(tmp_path / name, holes)
        areas = [14 * 2 + np.pi, 8 * np.pi, 24 * np.pi]
        np.testing.assert_allclose([area(slot) for slot in found], areas, rtol=1e-3)
        np.testing.assert_allclose([np.ptp(slot.real) for slot in found], 16, atol=1e-3)
        assert found[2].imag.min() > -1e-6
        assert area(read(tmp_path / name, metal)[0]) == pytest.approx(800)


@pytest.mark.parametrize("hand", ["right", pytest.param("left", marks=pytest.mark.slow)])
def test_patterns_have_the_stored_gain_and_hand(spirals, solved, tmp_path, hand):
    at = ["--at", "diameter=0.2", "--at", f"polarization={hand}"]
    gain = 10 ** (float(stored(spirals, hand).gain.sel(frequency=11.85e9)) / 10)
    for name in ("a.cut", "a.ffd"):
        assert "11.85 GHz" in command("design", spirals, *at, "--to", tmp_path / name)
    cut = pycra_tools.readcut(str(tmp_path / "a.cut"), userdict=FAR_FIELD).squeeze()
    beam = np.abs(cut.sel({cut.dims[0]: 0}).values) ** 2  # [φ, (right, left)]
    np.testing.assert_allclose(beam[:, int(hand == "left")], gain, rtol=1e-6)
    assert beam[:, int(hand == "right")].max() < 0.01 * gain

    theta, phi, field = read_ffd(tmp_path / "a.ffd")
    co = (field[0, :, 0] + (1j if hand == "right" else -1j) * field[0, :, 1]) / np.sqrt(2)
    np.testing.assert_allclose(np.abs(co) ** 2 / 59.9585, gain, rtol=1e-5)
    flux = np.sum(np.abs(field) ** 2, axis=-1) * np.sin(theta)[:, None] / (2 * 376.730)
    response = solved.stage("response")
    assert simpson(np.trapezoid(flux, phi)[:91], theta[:91]) == pytest.approx(
        response.powers.radiated, 1e-4
    )


def test_the_far_field_is_that_of_magnetic_currents(tmp_path):
    """E ∝ r × M exp(jk r·r'), worked out here apart from the solvers' conventions."""
    x, y, moments = np.array([0.3, -0.7]), np.array([0.2, 0.4]), np.array([[1, 0.3], [-1j, 0.5j]])
    pattern = Pattern(Dipoles(x, y, moments), "x")
    radiation = Radiation(1e10, pattern, 1.0, moments[0], 0j, pattern.sidelobe_level)
    patterns.write_ffd(tmp_path / "a.ffd", radiation)
    theta, phi, field = read_ffd(tmp_path / "a.ffd")
    t, p = theta[40], phi[14]
    r = np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])
    e = np.cross(r, [*(moments @ np.exp(2j * np.pi * (x * r[0] + y * r[1]))), 0])
    across = np.array([-np.sin(p), np.cos(p), 0])
    scale = np.sqrt(4 * np.pi * 59.9585 / pattern.radiated_power)
    expected = scale * np.array([e @ np.cross(across, r), e @ across])
    np.testing.assert_allclose(field[40, 14], expected, rtol=1e-5)
    assert not field[91:].any()

    patterns.write_cut(tmp_path / "a.cut", radiation)
    cut = pycra_tools.readcut(str(tmp_path / "a.cut"), userdict=FAR_FIELD).squeeze()
    ludwig = np.array([[np.cos(p), -np.sin(p)], [np.sin(p), np.cos(p)]]) @ expected
    found = cut.sel(dict(zip(cut.dims, (40, 70), strict=False)))
    np.testing.assert_allclose(found * np.sqrt(59.9585), ludwig, rtol=1e-5)


def test_touchstone_of_an_antenna(spirals, tmp_path):
    command("design", spirals, *AT, "--to", tmp_path / "a.s1p")
    network = skrf.Network(tmp_path / "a.s1p")
    np.testing.assert_allclose(network.f, stored(spirals).frequency)
    np.testing.assert_allclose(network.s[:, 0, 0], stored(spirals).s11)
    assert (network.z0 == 1).all()


def test_a_two_port_gets_its_true_s22(tmp_path, client):
    study = "fixed: {pair_spacing: 4 mm}\nsweep: {frequency: [11 GHz, 12 GHz, 30 GHz]}"
    store = make_store(tmp_path, client, study, "rlsa.slot_set")
    assert "1 of 3 frequencies" in command("design", store, "--to", tmp_path / "a.s2p")
    s = point("rlsa.slot_set", pair_spacing=4e-3, frequency=12e9).stage("scattering")
    expected = [[s["s11"], s["s21"]], [s["s21"], s["s22"]]]
    np.testing.assert_allclose(skrf.Network(tmp_path / "a.s2p").s[1], expected)
    assert "2 slots" in command("design", store, "--to", tmp_path / "a.dxf")
    with pytest.raises(InputError, match="no far field"):
        command("design", store, "--to", tmp_path / "a.cut")


def test_a_users_store_gives_touchstone_without_running_its_code(toy_copy, tmp_path):
    unfinish(toy_copy, frequency=0)
    at = ["--at=size=0.1", "--at=k=2", "--at=finish=bare"]
    assert "S11 stands for it" in command("design", toy_copy, *at, "--to", tmp_path / "a.s2p")
    np.testing.assert_allclose(skrf.Network(tmp_path / "a.s2p").s[:, 1, 0].real, [-0.5, 0, 0.5, 1])
    with pytest.raises(InputError, match="--allow-code"):
        command("design", toy_copy, *at, "--to", tmp_path / "a.dxf")
    with pytest.raises(InputError, match="no slotted plate"):
        command("design", toy_copy, *at, "--allow-code", "--to", tmp_path / "a.dxf")


@pytest.mark.slow
def test_the_sheet(spirals, solved, tmp_path):
    command("design", spirals, *AT, "--to", tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as image:
        assert len(image.getcolors(2**24)) > 1000
    found = radial.radiation(solved, 11.85e9)
    assert abs(found.excitations.sum()) > 0.95 * np.abs(found.excitations).sum()


@pytest.mark.parametrize(
    ("at", "name", "message"),
    [
        ([], "a.dxf", "diameter: 100 mm, 200 mm, 250 mm\n  polarization: right, left"),
        (["diameter=210 mm"], "a.dxf", "Choose from: 100 mm, 200 mm, 250 mm"),
        (["diameter=200"], "a.dxf", 'Did you mean "200 mm"'),
        (["diametre=0.2"], "a.dxf", 'Did you mean "diameter"'),
        (["permittivity=2"], "a.dxf", "Choose from: 1.5"),
        (["diameter=0.2", "diameter=0.25"], "a.dxf", "contradicts"),
        (["diameter=0.1", "polarization=left"], "a.dxf", "infeasible: the aperture"),
        (["diameter=0.1", "polarization=left"], "a.s1p", "infeasible: the aperture"),
        (["diameter=0.2", "polarization=left"], "a.s2p", "one-port"),
        ([], "a.stl", "must end in"),
    ],
)
def test_a_refusal_leaves_the_users_file(spirals, tmp_path, at, name, message):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=message):
        command("design", spirals, *(f"--at={text}" for text in at), "--to", tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.slow
def test_a_changed_solver_is_never_silent(spirals, tmp_path, monkeypatch):
    def edited(*arguments, find=revive.find_source):
        source = find(*arguments)
        return replace(source, digests=source.digests | {"slotcore.design.rlsa.spiral": "edited"})

    monkeypatch.setattr(revive, "find_source", edited)
    options = [*AT, "--to", tmp_path / "a.csv"]
    text = command("design", spirals, *options)
    assert "solver code has changed" in text
    assert "still gives its stored" in text
    monkeypatch.setattr("slotcore.design.rlsa.spiral.SAMPLES", 40)
    with pytest.raises(InputError, match=r"no longer gives its stored .*slot_x"):
        command("design", spirals, *options)
    assert "today's design" in command("design", spirals, *options, "--allow-changed")
    unfinish(copy := shutil.copytree(spirals, tmp_path / "copy.zarr"), diameter=1)
    with pytest.raises(InputError, match="no results of this design"):
        command("design", copy, *options)
