"""The analysis of a line of slots: finite elements, invariants, and the loss of a plain guide."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotcore import Infeasible
from slotcore.antennas.guide_slot import GuideSlot
from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import wavenumber
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm
from tests.slotcore.cases import WR90, arc_pair, guide_of, line_case
from tests.support import reference

SQUARE = SlotForm(1.5875e-3, "square", 1.27e-3)


def test_analysis_matches_finite_elements():
    data = reference("F1")
    g = data["geometry"]
    x = np.arange(3) * g["spacing_mm"] / 1e3
    slots = SQUARE.slots(x, np.array(g["offsets_mm"]) / 1e3, np.array(g["lengths_mm"]) / 1e3)
    array = LinearArray(guide_of(g), SQUARE, slots, x[-1] + g["short_beyond_last_centre_mm"] / 1e3)
    found = [array.solve(f * 1e9).s11 for f in data["frequency_ghz"]]
    assert found == pytest.approx(data["s11"], abs=0.004)


@pytest.mark.parametrize(("case", "error"), [("F2", 0.002), ("F3", 0.009), ("C5", 0.003)])
def test_matched_lines_match_finite_elements(case, error):
    """Straight slots in air and on a board, and half rings. Both planes are at x = 0."""
    array, data = arc_pair() if case == "C5" else line_case(case), reference(case)
    for at in range(0, len(data["s11"]), 3):
        frequency = data["frequency_ghz"][at] * 1e9
        back = np.exp(1j * array.guide.phase_constant(frequency) * np.array([0, array.end]))
        (s11, _), (s21, s22) = array.solution(frequency).scattering[0] * np.outer(back, back)
        expected = [data[name][at] for name in ("s11", "s21", "s22")]
        assert [s11, s21, s22] == pytest.approx(expected, abs=error)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    ends=st.sampled_from(["square", "round", "elliptical"]),
    tilt=st.sampled_from([0, 0.4]),
    loss=st.sampled_from([0, 0.02]),
)
def test_power_balances_with_the_far_field(seed, ends, tilt, loss):
    uniform = np.random.default_rng(seed).uniform
    x, y = np.cumsum([0, *uniform(0.01, 0.04, 3)]), uniform(4e-3, 7e-3, 4) * [1, -1, 1, -1]
    slots = Slots.of(
        x, y, uniform(0.012, 0.018, 4), uniform(1e-3, 1.5e-3, 4), uniform(-1, 1, 4) * tilt
    )
    array = LinearArray(
        replace(WR90, loss_tangent=loss), replace(SQUARE, ends=ends), slots, x[-1] + 0.01
    )
    response = array.solve(frequency := uniform(7e9, 13e9))
    assert sum(astuple(response.powers)) == pytest.approx(1, abs=1e-4)
    assert response.pattern.watts(frequency) == pytest.approx(response.powers.radiated, rel=2e-3)


@pytest.mark.parametrize("loss", [0, 0.01])
def test_a_distant_short_reflects_as_a_line_would(loss):
    guide, angle = replace(WR90, loss_tangent=loss), 0.3
    (s11, s12), (s21, s22) = GuideSlot(guide, SQUARE, 3e-3, 0.016, angle).solve(9.4e9).scattering
    beta = np.sqrt(wavenumber(9.4e9) ** 2 * (1 - 1j * loss) - (np.pi / guide.width) ** 2)
    echo = -np.exp(-2j * beta * 0.1)
    found = LinearArray(guide, SQUARE, SQUARE.slots(0, 3e-3, 0.016, angle), 0.1).solve(9.4e9)
    assert found.s11 == pytest.approx(s11 + s12 * s21 * echo / (1 - s22 * echo), abs=1e-7)


@pytest.mark.parametrize("loss_tangent", [1e-4, 2e-3, 0.02])
def test_idle_slots_leave_the_loss_of_a_plain_guide(loss_tangent):
    """α = k² tan δ / 2β, there and back; Pozar, Microwave Engineering, eq. 3.29."""
    guide, form = RectangularGuide(0.0158, 0.004, 5e-4, 2.2, loss_tangent), SlotForm(1e-4)
    found = LinearArray(guide, form, form.slots([0, 0.05], 1e-4, 2e-3), 0.12).solve(9.5e9)
    alpha = guide.wavenumber(9.5e9) ** 2 * loss_tangent / (2 * guide.phase_constant(9.5e9))
    assert found.powers.dielectric == pytest.approx(1 - np.exp(-4 * alpha * 0.12), rel=5e-4)
    assert abs(found.s11) == pytest.approx(np.exp(-2 * alpha * 0.12), rel=5e-4)


def test_the_loss_is_what_the_slope_of_s11_by_permittivity_implies():
    """S11 is analytic in ε, so a small loss is an imaginary step in it.

    This checks the lossy kernels near resonance, where the slots' own field loses most.
    """
    guide, form = RectangularGuide(0.0158, 0.004, 0, 2.2), SlotForm(1e-3)
    slots = form.slots([0, 0.014], [2e-3, -2e-3], 0.0128, [0, 0.2])

    def solved(**changes):
        return LinearArray(replace(guide, **changes), form, slots, 0.022).solve(9.5e9)

    slope = (solved(permittivity=2.2001).s11 - solved(permittivity=2.1999).s11) / 2e-4
    lossy = solved(loss_tangent=1e-4)
    assert lossy.s11 - solved().s11 == pytest.approx(-2.2e-4j * slope, rel=0.01)
    assert lossy.powers.dielectric == pytest.approx(
        1 - lossy.powers.radiated - abs(lossy.s11) ** 2, rel=0.005
    )


def test_slots_across_the_guide_are_read_in_their_own_polarisation():
    slots = SQUARE.slots(np.arange(3) * 0.0447, 0, 0.0155, np.pi / 2)
    found = LinearArray(WR90, SQUARE, slots, 0.112).solve(9.375e9)
    assert found.polarization == "x"
    assert found.pattern.directivity() > 6


def test_slots_that_meet_are_refused():
    with pytest.raises(Infeasible, match="slots 1 and 2 overlap"):
        LinearArray(WR90, SQUARE, SQUARE.slots([0, 0.01], [2e-3, 3e-3], 0.015), 0.03).solve(9e9)
    with pytest.raises(Infeasible, match="runs into the short"):
        LinearArray(WR90, SQUARE, SQUARE.slots(0, 2e-3, 0.015), 0.007).solve(9e9)
