"""Conductor loss against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import FREE_IMPEDANCE, wavenumber
from slotcore.materials import Layer, Metal
from slotcore.moments.slit import recession_rate
from slotcore.ports.te10 import TE10
from slotcore.shapes.slots import Slots
from tests.slotcore.cases import WR90, slot_case
from tests.support import reference

COPPER = Metal(5.8e7)


def resistance(frequency):
    return np.sqrt(wavenumber(frequency) * FREE_IMPEDANCE / (2 * COPPER.conductivity))


@pytest.mark.parametrize(("frequency", "permittivity"), [(2.4e9, 1), (12e9, 1.5), (77e9, 3)])
def test_parallel_plates(frequency, permittivity):
    """α = R_s / ηd; Pozar (2012), §3.2."""
    found = RadialGuide(1e-3, permittivity, metal=COPPER).wavenumber(frequency)
    expected = resistance(frequency) * permittivity**0.5 / (FREE_IMPEDANCE * 1e-3)
    assert -found.imag == pytest.approx(expected, rel=0.002)


def test_a_stack():
    """α = R_s ∮ H² / 2P, for a wave that is cos(pz) in the board and cosh(qz) in the air."""
    guide = RadialGuide(4.6e-3, 1, sheet=Layer(1.6e-3, 2.2), metal=COPPER)
    beta, k0 = guide.index(20e9) * wavenumber(20e9), wavenumber(20e9)
    board, air = np.sqrt(2.2 * k0**2 - beta**2), np.sqrt(beta**2 - k0**2)
    floor = np.cos(board * 1.6e-3) / np.cosh(air * 3e-3)  # H there, for 1 under the slots
    carried = (1.6e-3 + np.sin(board * 3.2e-3) / (2 * board)) / 2.2
    carried += floor**2 * (3e-3 + np.sinh(air * 6e-3) / (2 * air))
    expected = resistance(20e9) * (1 + floor**2) * k0 / (FREE_IMPEDANCE * beta * carried)
    assert -guide.wavenumber(20e9).imag == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("frequency", [7e9, 10e9, 13e9])
@pytest.mark.parametrize("narrow", [False, True])
def test_a_rectangular_guide(frequency, narrow):
    """Pozar (2012), §3.3."""
    a, b, k = WR90.width, WR90.height, wavenumber(frequency)
    ends = np.zeros((1, 2))
    region = replace(WR90, metal=COPPER).region(frequency, ends, ends > 0, 0.01, narrow)
    expected = resistance(frequency) * (2 * b * np.pi**2 + a**3 * k**2)
    expected /= a**3 * b * WR90.phase_constant(frequency) * k * FREE_IMPEDANCE
    assert -TE10(region).beta.imag == pytest.approx(expected, rel=0.002)


def test_an_antenna_with_idle_slots_loses_what_its_guide_does():
    guide = RadialGuide(2e-3, 1.5, loss_tangent=1e-3, metal=COPPER)
    powers = FullWave(Slots.of(0.05, 0, 2e-3, 3e-4, 1), guide, 0.6).solve(12e9).powers
    by_metal = resistance(12e9) * 1.5**0.5 / (FREE_IMPEDANCE * 2e-3)
    by_filling = wavenumber(12e9) * 1.5**0.5 * 1e-3 / 2
    lost = -np.expm1(-0.6 * (by_metal + by_filling)) / (by_metal + by_filling)
    assert powers.conductor == pytest.approx(lost * by_metal, rel=0.005)
    assert powers.dielectric == pytest.approx(lost * by_filling, rel=0.005)


def test_roughness_at_most_doubles_the_loss():
    """Hammerstad and Jensen (1980): 1.6 at a roughness of one skin depth."""
    depth = COPPER.skin_depth(10e9)
    assert depth == pytest.approx(0.661e-6, rel=0.001)
    found = [
        Metal(5.8e7, n * depth).recession(10e9) / COPPER.recession(10e9) for n in (0.01, 1, 99)
    ]
    assert found == pytest.approx([1, 1.605, 2], abs=0.001)


def test_a_deep_slit_loses_as_parallel_plates():
    """C = t / w, so -w dC/dn grows by 2 for each width of depth."""
    assert np.diff(recession_rate(np.array([3.0, 4.0]))) == pytest.approx(2, rel=0.001)


@pytest.mark.parametrize(("case", "in_s", "excess"), [("A8", 0.001, 0.12), ("A9", 0.0025, 0.2)])
def test_a_slot_in_poor_metal_against_finite_elements(case, in_s, excess):
    """Wheeler's rule takes corners as sharp, so it errs high by about (skin depth / wall)^⅓."""
    data, slot = reference(case), slot_case(case)
    found = np.array([slot.solve(ghz * 1e9).scattering[:, 0] for ghz in data["frequency_ghz"][::4]])
    assert np.abs(found.T - [data["s11"][::4], data["s21"][::4]]).max() < in_s
    expected = data["derived"]["excess_loss_fraction_at_resonance"]
    assert 1 < slot.solve(slot.resonant_frequency()).powers.conductor / expected < 1 + excess


def test_a_wall_that_lets_the_field_through_is_refused():
    slot = slot_case("A1")
    guide = replace(slot.guide, wall_thickness=1e-6, metal=COPPER)
    with pytest.raises(Infeasible, match="skin depths"):
        replace(slot, guide=guide).solve(9e9)
