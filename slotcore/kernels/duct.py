"""Scalar Green's functions between two points on one wall of an endless rectangular guide.

x runs along the guide and y across the wall from its centre line. Ewald's method splits the sum
over modes into a short-range kernel of distance and a few smoothed modes. The split is sharp
enough that only the source and its images in the two side walls need the short-range kernel.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import erfc, erfcx

from slotcore.constants import ComplexArray, FloatArray, IntArray

SHARPNESS = 3.5  # both parts are cut off at exp(-SHARPNESS²)
TABLE_STEP = 0.1  # of the Gaussian's width


class Duct:
    """The kernels under a wall `width` wide and `depth` from the next, out to `reach` along x.

    With `standing` waves c, that of charge and of current along the guide is
    short_range(direct) + Σ short_range(side image) + Σ c_m(y) c_m(y') smooth_m(|x - x'|).
    For current across the guide the images change sign and the cosines become sines.
    """

    def __init__(self, width: float, depth: float, wavenumber: float, reach: float) -> None:
        self.width, self.depth, self.wavenumber = width, depth, wavenumber
        self.range = min(width, 2 * depth)  # of the short-range kernel
        self.split = SHARPNESS / self.range
        self.reach = max(reach, self.range)
        x = np.arange(int(self.reach * self.split / TABLE_STEP) + 3) * TABLE_STEP / self.split
        order, rate, weight = self.modes(2 * SHARPNESS * self.split)
        self.orders = np.arange(order.max() + 1)
        terms = np.empty((len(x), len(rate)), complex)
        cut_off = rate.imag == 0
        terms[:, cut_off] = self._smoothed(x, rate[cut_off].real)
        terms[:, ~cut_off] = self._smoothed(x, rate[~cut_off])
        table = (terms * weight / 2) @ (order[:, None] == self.orders)
        self.smooth = CubicSpline(x, table, bc_type=((1, 0 * table[0]), "not-a-knot"))
        shifted = x * self.split - 0.5j * wavenumber / self.split
        self._screen = CubicSpline(x, (np.exp(-1j * wavenumber * x) * erfc(shifted)).real)

    def modes(self, fastest: float) -> tuple[IntArray, ComplexArray, ComplexArray]:
        """Order across the wall, rate γ and weight of exp(-γ|x|), for modes with γ < `fastest`."""
        top = np.hypot(fastest, self.wavenumber) / np.pi
        m, n = np.indices((int(top * self.width) + 1, int(top * self.depth) + 1)).reshape(2, -1)
        square = np.pi**2 * ((m / self.width) ** 2 + (n / self.depth) ** 2) - self.wavenumber**2
        kept = square < fastest**2
        m, n, rate = m[kept], n[kept], np.sqrt(square[kept] + 0j)
        return m, rate, (1 + (m > 0)) * (1 + (n > 0)) / (2 * rate * self.width * self.depth)

    def phases(self, y: FloatArray, orders: IntArray) -> FloatArray:
        """Arguments [..., order] of the standing waves across the wall."""
        return np.pi * (y[..., None] / self.width + 0.5) * orders

    def short_range(self, distance: FloatArray) -> FloatArray:
        """The part that is singular at the source, where it equals the half-space kernel."""
        return self._screen(np.minimum(distance, self.reach)) / (2 * np.pi * distance)

    def _smoothed(self, x: FloatArray, rate: ComplexArray | FloatArray) -> ComplexArray:
        along, lead = x[:, None] * self.split, rate / (2 * self.split)
        growing = erfcx(lead + along) * np.exp(-(lead**2) - along**2)
        return growing + np.exp(-2 * lead * along) * erfc(lead - along)
