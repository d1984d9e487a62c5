"""Far-field pattern of an aperture of slots, and the figures read from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotcore.constants import (
    ComplexArray,
    FloatArray,
    decibels,
)
from slotcore.radiation.covered_power import space_power
from slotcore.radiation.cuts import half_power_width, shoulder_level
from slotcore.radiation.lobes import Lobe, find_lobes, intensity
from slotcore.radiation.polarization import (
    OPPOSITE,
    Polarization,
    axial_ratio,
    component,
    far_field,
)
from slotcore.radiation.spectrum import Dipoles, Spectrum, relative_power

CUT_SAMPLES = 80  # each side of the beam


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
        dipoles, cover = self.dipoles, self.dipoles.cover
        return dipoles.power or (
            space_power(dipoles, cover) if cover else self.spectrum.radiated_power()
        )

    def watts(self, frequency: float) -> float:
        """The power radiated, for moments in volt metres, rms."""
        return self.radiated_power / relative_power(1, frequency)

    @cached_property
    def _beam_field(self) -> ComplexArray:
        return self.field(np.array(self.beam[:1]), np.array(self.beam[1:]))[:, 0]

    def field(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """Horizontal and vertical field [2, direction], scaled so that |E|² is directivity."""
        scale = np.sqrt(4 * np.pi / self.radiated_power)
        return scale * far_field(self.dipoles.field(u, v), u, v, self.dipoles.cover)

    def fast_field(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """`field` by a non-uniform FFT, for many directions at once."""
        u, v = np.broadcast_arrays(u, v)
        field = far_field(self.dipoles.fast_field(u, v), u, v, self.dipoles.cover)
        return field * np.sqrt(4 * np.pi / self.radiated_power)

    def on_sphere(self, theta: FloatArray, phi: FloatArray) -> ComplexArray:
        """`fast_field` towards angles [rad]. None lies behind the plate."""
        field = self.fast_field(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi))
        return field * (np.cos(theta) > -1e-10)

    def around(self, azimuth: FloatArray) -> FloatArray:
        """Directivity, as a ratio, on the beam's cone about the x axis; from +z towards +y."""
        u, radius = self.beam[0], np.sqrt(1 - self.beam[0] ** 2)
        angles = np.arccos(radius * np.cos(azimuth)), np.arctan2(radius * np.sin(azimuth), u)
        return np.sum(np.abs(self.on_sphere(*angles)) ** 2, axis=0)

    @property
    def sides(self) -> list["Pattern"]:
        """The half spaces into which it radiates, each as seen from there."""
        return [self]

    def intensity(self, u: FloatArray, v: FloatArray, error: float = 1e-10) -> FloatArray:
        """Co-polar and relative, towards many directions in any shape."""
        field = far_field(self.dipoles.fast_field(u, v, error), u, v, self.dipoles.cover)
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
        return find_lobes(self.spectrum, self.polarization)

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
            u, v = grid if axis == 0 else grid[::-1]
            sums, cover = self.spectrum.patch(u, v), self.dipoles.cover
            power = intensity(sums, u[:, None], v, self.polarization, cover).ravel()
            sides = power[:CUT_SAMPLES].min(), power[CUT_SAMPLES:].min()
            if max(sides) < 0.1 * main.intensity or reach > 2:
                return np.degrees(np.arcsin(grid[0] / horizon)) * horizon, power
            reach *= 2
