"""Each family's adapter: its slot table, analysed afresh, gives the design's results."""

import ezdxf
import numpy as np
import pytest
import skrf
from ezdxf.path import make_path
from matplotlib.path import Path

from tests.decisions import command, make_store, read_csv
from tests.support import point
from workflows import open_results
from workflows.catalogue import MODELS
from workflows.exports.families import family_of
from workflows.loading.loader import bundled_models

ARRAY = """
    fixed: {slot_count: 6, slot_ends: round, slot_width: 1.5 mm}
    sweep: {frequency: [9.3 GHz, 9.375 GHz, 9.45 GHz]}
"""


def broadside_gain(store, folder):
    """From the first cut of a `.cut` file: its two components [dBi] at θ = 0."""
    command("design", store, "--to", folder / "a.cut")
    lines = (folder / "a.cut").read_text().splitlines()
    field = np.array(lines[2 + int(lines[1].split()[2]) // 2].split(), float).view(complex)
    return 20 * np.log10(np.abs(field) + 1e-30)


def test_every_antenna_model_has_an_adapter():
    models = bundled_models()
    antennas = [name for name in MODELS if name.startswith(("rlsa.", "waveguide."))]
    assert [name for name in antennas if family_of(models[name]) is None] == ["rlsa.probe"]


@pytest.mark.slow
def test_a_linear_array(tmp_path, client):
    store = make_store(tmp_path, client, ARRAY, "waveguide.linear_array")
    stored = open_results(store).sel(frequency=9.375e9)
    text = command("design", store, "--to", tmp_path / "slots.csv")
    assert "the short is 11.18" in text  # a quarter of WR-90's guide wavelength, 44.74 mm
    sizes = {"slot_ends": "round", "slot_width": 1.5e-3, "design_frequency": 9.375e9}
    again = point("waveguide.linear_array", layout=tmp_path / "slots.csv", **sizes)
    assert again.output("s11") == pytest.approx(complex(stored.s11), abs=1e-5)
    assert broadside_gain(store, tmp_path)[1] == pytest.approx(float(stored.gain), abs=1e-5)

    command("design", store, "--to", tmp_path / "a.dxf")
    slots = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query('*[layer=="SLOTS"]')
    x, y, bulges = np.array([slot.get_points("xyb") for slot in slots]).transpose(2, 0, 1)
    np.testing.assert_allclose(y.mean(axis=1), stored.slot_offsets * 1e3)
    np.testing.assert_allclose(np.ptp(x, axis=1) + 1.5, stored.slot_lengths * 1e3)
    assert bulges.tolist() == [[0, 1, 0, 1]] * 6


def test_a_lone_slot(tmp_path, client):
    study = "sweep: {frequency: [9 GHz, 9.5 GHz]}\noutputs: [s11]"
    store = make_store(tmp_path, client, study, "waveguide.slot")
    assert "note" not in command("design", store, "--to", tmp_path / "a.s2p")
    network = skrf.Network(tmp_path / "a.s2p")
    assert network.is_symmetric()
    assert network.s[1, 1, 0] == pytest.approx(
        point("waveguide.slot", frequency=9.5e9).output("s21")
    )
    command("design", store, "--to", tmp_path / "a.csv")
    assert read_csv(tmp_path / "a.csv") == [
        {"z_mm": "0.0", "offset_mm": "3.0", "length_mm": "15.5"}
    ]


def test_a_semicircular_slot_is_drawn_where_its_currents_flow(tmp_path, client):
    store = make_store(tmp_path, client, "outputs: [s11, s21]", "waveguide.semicircular_slot")
    solution = point("waveguide.semicircular_slot").stage("solution")
    command("design", store, "--to", tmp_path / "a.dxf")
    [slot] = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query('*[layer=="SLOTS"]')
    outline = Path([(v.x, v.y) for v in make_path(slot).flattening(1e-3)])
    dipoles, wavelength = solution.pattern.dipoles, 299.792458 / 10.6
    assert outline.contains_points(np.column_stack([dipoles.x, dipoles.y]) * wavelength).all()
    command("design", store, "--to", tmp_path / "a.s2p")
    np.testing.assert_allclose(
        skrf.Network(tmp_path / "a.s2p").s[0], solution.scattering, atol=1e-10
    )
    gain = 10 * np.log10(solution.gain())
    assert broadside_gain(store, tmp_path)[0] == pytest.approx(gain, abs=1e-5)


@pytest.mark.slow
def test_a_spiral_and_its_table_agree_in_full_wave(tmp_path, client):
    study = "fixed: {diameter: 200 mm, analysis: full_wave, polarization: left}\noutputs: [gain]"
    store = make_store(tmp_path, client, study, "rlsa.single_layer")
    gain = float(open_results(store).gain)
    command("design", store, "--to", tmp_path / "slots.csv")
    study = "fixed: {layout: ../slots.csv, diameter: 200 mm}\noutputs: [gain]"
    again = make_store(tmp_path / "again", client, study, "rlsa.layout")
    for path in (store, again):
        assert broadside_gain(path, tmp_path)[1] == pytest.approx(gain, abs=1e-3)
    command("design", again, "--to", tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "slots.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    ["waveguide.linear_array", "waveguide.slot", "waveguide.semicircular_slot", "rlsa.slot_set"],
)
def test_sheets(tmp_path, client, model):
    store = make_store(tmp_path, client, "outputs: [s11]", model)
    command("design", store, "--to", tmp_path / "a.svg")
    text = (tmp_path / "a.svg").read_text()
    assert "frequency [GHz]" in text
    assert ("Co-polar gain" in text) == model.endswith(("array", "circular_slot"))
