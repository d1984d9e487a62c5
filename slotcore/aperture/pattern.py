"""Far-field pattern of an aperture of slots, and the figures read from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotcore.aperture.cuts import half_power_width
from slotcore.aperture.polarization import Polarization, axial_ratio, component, far_field
from slotcore.aperture.radiation import Dipoles, Spectrum
from slotcore.constants import ComplexArray, FloatArray, IntArray, decibels

LOBES_REFINED = 4  # sidelobes whose top is searched for between grid points


@dataclass(frozen=True)
class Lobe:
    """A local maximum of the co-polar intensity."""

    intensity: float
    u: float
    v: float


@dataclass(frozen=True)
class Pattern:
    """The radiation of some dipoles; `beam` holds the direction cosines they were designed for."""

    dipoles: Dipoles
    polarization: Polarization
    beam: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum.of(self.dipoles)

    @cached_property
    def radiated_power(self) -> float:
        return self.spectrum.radiated_power()

    @cached_property
    def _beam_field(self) -> ComplexArray:
        return self.field(np.array(self.beam[:1]), np.array(self.beam[1:]))[:, 0]

    def field(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """Horizontal and vertical field [2, direction], scaled so that |E|² is directivity."""
        scale = np.sqrt(4 * np.pi / self.radiated_power)
        return scale * far_field(self.dipoles.field(u, v), u, v)

    def directivity(self) -> float:
        """Co-polar directivity along the design beam, as a ratio."""
        return float(abs(component(self._beam_field, self.polarization)) ** 2)

    def axial_ratio(self) -> float:
        """Axial ratio along the design beam [dB]."""
        return axial_ratio(self._beam_field)

    def cut(self, theta: FloatArray, azimuth: float, polarization: Polarization) -> FloatArray:
        """Directivity, as a ratio, in one plane; angles in radians, theta of either sign."""
        field = self.field(np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth))
        return np.abs(component(field, polarization)) ** 2

    def sidelobe_level(self) -> float:
        """The second highest co-polar lobe in the half space over the highest [dB]; NaN if none."""
        main, *others = self.lobes
        return decibels(others[0].intensity / main.intensity) if others else np.nan

    def beamwidth(self) -> float:
        """Mean half-power width [degrees] of the highest lobe along u and along v."""
        return float(np.mean(self.beamwidths()))

    def beamwidths(self) -> tuple[float, float]:
        """Half-power widths [degrees] along u and along v; NaN for a lobe that has none."""
        return self._width(0), self._width(1)

    @cached_property
    def lobes(self) -> list[Lobe]:
        """The highest few lobes, highest first."""
        inside = np.flatnonzero(np.abs(self.spectrum.cosines) <= 1)
        cosines = self.spectrum.cosines[inside]
        window = slice(inside[0], inside[-1] + 1)
        intensity = self._intensity(self.spectrum.values[:, window, window], cosines, cosines)
        rows, columns = _local_maxima(intensity, 1 + LOBES_REFINED)
        lobes = [self._refined(cosines[i], cosines[j]) for i, j in zip(rows, columns, strict=True)]
        return sorted(lobes, key=lambda lobe: -lobe.intensity)

    def _intensity(self, moments: ComplexArray, u: FloatArray, v: FloatArray) -> FloatArray:
        """Co-polar intensity on a grid; zero outside real space."""
        field = component(far_field(moments, u[:, None], v), self.polarization)
        return (field.real**2 + field.imag**2) * (u[:, None] ** 2 + v**2 <= 1 + 1e-12)

    def _patch(self, u: FloatArray, v: FloatArray) -> FloatArray:
        return self._intensity(self.spectrum.patch(u, v), u, v)

    def _refined(self, u: float, v: float) -> Lobe:
        steps = np.linspace(-0.75, 0.75, 19) * (self.spectrum.cosines[1] - self.spectrum.cosines[0])
        intensity = self._patch(u + steps, v + steps)
        i, j = np.unravel_index(np.argmax(intensity), intensity.shape)
        return Lobe(float(intensity[i, j]), u + steps[i], v + steps[j])

    def _width(self, axis: int) -> float:
        main = self.lobes[0]
        centre, across = (main.u, main.v) if axis == 0 else (main.v, main.u)
        horizon = np.sqrt(max(1 - across**2, 1e-12))
        reach = 0.8 / self.spectrum.extent
        while True:
            line = np.clip(centre + reach * np.linspace(-1, 1, 61), -horizon, horizon)
            grid = (line, np.array([across]))
            intensity = self._patch(*(grid if axis == 0 else grid[::-1])).ravel()
            width = half_power_width(np.degrees(np.arcsin(line / horizon)) * horizon, intensity, 30)
            if np.isfinite(width) or reach > 2:
                return width
            reach *= 3


def _local_maxima(values: FloatArray, count: int) -> tuple[IntArray, IntArray]:
    """Indices of the highest samples that top their eight neighbours; a plateau counts once."""
    padded = np.pad(values, 1)
    rows = np.maximum(np.maximum(padded[:, :-2], padded[:, 1:-1]), padded[:, 2:])
    before = np.maximum(rows[:-2], padded[1:-1, :-2])
    after = np.maximum(rows[2:], padded[1:-1, 2:])
    i, j = np.nonzero((values > before) & (values >= after))
    highest = np.argsort(-values[i, j], kind="stable")[:count]
    return i[highest], j[highest]
