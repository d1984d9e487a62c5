"""The semi-circular slot against finite elements, its paper and its own invariants."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from slotcore import Infeasible
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.semicircular_slot import (
    SemicircularSlot,
    cross_polarization,
    resonant_arc,
    resonant_frequency,
)
from slotcore.antennas.two_port import centred_reflection, shunt_admittance, t_network
from slotcore.shapes.arc import Arc
from tests.slotcore.cases import WR90, arc_case
from tests.support import reference


@pytest.mark.parametrize("case", ["C1", "C2", "C3", "C4"])
def test_matches_finite_elements(case):
    slot, data = arc_case(case), reference(case)
    resonance = data["derived"]["s21_phase_zero_ghz"] * 1e9
    assert resonant_frequency(slot.guide, slot.arc) == pytest.approx(resonance, rel=0.001)
    s = np.array([slot.solve(f * 1e9).scattering for f in data["frequency_ghz"]])
    for name, found in (("s11", s[:, 0, 0]), ("s21", s[:, 1, 0]), ("s22", s[:, 1, 1])):
        assert found == pytest.approx(data[name], abs=0.002)


def test_the_papers_cross_polarisation():
    solution = SemicircularSlot(WR90, Arc(4.149e-3, 5e-3, np.radians(15.2))).solve(10.6e9)
    assert cross_polarization(solution.pattern) == pytest.approx(-12.4, abs=0.3)


def test_at_resonance_it_is_a_shunt_with_a_half_cosine_field():
    arc = resonant_arc(WR90, 5e-3, np.radians(30), 10.6e9)
    s = (slot := SemicircularSlot(WR90, arc)).solve(10.6e9).scattering
    series, shunt = t_network(s)
    assert abs(np.angle(s[1, 0])) < 1e-6
    assert abs(series) < 0.005
    assert shunt == pytest.approx(shunt_admittance(centred_reflection(s)), rel=0.03)
    angle = np.radians(np.arange(30, 151, 15))
    field = np.abs(slot.aperture_field(10.6e9, angle))
    assert field / field.max() == pytest.approx(np.sin(angle), abs=0.1)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    tilt=st.floats(-np.pi, np.pi),
    outer=st.floats(3e-3, 5e-3),
    wall=st.sampled_from([0, 1e-3]),
    permittivity=st.floats(1, 3),
    loss=st.sampled_from([0, 0.01]),
    place=st.floats(1.05, 1.95),
)
def test_power_reciprocity_and_mirror(tilt, outer, wall, permittivity, loss, place):
    guide = RectangularGuide(0.023, 0.01, wall, permittivity, loss)
    assume(place * guide.band[0] > guide.lowest)
    found, turned = (
        SemicircularSlot(guide, Arc(0.8 * outer, outer, angle)).solve(place * guide.band[0])
        for angle in (tilt, tilt + np.pi)
    )
    assert sum(astuple(found.powers)) == pytest.approx(1, abs=1e-4)
    assert found.scattering[0, 1] == pytest.approx(found.scattering[1, 0], abs=1e-9)
    assert found.scattering[0, 0] == pytest.approx(turned.scattering[1, 1], abs=1e-8)


@pytest.mark.parametrize(
    ("inner", "outer", "reason"),
    [(4.5, 5.2, "leaves the narrow wall"), (5, 4, "not less than"), (2, 5, "too wide")],
)
def test_refusals(inner, outer, reason):
    with pytest.raises(Infeasible, match=reason):
        SemicircularSlot(WR90, Arc(inner / 1e3, outer / 1e3, 0.5)).solve(10e9)
