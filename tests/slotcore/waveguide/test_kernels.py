"""The fast guide sums and the pair admittances against brute force."""

import numpy as np
import pytest

from slotcore.constants import wavenumber
from slotcore.kernels.duct import Duct
from slotcore.kernels.green import HalfSpace
from slotcore.kernels.parallel import exterior_own, exterior_pairs, pair_reaction
from slotcore.kernels.reaction import mutual_admittance, sample_slots, self_admittance
from slotcore.shapes.straight import SlotForm, own_reaction
from slotcore.waveguide.interior import Interior
from tests.slotcore.waveguide.cases import WR90

CUT, K = SlotForm(1.5e-3, "square", 1e-3), wavenumber(9.4e9)


@pytest.mark.parametrize(("width", "depth"), [(22.86e-3, 10.16e-3), (22e-3, 2e-3), (0.01, 0.023)])
@pytest.mark.parametrize(("wave", "sign"), [(np.cos, 1), (np.sin, -1)])
def test_ewald_sum_equals_the_sum_over_modes(width, depth, wave, sign):
    duct, x, y = Duct(width, depth, K, 0.01), 1e-3, np.array([0.42, 0.3]) * width
    order, rate, weight = duct.modes(25 / x)
    slow = np.sum(weight * np.exp(-rate * x) * wave(duct.phases(y, order)).prod(axis=0))
    near = duct.short_range(np.hypot(x, [y[0] - y[1], width - y.sum()])) @ [1, sign]
    fast = near + duct.smooth(x) @ wave(duct.phases(y, duct.orders)).prod(axis=0)
    assert fast == pytest.approx(slow, rel=1e-4)


def test_own_admittance_agrees_with_the_radial_line_kernel():
    other = self_admittance(CUT.basis, 0.016, CUT.width, HalfSpace(K), K, K)
    found = exterior_own(CUT, np.array([0.016]), K)[0]
    assert np.abs(found - other).max() < 1e-4 * np.abs(other).max()


@pytest.mark.parametrize(("x", "y"), [(0.022, 0.005), (0.004, 0.008), (0.1, 0.2), (0.019, 0)])
def test_exterior_pairs_against_dense_quadrature(x, y):
    slots = CUT.slots([0, x], [0, y], [0.015, 0.017])
    points = sample_slots(slots, [CUT.basis] * 2, 60, 6)
    distance = np.hypot(points.x[:, None] - points.x, points.y[:, None] - points.y)
    green = HalfSpace(K)(distance + 1e-30) * (points.slot[:, None] != points.slot)
    slow = mutual_admittance(points, green, K, K)[: CUT.size, CUT.size :]
    fast = exterior_pairs(CUT, slots[:1], slots[1:], K)[0]
    assert np.abs(fast - slow).max() < 3e-3 * np.abs(slow).max()


@pytest.mark.parametrize("x", [0.038, -0.038])
def test_far_pairs_by_modes_equal_ewald(x):
    interior = Interior(WR90, CUT, 12e9, 0.03)
    first, second = CUT.slots(0, 4e-3, 0.015), CUT.slots(x, -7e-3, 0.016)
    ewald = pair_reaction(CUT, first, second, interior._kernel, interior.duct.wavenumber, 24)
    modes = interior.pairs(first, second) / interior._scale
    assert np.abs(modes - ewald).max() < 1e-4 * np.abs(ewald).max()


def test_thin_ellipse_has_its_exact_polarisability():
    """π L³ / (24 (ln(4 L / w) - 1)): the static limit of a slender ellipse in a thin wall."""
    form, length = SlotForm(1e-4, "elliptical"), 0.01
    stiffness = 2 * own_reaction(form, length, HalfSpace(0), 0).real
    moment = form.samples(12)[1].sum(axis=0) * length / 2
    exact = np.pi * length**3 / (24 * (np.log(4 * length / form.width) - 1))
    assert moment @ np.linalg.solve(stiffness, moment) == pytest.approx(exact, rel=2e-3)
