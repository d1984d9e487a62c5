"""The radial line models against Takada (1991), and against invariants."""

import numpy as np
import pytest
import xarray as xr
from ruamel.yaml import YAML

from slotcore.shapes.clearance import touching_pairs
from tests.support import ROOT, point, reference
from workflows import InputError, load_study, run

ANTENNA_F = {"guide_height": "3.75 mm", "permittivity": 1.53, "coupling": 23.4}


@pytest.fixture
def sweep(client, tmp_path_factory):
    def results(model, outputs, fixed=None, **axes):
        study = {"model": model, "fixed": fixed, "sweep": axes, "outputs": outputs}
        return run(study, tmp_path_factory.mktemp("rlsa") / "out.zarr", cluster=client).load()

    return results


def test_default_pair_is_reference_b2(sweep):
    data = reference("B2")
    found = sweep("rlsa.slot_set", None, frequency={"values": data["frequency_ghz"], "unit": "GHz"})
    assert np.abs(found.s11 - data["s11"]).max() < 0.02
    assert np.abs(found.s21 - data["s21"]).max() < 0.02
    assert found.coupling_factor.idxmax() == pytest.approx(12.4e9, rel=0.01)


@pytest.mark.slow
def test_optimum_coupling_is_inverse_to_diameter(sweep):
    """Eq. 5-4, and fig. 5-4 at 600 mm."""
    products, diameters = np.arange(2.4, 4.21, 0.05), np.array([0.3, 0.4, 0.6, 0.8, 1.0])
    rows = {
        "diameter": diameters.repeat(len(products)),
        "coupling": np.outer(1 / diameters, products).ravel(),
    }
    gain = sweep("rlsa.double_layer", ["gain"], case={"zip": rows}).gain.values.reshape(5, -1)
    assert products[gain.argmax(axis=1)] == pytest.approx([3.2] * 5, abs=0.3)
    assert gain[2].max() == pytest.approx(36.9, abs=0.3)


def test_bandwidth_of_a_one_metre_double_layer():
    found = point("rlsa.double_layer", diameter=1, coupling=3.2)
    assert found.output("bandwidth") == pytest.approx(400e6, rel=0.2)
    assert found.output("peak_frequency") == pytest.approx(12e9, rel=0.002)


@pytest.mark.slow
def test_trends_of_section_5_4(sweep):
    outputs = ["peak_gain", "bandwidth"]
    filled = sweep("rlsa.double_layer", outputs, permittivity=[1.3, 1.6, 1.9])
    assert (filled.bandwidth.diff("permittivity") < 0).all()
    assert 0 < filled.peak_gain[-1] - filled.peak_gain[0] < 0.7
    high = sweep("rlsa.double_layer", outputs, guide_height=["3 mm", "5 mm", "7.5 mm"])
    assert (high.bandwidth.diff("guide_height") < 0).all()
    assert np.ptp(high.peak_gain.values) < 0.15
    spaced = sweep("rlsa.double_layer", outputs, angular_spacing=["10 mm", "12.5 mm", "15 mm"])
    assert np.ptp(spaced.peak_gain.values) < 0.15
    assert (spaced.bandwidth.diff("angular_spacing") < 0).all()  # fewer slots, nearer resonance


def test_table_6_1():
    """The paper's sidelobes are -17 dB. The miss is our own figure, which the manual gives."""
    found = point("rlsa.single_layer")
    assert found.output("termination_loss") == pytest.approx(0.14, abs=0.02)
    assert found.output("sidelobe_level") + 17 == pytest.approx(1.2, abs=0.2)
    assert found.output("axial_ratio") < 0.2


@pytest.mark.slow
def test_antenna_f_is_near_its_measured_efficiency():
    found = point("rlsa.single_layer", **ANTENNA_F)
    assert 10 * np.log10(found.output("efficiency") / 0.84) == pytest.approx(0, abs=0.5)
    isolated = point("rlsa.single_layer", **ANTENNA_F, row_model="isolated")
    assert isolated.output("gain") < found.output("gain") - 0.3


def test_tapers_trade_beamwidth_for_sidelobes(sweep):
    outputs = ["sidelobe_level", "beamwidth", "gain"]
    found = sweep(
        "rlsa.single_layer",
        outputs,
        taper=["hansen", "taylor", "max_gain"],
        taper_level=[17.57, 22, 26, 30],
    )
    tapered = found.sel(taper=["hansen", "taylor"])
    assert (tapered.sidelobe_level.diff("taper_level") < 0).all()
    assert (tapered.beamwidth.diff("taper_level") > 0).all()
    assert found.gain.sel(taper="max_gain").min() > tapered.gain.max() - 0.02


@pytest.mark.slow
@pytest.mark.parametrize("model", ["rlsa.single_layer", "rlsa.double_layer"])
def test_layouts_of_either_hand(model):
    right, left = (point(model, diameter=0.3, polarization=hand) for hand in ("right", "left"))
    slots = right.stage("design").slots
    assert not len(touching_pairs(slots))
    assert 0.149 < slots.outer_radii().max() <= 0.15
    np.testing.assert_array_equal(left.output("slot_y"), -slots.y)
    assert left.output("gain") == pytest.approx(right.output("gain"), abs=1e-4)
    co, cross = right.output("co_polar_pattern"), right.output("cross_polar_pattern")
    assert co[:, 450] == pytest.approx([right.output("gain")] * 3)
    assert cross.max() < co.max() - 20


@pytest.mark.parametrize(
    ("model", "direction"), [("rlsa.single_layer", -1), ("rlsa.double_layer", 1)]
)
def test_the_slot_table_alone_radiates_the_right_hand(model, direction):
    """IEEE: with exp(+jωt), a right-hand wave along +z is x - jy."""
    found = point(model, diameter=0.3, coupling=2)
    position = found.output("slot_x") + 1j * found.output("slot_y")
    angle = np.radians(found.output("slot_angles"))
    wave = np.exp(
        direction
        * 2j
        * np.pi
        * abs(position)
        / found.stage("curve").spacing_at(found.output("slot_lengths")).mean()
    )
    voltage = np.sin(angle - np.angle(position)) * wave
    ex, ey = voltage @ -np.sin(angle), voltage @ np.cos(angle)
    assert abs(ex + 1j * ey) > 10 * abs(ex - 1j * ey)


def test_power_balances_and_loss_is_that_of_the_dielectric():
    lossless, lossy = (
        point("rlsa.single_layer", loss_tangent=t, frequency="12 GHz") for t in (0, 1e-3)
    )
    radiated = 10 ** ((lossless.output("gain") - lossless.output("directivity")) / 10)
    assert radiated + lossless.output("termination_loss") + lossless.output(
        "reflection_loss"
    ) == pytest.approx(1, abs=1e-4)
    plain = 1 - np.exp(-308 * 1e-3 * 0.2)  # k tanδ over the mean path of two thirds of the radius
    assert plain < lossy.output("dielectric_loss") < 1.3 * plain
    assert lossy.output("gain") < lossless.output("gain") - 0.2


@pytest.mark.slow
def test_as_built_errors_move_the_peak_and_leave_the_design():
    drawn = point("rlsa.single_layer", diameter=0.4)
    for error in ({"permittivity_error": 0.03}, {"slot_length_error": "0.1 mm"}):
        built = point("rlsa.single_layer", diameter=0.4, **error)
        np.testing.assert_array_equal(built.output("slot_x"), drawn.output("slot_x"))
        assert 0.985 < built.output("peak_frequency") / drawn.output("peak_frequency") < 0.997
    short = point("rlsa.single_layer", diameter=0.4, slot_length_error="-0.4 mm")
    assert short.output("peak_frequency") > drawn.output("peak_frequency")


def test_scaling_every_length_with_the_wavelength_changes_nothing():
    sizes = {
        "diameter": 0.3,
        "guide_height": 5e-3,
        "angular_spacing": 0.012,
        "slot_width": 1e-3,
        "inner_radius": 0.03,
    }
    large = point("rlsa.single_layer", **sizes, design_frequency=12e9, coupling=15)
    small = point(
        "rlsa.single_layer",
        **{k: v / 5 for k, v in sizes.items()},
        design_frequency=60e9,
        coupling=75,
    )
    assert small.output("gain") == pytest.approx(large.output("gain"), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fixed", "reason"),
    [
        ({"coupling": 200}, "out of reach"),
        ({"angular_spacing": "5 mm"}, "slots overlap"),
        ({"guide_height": "12 mm"}, "higher modes"),
        ({"guide_height": "9 mm", "frequency": "14 GHz"}, "higher modes"),
        ({"diameter": "100 mm"}, "fewer than 2 turns"),
    ],
)
def test_infeasible_designs_say_why(fixed, reason):
    with pytest.raises(InputError, match=f"infeasible: .*{reason}"):
        point("rlsa.single_layer", **fixed).output("gain")


@pytest.mark.slow
def test_a_value_depends_on_its_own_point_alone(sweep, tmp_path):
    axes = {"diameter": [0.25, 0.3], "permittivity": [1.4, 1.5], "frequency": [11.7e9, 12e9]}
    outputs = ["gain", "bandwidth", "sidelobe_level", "s11", "slot_lengths"]
    grid = sweep("rlsa.single_layer", outputs, **axes)
    study = {"model": "rlsa.single_layer", "sweep": axes, "outputs": outputs}
    xr.testing.assert_equal(run(study, tmp_path / "one.zarr", workers=1), grid)
    at = {"diameter": 0.25, "permittivity": 1.5, "frequency": 12e9}
    alone = point("rlsa.single_layer", **at)
    for name in outputs:
        stored = grid.sel(at)[name].values.ravel()
        np.testing.assert_array_equal(stored[: np.size(alone.output(name))], alone.output(name))
    assert grid.bandwidth.dims == ("diameter", "permittivity")
    assert grid.slot_lengths.sel(diameter=0.25, permittivity=1.5).count() == alone.output(
        "slot_count"
    )


TESTED_APART = ("openems_slot", "waveguide_planar_flat_top")
BUNDLED = [p for p in sorted((ROOT / "studies").glob("*.yaml")) if p.stem not in TESTED_APART]


@pytest.mark.slow
@pytest.mark.parametrize("path", BUNDLED, ids=lambda p: p.stem)
def test_bundled_studies_run(path, client, tmp_path):
    """Thinned: the demo to three sizes, a search to six rows, an optimiser to two evaluations."""
    study = load_study(path)
    if path.stem == "rlsa_trade_off":
        study = load_study(path, {"diameter": [0.3, 0.6, 0.9]})
    if study.searched:
        keys = YAML(typ="safe").load(path)
        keys["sweep"][study.searched.name] |= {"count": 6, "batch": 2}
        study = load_study(keys)
    if "optimize" in study.sizes:
        first = {a.name: a.columns[a.name][0] for a in study.axes if a.is_simple}
        study = load_study(path, first | {"diameter": 0.15, "optimize": [0, 2]})
    status = run(study, tmp_path / "out.zarr", cluster=client).status.values
    assert set(status.ravel()) == {1}
    assert path.read_text().startswith("# ")


def test_a_rim_that_cannot_be_analysed_still_leaves_the_slots():
    found = point("rlsa.double_layer", rim="reflecting", diameter=0.2, row_model="isolated")
    assert found.output("slot_count") > 100
    with pytest.raises(InputError, match="cannot also reflect"):
        found.output("gain")
