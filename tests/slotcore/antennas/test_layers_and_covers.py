"""Boards under the slots and covers over them, against finite elements and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from slotcore.antennas.feeder import Feeder
from slotcore.antennas.periodic_cell import row_powers, solve_row
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.antennas.radome import best_spacing, placed, thin_radome, under
from slotcore.constants import LIGHT_SPEED, decibels, wavenumber
from slotcore.design.rlsa.sets import single_slot
from slotcore.materials import Layer, Losses, Metal
from slotcore.moments.direct import Direct
from slotcore.moments.iterative import Iterative
from slotcore.radiation.cover import TE, TM, Cover
from slotcore.regions.half_space import HalfSpace
from slotcore.regions.layered import Covered, LayeredPlates
from slotcore.regions.plates import Plates
from tests.slotcore.cases import probe_of, scattered, slot_case, whole_antenna
from tests.support import radial_guide, reference, reference_row


@pytest.mark.parametrize("case", ["G3", "G4"])
def test_the_effective_index_of_a_stack(case):
    data = reference(case)
    guide, expected = radial_guide(data["geometry"]), np.array(data["effective_index"])
    found = [guide.wavenumber(f * 1e9) / wavenumber(f * 1e9) for f in data["frequency_ghz"]]
    assert found == pytest.approx(expected if expected.ndim == 1 else expected @ [1, 1j], rel=1e-5)


@pytest.mark.parametrize("case", ["B6", "B7", "B8", "B9"])
def test_a_slot_on_a_stack_matches_finite_elements(case):
    """As closely as in one filling: the error is that of five functions along the slot."""
    data, row = reference(case), reference_row(case)
    s = np.array([solve_row(*row, ghz * 1e9).scattering[0] for ghz in data["frequency_ghz"]])
    assert np.abs(s[:, :, 0].T - [data["s11"], data["s21"]]).max() < 0.015
    expected = data["derived"]["s21_phase_zero_ghz"] * 1e9
    found = brentq(
        lambda f: solve_row(*row, f).scattering[0, 1, 0].imag, 0.97 * expected, 1.03 * expected
    )
    assert found == pytest.approx(expected, rel=0.0027)


@pytest.mark.parametrize(
    ("case", "in_s", "in_resonance"), [("I2", 0.001, 3e-4), ("I3", 0.008, 8e-4)]
)
def test_a_covered_slot_matches_finite_elements(case, in_s, in_resonance):
    data, slot = reference(case), slot_case(case)
    found = np.array([slot.solve(ghz * 1e9).scattering[:, 0] for ghz in data["frequency_ghz"][::4]])
    assert np.abs(found.T - [data["s11"][::4], data["s21"][::4]]).max() < in_s
    expected = data["derived"]["resonance_ghz"] * 1e9
    assert slot.resonant_frequency() == pytest.approx(expected, rel=in_resonance)


def test_a_covers_surface_wave_matches_finite_elements():
    data, slot = reference("I2"), slot_case("I2")
    for expected in data["checks"]["power_balance"]:
        powers = slot.solve(expected["frequency_ghz"] * 1e9).powers
        assert powers.radiated == pytest.approx(expected["far_field"], rel=0.01)
        assert powers.surface_wave == pytest.approx(expected["surface_wave"], rel=0.01)


@pytest.mark.parametrize(("case", "in_s", "in_gain"), [("H3", 0.03, 0.22), ("H4", 0.007, 0.05)])
def test_a_whole_antenna_under_dielectric_matches_finite_elements(case, in_s, in_gain):
    """H3 has a board and a cover, and H4 a radome."""
    data = reference(case)
    antenna = replace(whole_antenna(case), feeder=Feeder(probe_of(data["geometry"]["feed"])))
    for n in (0, 3, 5, 7, 10):
        found = antenna.solve(data["frequency_ghz"][n] * 1e9)
        expected = {
            name: values[n] for name, values in data["probe_feed"].items() if name[:2] != "e_"
        }
        assert found.s11 == pytest.approx(complex(*expected["s11"]), abs=in_s)
        assert decibels(found.gain()) == pytest.approx(expected["boresight_gain_dbi"], abs=in_gain)
        assert found.powers.surface_wave == pytest.approx(
            expected["surface_wave_fraction"], rel=0.05
        )


def test_layers_that_are_alike_give_the_plain_kernels():
    r, halves = np.geomspace(1e-5, 0.5, 40), (Layer(1e-3, 2.0), Layer(4e-3, 2.0 + 1e-9))
    for layered, plain in (
        (LayeredPlates(12e9, halves), Plates(12e9, 2.0, 5e-3)),
        (Covered(12e9, (Layer(1e-3, 1 + 1e-9),)), HalfSpace(12e9)),
    ):
        found, expected = layered.singular()(r), plain.singular()(r)
        assert found.scalar == pytest.approx(expected.scalar, rel=5e-4)
        assert found.xx * found.wavenumber**2 == pytest.approx(
            expected.xx * expected.wavenumber**2, rel=5e-4
        )


def test_the_surface_waves_of_a_grounded_slab():
    """Pozar (2012), §3.6."""
    permittivity, depth = 6.0, wavenumber(12e9) * 4e-3
    waves = Cover((Layer(4e-3, permittivity),), 12e9).surface_waves
    assert [wave.kind for wave in waves] == [TM, TE]
    (tm, tm_out), (te, te_out) = (
        (np.sqrt(permittivity - w.slowness**2), np.sqrt(w.slowness**2 - 1)) for w in waves
    )
    assert tm * np.tan(tm * depth) == pytest.approx(permittivity * tm_out)
    assert -te / np.tan(te * depth) == pytest.approx(te_out)


@settings(max_examples=8)
@given(
    st.floats(-5, -2.7), st.floats(1.1, 6), st.floats(-4.5, -2.7), st.floats(1, 6), st.booleans()
)
def test_both_solvers_balance_under_any_layers(cover, above, sheet, below, lossy):
    guide = RadialGuide(4e-3, 1.1, 1e-4, 0, Layer(10**sheet, below), (Layer(10**cover, above),))
    guide = guide.with_losses(Losses(0.002, 0.01, 0.02, Metal(1e7))) if lossy else guide
    antenna = FullWave(scattered(2, 12), guide, 0.16, polarization="x")
    exact, fast = (antenna.solve(10e9, solver) for solver in (Direct, Iterative))
    assert sum(vars(fast.powers).values()) == pytest.approx(1, abs=5e-4)
    assert np.abs(fast.moments - exact.moments).max() < 0.005 * np.abs(exact.moments).max()
    row = solve_row(Cell(guide, 0.011), single_slot(9e-3, 1e-3, 1), 10e9)
    assert sum(vars(row_powers(row, 0.011)).values()) == pytest.approx(1, abs=5e-4)


def peak_gain(slab):
    covers = (Cover((Layer(gap, 1), slab), 12e9) for gap in np.linspace(6e-3, 19e-3, 101))
    return max(abs(cover.transmission(np.ones(1))[0, 0]) ** 2 for cover in covers)


@pytest.mark.parametrize("size", [0.02, 0.2, 0.49])
def test_a_thin_radome_reflects_what_was_asked(size):
    """By a length of line; and over a plate its peak gain is (1 + |Γ|) / (1 - |Γ|)."""
    slab = thin_radome(size, 12e9)
    own = slab.permittivity**-0.5
    turn = 1j * np.tan(wavenumber(12e9) * slab.thickness / own)
    impedance = own * (1 + own * turn) / (own + turn)
    assert abs((impedance - 1) / (impedance + 1)) == pytest.approx(size)
    assert peak_gain(slab) == pytest.approx((1 + size) / (1 - size), rel=0.003)


@pytest.mark.parametrize(("slab", "level"), [(Layer(1e-3, 3.5), -10.8), (Layer(4e-3, 2.14), -8.8)])
def test_table_7_4s_slabs_reflect_more_than_is_printed(slab, level):
    """The thesis has -18 and -12 dB. These are our own figures, which the manual gives."""
    peak = peak_gain(slab)
    assert 2 * decibels((peak - 1) / (peak + 1)) == pytest.approx(level, abs=0.1)


@pytest.mark.parametrize("hand", ["x", "right"])
def test_the_best_spacing_is_that_of_a_plain_search(hand):
    bare, slab = replace(whole_antenna("H1"), polarization=hand), Layer(5e-4, 3.5)

    def fault(spacing):
        found = under(bare, placed(slab, spacing, bare.guide)).solve(12e9)
        return abs(found.s11) if hand == "x" else -decibels(found.gain()) / 10

    faults = [fault(spacing) for spacing in np.linspace(0.25, 0.75, 13) * LIGHT_SPEED / 12e9]
    assert fault(best_spacing(bare, slab, 12e9)) < min(faults) + 0.1 * np.ptp(faults)
