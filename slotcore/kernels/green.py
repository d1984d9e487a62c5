"""Scalar Green's functions between two points on a conducting plate.

Each serves both potentials of a magnetic current on the plate, and includes the plate's image.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import erfc, kv

from slotcore.constants import ComplexArray, FloatArray
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights

Kernel = Callable[[FloatArray], ComplexArray]
DECAY = 15.0  # a mode is dropped once it has decayed by this many nepers


@dataclass(frozen=True)
class HalfSpace:
    """The open side of the plate."""

    wavenumber: complex

    def __call__(self, distance: FloatArray) -> ComplexArray:
        return np.exp(-1j * self.wavenumber * distance) / (2 * np.pi * distance)

    def fast(self, reach: float) -> Kernel:
        """The closed form is already fast."""
        return self


@dataclass(frozen=True)
class ParallelPlates:
    """The filled space between the plate and a second one, `height` below it."""

    wavenumber: complex
    height: float

    def decay_rate(self, order: int) -> complex:
        """Propagation constant of a mode: jk for the TEM mode, real below cut-off."""
        if order == 0:
            return 1j * self.wavenumber
        return complex(np.sqrt(complex((order * np.pi / self.height) ** 2 - self.wavenumber**2)))

    def __call__(self, distance: FloatArray) -> ComplexArray:
        """The sum over modes, which needs about 5 height / distance terms."""
        total = kv(0, self.decay_rate(0) * distance)
        order = 1
        while (near := self.decay_rate(order).real * distance < DECAY).any():
            total[near] += 2 * kv(0, self.decay_rate(order) * distance[near])
            order += 1
        return total / (2 * np.pi * self.height)

    def fast(self, reach: float) -> Kernel:
        """A spline of the same function, good to about 1e-6 from zero to `reach`."""
        step = min(0.12 / abs(self.wavenumber), self.height / 8)
        distance = np.arange(0, max(reach, self.height) + 3 * step, step)
        near, far = np.split(distance, [np.searchsorted(distance, self.height)])
        direct = np.exp(-1j * self.wavenumber * near) / (2 * np.pi)
        values = np.concatenate([direct + near * self._images(near), far * self(far)])
        spline = CubicSpline(distance, values)
        return lambda at: spline(at) / at

    def _images(self, distance: FloatArray, count: int = 7) -> ComplexArray:
        """What the second plate adds within one height: a smooth function of distance²."""
        nodes = np.sqrt(chebyshev_nodes(count, 0, self.height**2))
        values = self(nodes) - HalfSpace(self.wavenumber)(nodes)
        return chebyshev_weights(distance**2, count, 0, self.height**2) @ values


Region = HalfSpace | ParallelPlates


def far_images(
    region: Region, period: float, first: int, x: FloatArray, y: FloatArray
) -> ComplexArray:
    """Sum of the kernel over sources at (0, ±p period), p >= first, seen from (x, y).

    The series oscillates and barely decays, but converges fast under a smooth window unless a
    Floquet mode is at cut-off. The sum is smooth in x² and y², so it is interpolated.
    """
    k = region.wavenumber.real
    detuning = abs((k * period + np.pi) % (2 * np.pi) - np.pi)
    width = 7.5 / detuning
    index = np.arange(first, first + 7 * width + 1)
    window = erfc((index - first) / width - 3.5) / 2

    spans = [max(float(np.abs(axis).max()), 1e-3 * period) ** 2 for axis in (x, y)]
    counts = [6 + int(k * np.sqrt(span) / 2) for span in spans]
    grid_x, grid_y = (
        np.sqrt(chebyshev_nodes(count, 0, span)) for count, span in zip(counts, spans, strict=True)
    )
    offsets = np.concatenate([index, -index]) * period
    distance = np.hypot(grid_x[:, None, None], grid_y[None, :, None] - offsets)
    values = region(distance) @ np.tile(window, 2)
    along_x = chebyshev_weights(x**2, counts[0], 0, spans[0]) @ values
    return np.sum(along_x * chebyshev_weights(y**2, counts[1], 0, spans[1]), axis=-1)
