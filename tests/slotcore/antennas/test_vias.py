"""Rows of vias against finite elements, and against the formula for thin wires."""

import numpy as np
import pytest

from slotcore.antennas.vias import Vias
from tests.slotcore.cases import slot_case
from tests.support import reference


@pytest.mark.parametrize("case", ["J3", "J4"])
def test_width_and_leakage_match_finite_elements(case):
    guide, expected = slot_case(case).guide, reference(case)["derived"]
    assert guide.width * 1e3 == pytest.approx(expected["solid_wall_width_of_that_cutoff_mm"], 2e-4)
    assert guide.span * 1e3 == pytest.approx(reference(case)["geometry"]["a_mm"], 1e-7)
    nepers = guide.vias.leakage(guide.width, expected["beta_rad_per_m"]) / 2
    assert nepers == pytest.approx(expected["leakage_np_per_m"], rel=0.05)


def test_thin_wires_are_an_inductive_grid():
    """X / Z0 = (p / λ) ln(p / πd); Marcuvitz, Waveguide Handbook, §5.21."""
    vias, width = Vias(1e-5, 5e-4), 0.02
    reactance = vias.pitch / (2 * width) * np.log(vias.pitch / (np.pi * vias.diameter))
    assert vias.recess(width) == pytest.approx(-np.arctan(2 * reactance) * width / 2 / np.pi, 0.01)
    passed = 4 * reactance**2 / (1 + 4 * reactance**2)
    assert vias.leakage(width, np.pi / width) * width == pytest.approx(passed, rel=0.01)
