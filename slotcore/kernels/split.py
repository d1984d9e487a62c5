"""Ewald's split of a Green's function into a short-range part and a band-limited rest.

The short-range part couples neighbours, in a sparse matrix. The rest couples all points to all
others through non-uniform FFTs, in O(N log N).
"""

from dataclasses import dataclass

import finufft
import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.special import erfc

from slotcore.constants import ComplexArray, FloatArray
from slotcore.kernels.green import Kernel, ParallelPlates, Region

BAND = 3.0  # the smooth part's highest wavenumber, over that of the densest region
DECAY = 8.5  # nepers by which each part has fallen where it is cut off
TABLE_STEPS = 4096


@dataclass(frozen=True)
class Split:
    """The scales of a split; `wavenumber` is that of the densest region."""

    wavenumber: float

    @property
    def sharpness(self) -> float:
        """Ewald's E [1/m]."""
        return float(self.wavenumber * np.sqrt((BAND**2 - 1) / (4 * DECAY)))

    @property
    def reach(self) -> float:
        """Distance beyond which the short-range part is dropped."""
        return float(np.sqrt(DECAY) / self.sharpness)

    @property
    def step(self) -> float:
        """Spacing of samples that hold the smooth part."""
        return np.pi / (BAND * self.wavenumber)

    @property
    def softness(self) -> float:
        """Width of a window that ends the smooth part without widening its band."""
        return float(2 * np.sqrt(DECAY) / ((BAND - 1) * self.wavenumber))

    def grid_size(self, extent: float) -> int:
        """Samples along a period that holds every separation within `extent`, either way."""
        return 2 * int((extent + 5 * self.softness) / self.step + 1)

    def short(self, region: Region, distance: FloatArray) -> ComplexArray:
        """The short-range part: the source and its images, each screened."""
        depths = np.zeros(1)
        if isinstance(region, ParallelPlates):
            images = int(0.75 * self.reach / region.height) + 1
            depths = 2 * region.height * np.arange(images + 1)
        r, k = np.hypot(distance[:, None], depths), region.wavenumber
        screened = sum(
            np.exp(sign * k * r) * erfc(r * self.sharpness + sign * k / (2 * self.sharpness))
            for sign in (1j, -1j)
        )
        return screened / (4 * np.pi * r) @ np.where(depths > 0, 2, 1)

    def smooth(self, region: Region, extent: float) -> Kernel:
        """The band-limited part, from zero to `extent`."""
        step = self.step / 8
        distance = np.arange(step / 2, extent + 3 * step, step)
        values = region.fast(distance[-1])(distance)
        near = distance < 1.5 * self.reach
        values[near] -= self.short(region, distance[near])
        return CubicSpline(np.r_[-distance[2::-1], distance], np.r_[values[2::-1], values])


class Lookup:
    """Kernels [kernel, ...] at many short distances, by linear interpolation of r G(r)."""

    def __init__(self, kernels: list[Kernel], reach: float) -> None:
        self._step = reach / TABLE_STEPS
        distance = np.maximum(np.arange(TABLE_STEPS + 2), 1e-3) * self._step
        self._values = np.array([kernel(distance) * distance for kernel in kernels])
        self._slopes = np.diff(self._values)

    def __call__(self, distance: FloatArray) -> list[ComplexArray]:
        place = distance / self._step
        index = place.astype(np.intp)
        inverse = 1 / np.maximum(distance, 1e-3 * self._step)
        fraction = (place - index) * inverse
        return [
            values.take(index) * inverse + slopes.take(index) * fraction
            for values, slopes in zip(self._values, self._slopes, strict=True)
        ]


class Convolution:
    """Sums of band-limited kernels over all pairs of some points; one kernel for each density."""

    def __init__(self, split: Split, points: ComplexArray, kernels: list[Kernel]) -> None:
        axes = points.real.ravel(), points.imag.ravel()
        sizes = tuple(split.grid_size(float(np.ptp(axis))) for axis in axes)
        lines = [np.arange(size // 2 + 1) * split.step for size in sizes]
        window = np.outer(*(erfc((line - line[-1]) / split.softness + 2.5) / 2 for line in lines))
        distance = np.hypot(lines[0][:, None], lines[1])
        folded = np.ix_(*(np.abs(np.arange(size) - size // 2) for size in sizes))
        spectra = [fft.dctn(kernel(distance) * window, 1)[folded] for kernel in kernels]
        self._spectra = (np.array(spectra) / np.prod(sizes)).astype(np.complex64)

        phases = [
            ((axis - axis.min()) * 2 * np.pi / (size * split.step) - np.pi / 2).astype(np.float32)
            for axis, size in zip(axes, sizes, strict=True)
        ]
        options = {"eps": 1e-4, "dtype": "complex64", "nthreads": 1, "upsampfac": 1.25}
        self._gather = finufft.Plan(1, sizes, len(kernels), isign=-1, **options)
        self._scatter = finufft.Plan(2, sizes, len(kernels), isign=1, **options)
        for plan in (self._gather, self._scatter):
            plan.setpts(*phases)

    def __call__(self, densities: ComplexArray) -> ComplexArray:
        """Potentials [kernel, ...] at the points, of densities [kernel, ...] there."""
        spectrum = self._gather.execute(densities.reshape(len(densities), -1).astype(np.complex64))
        spectrum *= self._spectra
        return self._scatter.execute(spectrum).reshape(densities.shape)
