import numpy as np
import pytest

from slotcore.constants import FREE_IMPEDANCE
from slotcore.kernels.green import HalfSpace
from slotcore.kernels.reaction import self_admittance
from slotcore.shapes.basis import Sinusoid
from slotcore.shapes.profile import Profile, edge_profile


def test_half_wave_slot_is_the_complement_of_a_dipole():
    """Booker's relation, with 73.08 + 42.5j ohm (Balanis, Antenna Theory, eq. 4-93a)."""
    k = 2 * np.pi
    admittance = self_admittance(Sinusoid(np.pi / 2), 0.5, 1e-4, HalfSpace(k), k, k)[0, 0]
    assert admittance * FREE_IMPEDANCE**2 / 2 == pytest.approx(73.08 + 42.5j, abs=0.1)


@pytest.mark.parametrize(("exponent", "mean"), [(-0.5, 0.25), (0, np.exp(-1.5))])
def test_geometric_mean_distance_across_a_slot(exponent, mean):
    """The classical equivalent radii of a strip: W/4 with edge singularities, 0.223 W without."""
    distance, weight = Profile(exponent).separations()
    assert np.exp(weight @ np.log(distance)) == pytest.approx(mean, rel=1e-4)


def test_edges_blunt_as_the_plate_thickens():
    exponents = [edge_profile(ratio).exponent for ratio in (0, 1e-3, 0.05, 2)]
    assert exponents[0] == -0.5
    assert np.all(np.diff(exponents) > 0)
    assert exponents[-1] == pytest.approx(-1 / 3, abs=0.08)
