"""Radiation of many slots, each a small magnetic dipole on an endless plate; Takada (1991), §2-3.

Powers and intensities are relative: a dipole of unit moment has unit intensity at broadside.
"""

import threading
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import finufft
import numpy as np
from scipy import fft
from scipy.special import erfc

from slotcore.constants import (
    FREE_IMPEDANCE,
    LIGHT_SPEED,
    ComplexArray,
    FloatArray,
    IntArray,
    wavenumber,
)
from slotcore.currents import Currents
from slotcore.materials import Stack
from slotcore.radiation.cover import Cover
from slotcore.shapes.slots import Slots

BATCH = 2**19  # phases held at a time
CACHED = 2**13  # values summed at a time, so that they stay in the cache
TAPS = 7  # samples each side that interpolate the spectrum, to exp(-11)


@dataclass(frozen=True)
class Dipoles:
    """Positions in wavelengths and moments [xy, dipole]; and the `power` radiated, if known.

    Their sums leave out any `cover` that they lie under, which `far_field` takes.
    """

    x: FloatArray
    y: FloatArray
    moments: ComplexArray
    power: float | None = None
    cover: Cover | None = None

    @classmethod
    def from_slots(
        cls,
        slots: Slots,
        moments: ComplexArray,
        frequency: float,
        power: float | None = None,
        layers: Stack = (),
    ) -> "Dipoles":
        """One dipole along each slot."""
        scale = wavenumber(frequency) / (2 * np.pi)
        cover = Cover.of(layers, frequency)
        return cls(slots.x * scale, slots.y * scale, moments * slots.axes, power, cover)

    @classmethod
    def from_currents(
        cls, currents: Currents, voltages: ComplexArray, frequency: float, layers: Stack = ()
    ) -> "Dipoles":
        """One dipole at each point, for voltages [slot, function]."""
        place = currents.position.ravel() * wavenumber(frequency) / (2 * np.pi)
        moments, cover = currents.moments(voltages).reshape(2, -1), Cover.of(layers, frequency)
        return cls(place.real.copy(), place.imag.copy(), moments, None, cover)

    def scaled(self, factor: complex) -> Self:
        power = self.power and self.power * abs(factor) ** 2
        return replace(self, moments=self.moments * factor, power=power)

    def fast_field(self, u: FloatArray, v: FloatArray, error: float = 1e-10) -> ComplexArray:
        """The sums of `field` by a non-uniform FFT, for many directions in any shape."""
        x, y = (np.array(a, float) for a in (self.x, self.y))
        s, t = (2 * np.pi * a.ravel() for a in (u, v))
        moments = np.ascontiguousarray(self.moments, complex)
        sums = finufft.nufft2d3(x, y, moments, s, t, isign=1, eps=error, nthreads=1)
        return sums.reshape(2, *u.shape)

    def field(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """Exact sums [xy, direction] of the moments, phased towards direction cosines (u, v)."""
        if not (u.any() or v.any()):
            return self.moments.sum(axis=1, dtype=complex)[:, None].repeat(len(u), axis=1)
        batch = BATCH // len(self.x) + 1
        if len(u) > batch:
            starts = range(0, len(u), batch)
            return np.hstack([self.field(u[i : i + batch], v[i : i + batch]) for i in starts])
        return self.moments @ np.exp(2j * np.pi * (np.outer(self.x, u) + np.outer(self.y, v)))


@dataclass(frozen=True)
class Spectrum:
    """The phased sum of the moments on a square grid of direction cosines.

    The mutual resistance of two dipoles (eq. 2-24) is band-limited, so the sum over all pairs
    (eq. 2-22) equals a weighted sum over this grid, which one non-uniform FFT fills.
    """

    values: ComplexArray  # [xy, u, v]
    cosines: FloatArray
    extent: int  # bound on the aperture's side, in wavelengths
    cover: Cover | None

    @classmethod
    def of(cls, dipoles: Dipoles) -> "Spectrum":
        """Transform the dipoles. Phases are referred to the middle of their bounding box.

        If their power is known, a smaller grid in single precision serves, for lobes to -60 dB.
        """
        spans = [(a.min(), a.max()) for a in (dipoles.x, dipoles.y)]
        extent = 2 * int(max(high - low for low, high in spans) / 2 + 1)
        (period, size, _), single = _grid(extent), bool(dipoles.power)
        if single:
            period, size = 2 * extent, 4 * extent + 2 * TAPS + 2
        x, y = (
            np.multiply(a - sum(span) / 2, 2 * np.pi / period, dtype="f4" if single else "f8")
            for a, span in zip((dipoles.x, dipoles.y), spans, strict=True)
        )
        plan = _plan(size, single, threading.get_ident())
        plan.setpts(x, y)
        values = plan.execute(np.ascontiguousarray(dipoles.moments, "c8" if single else "c16"))
        return cls(values, (np.arange(size) - size // 2) / period, extent, dipoles.cover)

    def radiated_power(self) -> float:
        """Intensity integrated over the half space, were there no cover."""
        xx, yy, xy = _power_weights(self.extent)
        x, y = self.values.reshape(2, -1).view(float)
        parts = (slice(start, start + CACHED) for start in range(0, len(x), CACHED))
        return float(
            sum((xx[p] * x[p] + xy[p] * y[p]) @ x[p] + (yy[p] * y[p]) @ y[p] for p in parts)
        )

    def patch(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """Values [xy, u, v] on a finer grid, by band-limited interpolation."""
        (rows, along_u), (columns, along_v) = self._taps(u), self._taps(v)
        return along_u @ self.values[:, rows, columns] @ along_v.T

    def around(self, rows: IntArray, columns: IntArray, steps: FloatArray) -> ComplexArray:
        """Values [xy, place, u, v] at some `steps` of the grid from each of some places."""
        reach = TAPS + int(steps[-1])
        taps, last = np.arange(-reach, reach + 1), len(self.cosines) - 1
        i, j = (np.minimum(np.maximum(at[:, None] + taps, 0), last) for at in (rows, columns))
        weights = _tap_weights((steps + reach).tobytes(), len(taps)).astype(self.values.dtype)
        return weights @ self.values[:, i[:, :, None], j[:, None]] @ weights.T

    def _taps(self, at: FloatArray) -> tuple[slice, FloatArray]:
        place = (at - self.cosines[0]) / (self.cosines[1] - self.cosines[0])
        first = max(int(place.min()) - TAPS + 1, 0)
        last = min(int(place.max()) + TAPS + 1, len(self.cosines))
        return slice(first, last), _tap_weights((place - first).round(9).tobytes(), last - first)


def relative_power(watts: float, frequency: float) -> float:
    """For moments in volt metres, rms."""
    return watts * FREE_IMPEDANCE * (LIGHT_SPEED / frequency) ** 2


def mutual_resistance(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The xx, yy and xy terms of eq. 2-24 between dipoles (x, y) wavelengths apart.

    For z = 2πr, and n = (sinc z - cos z) / z², they are 2π [(sinc z - n) I + (3n - sinc z) r̂r̂].
    """
    square = np.maximum(x**2 + y**2, 1e-8)
    phase = 2 * np.pi * np.sqrt(square)
    sinc = np.sin(phase) / phase
    near = (sinc - np.cos(phase)) / phase**2
    common, along = 2 * np.pi * (sinc - near), 2 * np.pi * (3 * near - sinc) / square
    return common + along * x**2, common + along * y**2, along * x * y


def _grid(extent: int) -> tuple[float, int, float]:
    """Spatial period, grid size, and width of the window that ends the kernel between periods.

    The window, erfc(x / s) / 2, needs 2.2 s either side to fall by 1e-3, and widens the kernel's
    band, |u| ≤ 1, by 0.9 / s before exp(-(π s Δu)²) is as small. The two errors meet only in the
    few pairs that span the aperture. The size is least for s near sqrt(0.4 extent).
    """
    softness = 0.5 * np.sqrt(extent + 6)
    period = 2 * extent + 4.4 * softness
    return period, 2 * int(period * (1 + 0.9 / softness) + 1), softness


@lru_cache(maxsize=64)
def _tap_weights(places: bytes, count: int) -> FloatArray:
    """A windowed sinc [place, sample]. Lobes are refined at the same few offsets each time.

    The window is the exponential of a semicircle. The aperture fills under half a period, so its
    β is π TAPS / 2, which is 11.
    """
    offset = np.frombuffer(places)[:, None] - np.arange(count)
    taper = np.exp(11 * (np.sqrt(np.maximum(1 - (offset / TAPS) ** 2, 0)) - 1))
    return np.sinc(offset) * taper * (np.abs(offset) < TAPS)


@lru_cache(maxsize=32)
def _plan(size: int, single: bool, thread: int) -> finufft.Plan:
    """A plan holds its points, so each thread has its own."""
    eps, dtype = (3e-4, "complex64") if single else (2e-5, "complex128")
    return finufft.Plan(1, (size, size), 2, eps, 1, dtype, nthreads=1, upsampfac=1.25)


@lru_cache(maxsize=48)
def _power_weights(extent: int) -> tuple[FloatArray, ...]:
    """Fourier coefficients of the windowed kernel, repeated for real and imaginary parts."""
    period, size, softness = _grid(extent)
    line = np.arange(size + 1) * period / size
    window = erfc((line - period / 2) / softness) / 2
    weights = []
    for term, parity in zip(mutual_resistance(line[:, None], line), (1, 1, -1), strict=True):
        quadrant = term * np.outer(window, window)
        folded = quadrant + parity * quadrant[::-1]
        folded = (folded + parity * folded[:, ::-1])[:-1, :-1]
        coefficients = fft.fftshift(fft.fft2(folded).real) / size**2
        weights.append(np.repeat(coefficients.ravel(), 2) * (1 if parity == 1 else 2))
    return tuple(weights)
