"""Probes and bends against finite elements, alone and with their antennas."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotcore import Infeasible
from slotcore.antennas.bend import Bend
from slotcore.antennas.feeder import Feeder
from slotcore.antennas.probe import Coax, Probe
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import FREE_IMPEDANCE, decibels, wavenumber
from slotcore.materials import Layer
from slotcore.ports import junction
from tests.slotcore.cases import probe_of, scattered, whole_antenna
from tests.support import radial_guide, reference

SMA, SYMMETRIC = Coax(1.27e-3, 4.1e-3, 2.05), np.zeros(1, np.intp)


def worst_error(case, scattering):
    data = reference(case)
    expected = np.array([[data["s11"], data["s21"]], [data["s21"], data["s22"]]]).T
    found = [scattering(data["geometry"], ghz * 1e9) for ghz in data["frequency_ghz"]]
    return np.abs(found - expected).max()


def bend_of(g):
    sizes = g["bend"]
    bend = Bend(*(sizes.get(name, 0) / 1e3 for name in ("gap_mm", "divider_mm", "step_mm")))
    return bend, radial_guide(g), radial_guide(sizes, "upper_layers"), sizes["radius_mm"] / 1e3


@pytest.mark.parametrize("case", ["G1", "G3", "G4"])
def test_a_probe_matches_finite_elements(case):
    assert worst_error(case, lambda g, f: probe_of(g).scattering(radial_guide(g), f)) < 0.001


@pytest.mark.parametrize("case", ["L1", "L2", "L4"])
def test_a_bend_matches_finite_elements(case):
    def scattering(g, frequency):
        bend, lower, upper, radius = bend_of(g)
        return bend.scattering((lower, upper), radius, frequency)

    assert worst_error(case, scattering) < 0.002


def test_a_probe_and_a_bend_join_as_in_one_mesh():
    def scattering(g, frequency):
        bend, lower, upper, radius = bend_of(g)
        found = Feeder(probe_of(g), lower, bend).launcher(upper, radius, frequency)(SYMMETRIC)
        return [[found.s11, found.s21], [found.s21, found.echo[0]]]

    assert worst_error("L3", scattering) < 0.002


def test_a_whole_antenna_is_seen_from_its_connector():
    """Reference H1, whose own error is about 0.02 in S11 and 0.2 dB."""
    data = reference("H1")
    antenna = replace(whole_antenna("H1"), feeder=Feeder(probe_of(data["geometry"]["feed"])))
    found, expected = [antenna.solve(f * 1e9) for f in data["frequency_ghz"]], data["probe_feed"]
    assert [r.s11 for r in found] == pytest.approx(np.dot(expected["s11"], [1, 1j]), abs=0.008)
    gain = [decibels(r.gain()) for r in found]
    assert gain == pytest.approx(expected["boresight_gain_dbi"], abs=0.05)


def test_a_thin_post_has_the_radiation_resistance_of_a_line_current():
    """R = η k h / 4, from E = -η k I H0(kρ) / 4."""
    coax, guide = Coax(1e-4, 3e-4, 1), RadialGuide(1e-3, 1)
    s11 = Probe(coax, guide.height).scattering(guide, 2e9)[0, 0]
    resistance = (coax.impedance * (1 + s11) / (1 - s11)).real
    assert resistance == pytest.approx(FREE_IMPEDANCE * wavenumber(2e9) * 1e-3 / 4, rel=0.01)


@settings(max_examples=10)
@given(st.floats(0.3, 1), st.floats(1.3e-3, 8e-3), st.floats(0.05, 0.9), st.floats(0.4, 0.979))
def test_any_probe_is_lossless_and_reciprocal_and_needs_no_anchor(tall, disc, thick, high):
    guide = RadialGuide(5e-3, 1.1, sheet=Layer(1e-3, 4))
    probe, frequency = Probe(SMA, 5e-3 * tall, disc, 5e-3 * tall * thick), high * guide.cutoff
    try:
        found = probe.scattering(guide, frequency)
    except Infeasible:
        return
    assert found.conj().T @ found == pytest.approx(np.eye(2), abs=1e-4)
    assert found[0, 1] == pytest.approx(found[1, 0], abs=1e-6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(junction, "ANCHOR_STEP", 1 + 1e-9)
        assert probe.scattering(guide, frequency * (1 + 1e-12)) == pytest.approx(found, abs=2e-4)


@pytest.mark.parametrize("bend", [None, Bend(4e-3, 5e-4, 2e-3)])
def test_a_double_layer_loses_nothing_on_the_way_to_its_slots(bend):
    """A real bend returns every wave, so that only the connector's is reflected."""
    feeder = Feeder(Probe(SMA, 4e-3), RadialGuide(5e-3, 1), bend)
    found = FullWave(scattered(1), RadialGuide(5e-3, 1.2), 0.16, "edge", feeder=feeder).solve(12e9)
    assert sum(vars(found.powers).values()) == pytest.approx(1, abs=1e-4)
    assert (found.powers.reflected == pytest.approx(abs(found.s11) ** 2)) == bool(bend)


def test_a_bend_returns_every_order_whole_even_beyond_the_lower_guides_reach():
    guides, orders = (RadialGuide(5e-3, 1), RadialGuide(3e-3, 9)), np.arange(-1900, 1901)
    bend = Bend(4e-3, 5e-4)
    found = bend.echoes(guides, 2.5, 12e9, orders)
    assert np.abs(found) == pytest.approx(1, abs=1e-4)
    (back, on), (_, own) = bend.scattering(guides, 2.5, 12e9)
    assert found[1900] == pytest.approx(own + on**2 / (1 - back))


@pytest.mark.parametrize(
    ("probe", "message"),
    [
        (Probe(SMA, 6e-3), "taller than the guide"),
        (Probe(SMA, 4e-3, 1e-3, 1e-3), "less than probe_diameter"),
        (Probe(SMA, 4e-3, 3e-3, 4e-3), "touches the plate"),
        (Probe(SMA, 4e-3, 30e-3, 1e-3), "wider than a wavelength"),
        (Probe(Coax(5e-3, 4e-3, 2), 4e-3), "not greater than"),
        (Probe(Coax(1e-3, 18e-3, 2), 4e-3), "coaxial line carries higher modes"),
    ],
)
def test_a_probe_that_cannot_be_is_refused(probe, message):
    with pytest.raises(Infeasible, match=message):
        probe.scattering(RadialGuide(5e-3, 1.5), 12e9)
