"""The figures that every antenna gives: one declaration each, and values found by brute force."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from slotcore.constants import LIGHT_SPEED, decibels
from slotcore.numerics.matched_band import MATCHED
from slotcore.radiation.polarization import component
from tests.support import ROOT, point
from workflows.catalogue.figures import bands, pattern, power
from workflows.loading.loader import bundled_models

ANTENNAS = {n: m for n, m in bundled_models().items() if "antenna" in m.stages}
LINE, PLANAR = "waveguide.linear_array", "waveguide.planar_array"
COMMON = [*bands.GAIN_BAND, *bands.MATCH_BAND, *power.POWER]
COMMON += [*pattern.LOBES, pattern.PURITY, *pattern.CUTS]
SPIRAL = {"diameter": 0.2, "row_model": "isolated"}
TABLE = {"layout": ROOT / "tests/releases/studies/spiral.csv", "diameter": 0.14}
CASES = {
    "line": (LINE, {"slot_count": 5}),
    "quadrants": (PLANAR, {"rows": 4, "subarrays": 4, "refine": False}),
    "spiral": ("rlsa.single_layer", SPIRAL | {"loss_tangent": 0.002}),
    "table": ("rlsa.layout", TABLE | {"rim": "reflecting", "loss_tangent": 0.05}),
    "plain": ("rlsa.linear", SPIRAL | {"slot_set": "plain", "coupling": 15}),
    "walled": ("rlsa.single_layer", SPIRAL | {"analysis": "full_wave", "rim": "reflecting"}),
}


@cache
def example(name):
    model, fixed = CASES[name]
    return point(model, **fixed)


def slow(*names):
    return [pytest.param(name, marks=pytest.mark.slow) for name in names]


def test_every_antenna_has_the_same_declarations():
    assert len(ANTENNAS) == 10
    for name, model in ANTENNAS.items():
        for output in COMMON:
            if output.name != "efficiency" or "slot_count" not in model.parameters:
                stored = {"usual": output.usual, "usual_with": output.usual_with}
                assert replace(model.outputs[output.name], **stored) == output, name


@pytest.mark.parametrize("name", ANTENNAS)
def test_bandwidth_comes_from_the_search_that_it_names(name):
    model, span = ANTENNAS[name], "match" if "waveguide" in name else "gain"
    assert model.producer("bandwidth") == model.producer(f"{span}_bandwidth")
    assert not model.outputs["gain_bandwidth"].usual
    assert not model.outputs["match_bandwidth"].usual


@pytest.mark.parametrize(("name", "span"), [("line", "match"), ("spiral", "gain")])
def test_bandwidth_is_a_second_name(name, span):
    assert example(name).output("bandwidth") == example(name).output(f"{span}_bandwidth") > 0


@pytest.mark.parametrize("name", ["line", "spiral", *slow("quadrants", "plain")])
def test_the_gain_band_against_a_sweep(name):
    found = example(name)
    peak, width = found.output("peak_frequency"), found.output("gain_bandwidth")
    sweep = peak + width * np.linspace(-0.8, 0.8, 41)
    gains = np.array([decibels(found.stage("antenna").solve(f).gain()) for f in sweep])
    top = gains.argmax()
    lower, upper = (np.interp(gains[top] - 3, gains[s], sweep[s]) for s in outwards(gains, top))
    assert found.output("peak_gain") == pytest.approx(gains[top], abs=0.02)
    assert peak == pytest.approx(sweep[top], abs=0.04 * width)
    assert width == pytest.approx(upper - lower, rel=0.01)


def outwards(gains, top):
    """On each side, the first sample 3 dB down and the one before it."""
    down = np.flatnonzero(gains < gains[top] - 3)
    below, above = down[down < top].max(), down[down > top].min()
    return [below, below + 1], [above, above - 1]


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("line", 20),
        *(pytest.param(n, 80, marks=pytest.mark.slow) for n in ("quadrants", "walled")),
    ],
)
def test_the_matched_band_against_a_sweep(name, count):
    found = example(name)
    lower, upper = found.output("lower_frequency"), found.output("upper_frequency")
    assert found.output("match_bandwidth") == upper - lower
    sweep = lower + (upper - lower) * np.array([-0.005, *np.linspace(0.005, 0.995, count), 1.005])
    worst = [np.abs(found.stage("antenna").solve(f).reflections).max() for f in sweep]
    assert max(worst[1:-1]) < MATCHED < min(worst[0], worst[-1])


@pytest.mark.slow
def test_an_ideal_feed_that_is_always_matched_says_so():
    found = example("spiral")
    sweep = 11.85e9 * np.linspace(0.56, 1.44, 150)
    assert max(abs(found.stage("antenna").solve(f).s11) for f in sweep) < MATCHED
    assert np.isnan([found.output(output.name) for output in bands.MATCH_BAND]).all()
    reasons = found.stage("match")["reason"]
    assert "stays below -10 dB down to 6." in reasons["lower_frequency"]
    assert "stays below -10 dB up to 16." in reasons["upper_frequency"]
    assert "down to" in reasons["match_bandwidth"] and "up to" in reasons["match_bandwidth"]


@pytest.mark.slow
def test_plain_sets_are_matched_only_below_their_design_frequency():
    found = example("plain")
    upper = found.output("upper_frequency")
    sweep = np.linspace(0.85 * upper, 12e9, 100)
    matched = np.array([abs(found.stage("antenna").solve(f).s11) < MATCHED for f in sweep])
    assert list(matched) == list(sweep < upper)
    assert found.stage("match")["reason"].keys() == {"lower_frequency", "match_bandwidth"}


def test_an_array_with_no_match_says_so_under_both_names():
    found = point(LINE, slot_count=2, method="closed_form", slot_length="9 mm")
    for name in ("bandwidth", "match_bandwidth"):
        assert np.isnan(found.output(name))
        assert found.stage("match")["reason"][name].startswith(f"{name}: no band of S11")


@pytest.mark.parametrize("name", ["line", "quadrants", "spiral", "table"])
def test_the_powers_add_up(name):
    model, fixed = CASES[name]
    found = point(model, **fixed, frequency="9.7 GHz") if "waveguide" in model else example(name)
    parts = ("radiated_fraction", "termination_loss", "reflection_loss", "dielectric_loss")
    radiated, passed, reflected, absorbed = map(found.output, parts)
    assert radiated + passed + reflected + absorbed == pytest.approx(1, abs=1e-3)
    assert (absorbed > 0.01) == ("loss_tangent" in fixed)
    assert (passed > 0.01) == (name == "spiral")
    assert reflected >= abs(found.output("s11")) ** 2 - 1e-9
    realised = found.output("gain") - found.output("directivity")
    assert realised == pytest.approx(decibels(radiated), abs=0.005)


@pytest.mark.parametrize("name", ["line", "quadrants"])
def test_a_waveguide_arrays_purity_against_a_grid(name):
    found = example(name)
    theta, phi = (a.ravel() for a in np.meshgrid(np.arange(91), np.arange(360)))
    towards = np.sin(np.radians(theta)) * np.exp(1j * np.radians(phi))
    field = found.stage("response").pattern.field(towards.real, towards.imag)
    co, cross = (np.abs(component(field, axis)) ** 2 for axis in "yx")
    # The highest lobe lies at the horizon, where it is steep; the search comes within 6 degrees.
    within = cross[theta <= 84]
    low, high = (decibels(part.max() / co.max()) for part in (within, cross))
    assert low - 0.02 < found.output("cross_polarization") < high + 0.02
    assert found.output("axial_ratio") > 100


def test_a_planar_arrays_area_is_that_of_its_slots_cells():
    found = point(PLANAR, rows=4, refine=False)
    x, y = found.output("slot_x").reshape(4, 4), found.output("slot_y").reshape(4, 4)
    area = (
        16
        * np.diff(x).mean()
        * np.diff(y - found.output("slot_offsets").reshape(4, 4), axis=0).mean()
    )
    ideal = 4 * np.pi * area * (9.375e9 / LIGHT_SPEED) ** 2
    assert found.output("efficiency") == pytest.approx(
        10 ** (found.output("gain") / 10) / ideal, rel=1e-6
    )
