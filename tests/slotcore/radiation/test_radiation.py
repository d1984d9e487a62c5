import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import maximum_filter

from slotcore.numerics.quadrature import gauss
from slotcore.radiation.pattern import Pattern
from slotcore.radiation.polarization import far_field
from slotcore.radiation.spectrum import Dipoles, Spectrum, mutual_resistance


def scattered(seed, count, size):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, size, (2, count))
    return Dipoles(x + 3, y / 2, rng.normal(size=(2, count, 2)) @ [1, 1j])


def pair_sum(dipoles):
    xx, yy, xy = mutual_resistance(dipoles.x[:, None] - dipoles.x, dipoles.y[:, None] - dipoles.y)
    a, b = dipoles.moments
    return (a.conj() @ xx @ a + b.conj() @ yy @ b + 2 * a.conj() @ xy @ b).real


def disc(radius, phase=lambda x, y: 0 * x):
    x, y = np.mgrid[-radius:radius:0.31, -radius:radius:0.31].reshape(2, -1)
    x, y = x[inside := np.hypot(x, y) < radius], y[inside]
    return Dipoles(x, y, np.outer([1, -1j], np.exp(1j * phase(x, y))))


@given(st.integers(0, 99), st.integers(1, 300), st.floats(0.01, 40))
def test_fast_power_equals_the_pair_sum(seed, count, size):
    dipoles = scattered(seed, count, size)
    assert Spectrum.of(dipoles).radiated_power() == pytest.approx(pair_sum(dipoles), rel=1e-5)


def test_pair_sum_equals_the_integral_over_the_half_space():
    dipoles, (nodes, weights) = scattered(1, 6, 2), gauss(60)
    theta, phi = np.meshgrid(nodes * np.pi / 2, np.arange(90) * np.pi / 45)
    u, v = (np.sin(theta) * np.cos(phi)).ravel(), (np.sin(theta) * np.sin(phi)).ravel()
    intensity = np.sum(np.abs(far_field(dipoles.field(u, v), u, v)) ** 2, axis=0)
    total = np.sum(intensity.reshape(90, 60) * np.sin(theta) * weights) * np.pi**2 / 90
    assert pair_sum(dipoles) == pytest.approx(total, rel=1e-6)


def test_interpolated_spectrum_equals_the_direct_sum():
    dipoles, u, v = scattered(2, 80, 9), np.linspace(-0.99, 0.9, 7), np.array([0.123])
    direct = np.abs(dipoles.field(u, v.repeat(7)))
    np.testing.assert_allclose(np.abs(Spectrum.of(dipoles).patch(u, v))[..., 0], direct, atol=2e-3)


def test_one_small_slot_has_a_directivity_of_three():
    pattern = Pattern(Dipoles(np.zeros(1), np.zeros(1), np.array([[1 + 0j], [0]])), "y")
    assert pattern.directivity() == pytest.approx(3, rel=1e-5)


def test_uniform_disc_has_the_airy_pattern():
    """Balanis, Antenna Theory, table 12.2."""
    pattern = Pattern(disc(12), "right")
    assert pattern.directivity() == pytest.approx((2 * np.pi * 12) ** 2, rel=0.015)
    assert pattern.sidelobe_level() == pytest.approx(-17.57, abs=0.15)
    assert pattern.beamwidth() == pytest.approx(np.degrees(1.029 / 24), rel=0.005)
    assert pattern.axial_ratio() == pytest.approx(0, abs=1e-9)
    assert Pattern(disc(12), "left").directivity() < 1e-20


def test_tilted_beam_is_found_and_broadens():
    pattern = Pattern(disc(12, lambda x, y: -np.pi * x), "right", beam=(0.5, 0))
    assert (pattern.lobes[0].u, pattern.lobes[0].v) == pytest.approx((0.5, 0), abs=1e-3)
    along, across = pattern.beamwidths()
    assert along / across == pytest.approx(2 / np.sqrt(3), rel=0.01)


def test_sidelobes_that_merge_into_the_beam_still_count():
    def level(rim_phase):
        return Pattern(
            disc(8, lambda x, y: rim_phase * (x**2 + y**2) / 64), "right"
        ).sidelobe_level()

    assert np.all(np.diff([level(phase) for phase in np.linspace(0, 3.2, 33)]) > 0)


@pytest.mark.parametrize("defocus", [0.5, 0.8, 1.0, 1.2])
@pytest.mark.parametrize("radius", [5.3, 6.0, 7.6])
def test_a_first_sidelobe_behind_a_shallow_null_is_found(radius, defocus):
    dipoles = disc(
        radius, lambda x, y: defocus * (x**2 + y**2) / radius**2 + 0.3 * (x / radius) ** 3
    )
    pattern, line = Pattern(dipoles, "right"), np.linspace(-1.6, 1.6, 241) / radius
    power = pattern.intensity(*np.meshgrid(line, line), error=1e-6)
    tops = np.sort(power[power == maximum_filter(power, 3)])
    main, second, *_ = pattern.lobes
    assert second.intensity / main.intensity == pytest.approx(tops[-2] / tops[-1], rel=0.02)
