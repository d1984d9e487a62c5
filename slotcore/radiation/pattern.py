"""Far-field pattern of an aperture of slots, and the figures read from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotcore.constants import (
    FREE_IMPEDANCE,
    LIGHT_SPEED,
    ComplexArray,
    FloatArray,
    IntArray,
    decibels,
)
from slotcore.radiation.cuts import half_power_width, shoulder_level
from slotcore.radiation.polarization import (
    OPPOSITE,
    Polarization,
    axial_ratio,
    component,
    far_field,
)
from slotcore.radiation.spectrum import Dipoles, Spectrum

CUT_SAMPLES = 80  # each side of the beam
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

    def watts(self, frequency: float) -> float:
        """The power radiated, for moments in volt metres, rms."""
        return self.radiated_power * (frequency / LIGHT_SPEED) ** 2 / FREE_IMPEDANCE

    @cached_property
    def _beam_field(self) -> ComplexArray:
        return self.field(np.array(self.beam[:1]), np.array(self.beam[1:]))[:, 0]

    def field(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """Horizontal and vertical field [2, direction], scaled so that |E|² is directivity."""
        scale = np.sqrt(4 * np.pi / self.radiated_power)
        return scale * far_field(self.dipoles.field(u, v), u, v)

    def intensity(self, u: FloatArray, v: FloatArray, error: float = 1e-10) -> FloatArray:
        """Co-polar and relative, towards many directions in any shape."""
        field = far_field(self.dipoles.fast_field(u, v, error), u, v)
        return np.abs(component(field, self.polarization)) ** 2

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
        """The second highest co-polar lobe in the half space over the highest [dB]; NaN if none.

        A sidelobe that phase error has merged into the beam still counts, as a shoulder.
        """
        return self._sidelobe_level

    @cached_property
    def _sidelobe_level(self) -> float:
        main, *others = self.lobes
        shoulders = (
            shoulder_level(angles, power, CUT_SAMPLES) for angles, power in self._beam_cuts
        )
        highest = max(*shoulders, others[0].intensity if others else 0.0)
        return decibels(highest / main.intensity) if highest else np.nan

    def cross_polarization(self) -> float:
        """The highest cross-polar lobe in the half space over the highest co-polar one [dB]."""
        lobes = replace(self, polarization=OPPOSITE[self.polarization]).lobes
        return decibels(lobes[0].intensity / self.lobes[0].intensity if lobes else 0.0)

    def beamwidth(self) -> float:
        """Mean half-power width [degrees] of the highest lobe along u and along v."""
        return float(np.mean(self.beamwidths()))

    def beamwidths(self) -> tuple[float, float]:
        """Half-power widths [degrees] along u and along v; NaN for a lobe that has none."""
        along_u, along_v = (half_power_width(*cut, CUT_SAMPLES) for cut in self._beam_cuts)
        return along_u, along_v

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

    @cached_property
    def _beam_cuts(self) -> list[tuple[FloatArray, FloatArray]]:
        """Angles [degrees] and intensities through the highest lobe, along u and along v."""
        return [self._beam_cut(axis) for axis in (0, 1)]

    def _beam_cut(self, axis: int) -> tuple[FloatArray, FloatArray]:
        main = self.lobes[0]
        centre, across = (main.u, main.v) if axis == 0 else (main.v, main.u)
        horizon = np.sqrt(max(1 - across**2, 1e-12))
        reach = 4 / self.spectrum.extent
        while True:
            steps = np.linspace(-reach, reach, 2 * CUT_SAMPLES + 1)
            grid = (np.clip(centre + steps, -horizon, horizon), np.array([across]))
            intensity = self._patch(*(grid if axis == 0 else grid[::-1])).ravel()
            sides = intensity[:CUT_SAMPLES].min(), intensity[CUT_SAMPLES:].min()
            if max(sides) < 0.1 * main.intensity or reach > 2:
                return np.degrees(np.arcsin(grid[0] / horizon)) * horizon, intensity
            reach *= 2


def _local_maxima(values: FloatArray, count: int) -> tuple[IntArray, IntArray]:
    """Indices of the highest samples that top their eight neighbours; a plateau counts once."""
    padded = np.pad(values, 1)
    rows = np.maximum(np.maximum(padded[:, :-2], padded[:, 1:-1]), padded[:, 2:])
    before = np.maximum(rows[:-2], padded[1:-1, :-2])
    after = np.maximum(rows[2:], padded[1:-1, 2:])
    i, j = np.nonzero((values > before) & (values >= after))
    highest = np.argsort(-values[i, j], kind="stable")[:count]
    return i[highest], j[highest]
