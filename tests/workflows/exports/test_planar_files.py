"""Every file of a planar array, read back by the ecosystem's readers or by the model itself."""

import ezdxf
import numpy as np
import pytest
import skrf
from gerbonara import GerberFile

from tests.decisions import command, make_store, read_csv
from tests.support import point
from workflows import InputError, open_results

MODEL = "waveguide.planar_array"
QUADRANTS = """
    fixed: {diameter: 150 mm, subarrays: 4, feed: centre, slot_ends: round}
    sweep: {frequency: [9.3 GHz, 9.375 GHz, 9.45 GHz]}
    outputs: [gain, s11, s_matrix, slot_count, slot_y, coupling_angles, sidelobe_level]
"""


@pytest.mark.slow
def test_quadrants_fed_at_their_centres(tmp_path, client):
    store = make_store(tmp_path, client, QUADRANTS, MODEL)
    stored = open_results(store)
    at, count = stored.sel(frequency=9.45e9), int(stored.slot_count)
    for name in ("a.csv", "a.dxf", "a.gbr", "a.s4p", "a.s1p", "a.svg"):
        command("design", store, "--to", tmp_path / name)
    for name in ("a.cut", "a.ffd"):
        command("design", store, "--to", tmp_path / name, "--at", "frequency=9.45 GHz")

    layers = [float(row["layer"]) for row in read_csv(tmp_path / "a.csv")]
    assert layers == [1] * count + [2] * len(stored.guide) + [3] * 4
    given = {"layout": tmp_path / "a.csv", "design_frequency": 9.375e9, "slot_ends": "round"}
    again = point(MODEL, **given, frequency=9.45e9)
    np.testing.assert_allclose(again.output("s_matrix"), at.s_matrix, atol=1e-5)
    for name in ("gain", "s11", "sidelobe_level"):
        assert again.output(name) == pytest.approx(at[name].item(), abs=1e-4)

    np.testing.assert_allclose(skrf.Network(tmp_path / "a.s4p").s, stored.s_matrix, atol=1e-9)
    np.testing.assert_allclose(skrf.Network(tmp_path / "a.s1p").s.ravel(), stored.s11, atol=1e-9)
    with pytest.raises(InputError, match=r"Write a \.s4p file"):
        command("design", store, "--to", tmp_path / "a.s2p")

    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    slots, couplers, inputs = (
        np.array([slot.get_points("xy") for slot in space.query(f'*[layer=="{name}"]')]) @ [1, 1j]
        for name in ("SLOTS", "COUPLING_SLOTS", "INPUT_SLOTS")
    )
    np.testing.assert_allclose(slots.imag.mean(axis=1), stored.slot_y * 1e3)
    along = np.angle(couplers[:, 1] - couplers[:, 0], deg=True)
    np.testing.assert_allclose(along - 90, stored.coupling_angles)
    assert len(inputs) == 4
    assert len(GerberFile.open(tmp_path / "a.gbr").objects) == count + 1

    lines = (tmp_path / "a.cut").read_text().splitlines()
    field = np.array(lines[2 + int(lines[1].split()[2]) // 2].split(), float).view(complex)
    assert 20 * np.log10(abs(field[1])) == pytest.approx(float(at.gain), abs=1e-4)
    volts = np.array((tmp_path / "a.ffd").read_text().splitlines()[4].split(), float)
    assert 10 * np.log10(volts @ volts * 2 * np.pi / 376.7303) == pytest.approx(
        float(at.gain), abs=1e-4
    )
    assert "Co-polar gain" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("ports", "size"), [(2, "rows: 1, columns: 4"), (6, "rows: 2, columns: 6")]
)
def test_touchstone_for_any_count_of_ports(tmp_path, client, ports, size):
    study = f"fixed: {{{size}, subarrays: {ports}, refine: false}}\noutputs: [s_matrix]"
    store, path = make_store(tmp_path, client, study, MODEL), tmp_path / f"a.s{ports}p"
    command("design", store, "--to", path)
    np.testing.assert_allclose(skrf.Network(path).s[0], open_results(store).s_matrix, atol=1e-9)


def test_a_lone_slot_has_no_four_ports(tmp_path, client):
    store = make_store(tmp_path, client, "outputs: [s11]", "waveguide.slot")
    with pytest.raises(InputError, match="has no 4 ports"):
        command("design", store, "--to", tmp_path / "a.s4p")
