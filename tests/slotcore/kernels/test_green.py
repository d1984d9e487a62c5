import numpy as np
import pytest

from slotcore.kernels.green import HalfSpace, ParallelPlates, far_images


def test_plates_equal_the_sum_of_images():
    k, height = 310 - 15j, 5e-3  # enough loss for the images to converge
    distance = np.array([1e-6, 3e-4, 2e-3, 4.9e-3, 7e-3, 0.04])
    images = np.hypot(distance[:, None], 2 * height * np.arange(-300, 301))
    expected = HalfSpace(k)(images).sum(axis=1)
    np.testing.assert_allclose(ParallelPlates(k, height).fast(0.05)(distance), expected, rtol=1e-5)


@pytest.mark.parametrize("region", [HalfSpace(250 - 2j), ParallelPlates(420 - 2j, 6e-3)])
def test_windowed_images_equal_the_plain_sum(region):
    period, first = 12.5e-3, 3
    x, y = np.random.default_rng(0).uniform(-0.012, 0.012, (2, 5))
    offsets = np.arange(first, 1200) * period
    plain = region(np.hypot(x[:, None], y[:, None] - np.r_[offsets, -offsets])).sum(axis=1)
    np.testing.assert_allclose(far_images(region, period, first, x, y), plain, atol=1e-4)
