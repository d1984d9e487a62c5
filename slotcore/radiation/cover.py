"""What dielectric layers on the plate do to its radiation.

Each plane wave crosses them as a transmission line. For s = sin θ, or the like beyond 1, a layer
has g = √(s² - ε), and its admittance jωμ Y / k0 is g for a TE wave and -ε / g for a TM one. A
magnetic current drives the TE wave by its part along the wave's heading, and TM by that across.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from slotcore.constants import ComplexArray, FloatArray, Values, wavenumber
from slotcore.materials import Stack, lossless, total_thickness

TM, TE = range(2)
SCAN = 64  # samples for each radian of the layers, among which surface waves are sought
ROWS = 256  # likewise, of a linear table of the transmission, which errs by under 1e-5


class SurfaceWave(NamedTuple):
    """A pole -strength / (s² - slowness²) of jωμ Y / k0."""

    kind: int  # TM or TE
    slowness: float  # its wavenumber over that of free space
    strength: float


@dataclass(frozen=True)
class Cover:
    """Layers on the plate, at one frequency."""

    layers: Stack
    frequency: float

    @classmethod
    def of(cls, layers: Stack, frequency: float) -> "Cover | None":
        return cls(layers, frequency) if layers else None

    @property
    def radians(self) -> float:
        """Its electrical thickness."""
        path = sum(each.thickness * each.permittivity.real**0.5 for each in self.layers)
        return float(wavenumber(self.frequency) * path)

    @property
    def lossy(self) -> bool:
        return self.layers != lossless(self.layers)

    def transmission(self, cosine: FloatArray) -> ComplexArray:
        """The far field [TM or TE, ...] at cos θ, over that with no cover."""
        table = _reciprocals(self, np.result_type(cosine, np.complex64).char)
        at = np.maximum(cosine, 1e-9)
        row = (place := at * (table.shape[-1] - 1)).astype(np.intp)
        start, rise = table.take(row, axis=-1, mode="clip")
        rise *= place - row.astype(place.dtype)
        found = np.reciprocal(start + rise)
        found[TM] *= at
        return found

    def passed(self, moments: Values, u: FloatArray, v: FloatArray) -> ComplexArray:
        """The moments [xy, ...] that would radiate alike towards (u, v) with no cover."""
        square = u**2 + v**2
        tm, te = self.transmission(np.sqrt(np.maximum(1 - square, 0)))
        along = (te - tm) * (u * moments[0] + v * moments[1]) / np.maximum(square, 1e-12)
        return np.array([tm * moments[0] + u * along, tm * moments[1] + v * along])

    @property
    def surface_waves(self) -> list[SurfaceWave]:
        """Those of the layers without their loss."""
        return _surface_waves(Cover(lossless(self.layers), self.frequency))

    def _at_plate(self, outside: Values) -> ComplexArray:
        """E and jωμ H / k0 [2, TM or TE, ...] on the plate, for waves with this g in the air.

        The TM wave has E = g at the outer face, and the TE wave E = 1. The growth of a field that
        fades across a layer is divided out.
        """
        one = np.ones_like(outside)
        e, h = np.array([outside, one]) + 0j, np.array([-one, outside]) + 0j
        for layer in reversed(self.layers):
            square = outside**2 + (1 - layer.permittivity) + 0j
            g = np.sqrt(np.where(square == 0, 1e-18, square))
            path = g * wavenumber(self.frequency) * layer.thickness
            faded = path.real * (outside.imag == 0)
            rising, falling = np.exp(path - faded) / 2, np.exp(-path - faded) / 2
            cosh, sinh, y = rising + falling, rising - falling, [-layer.permittivity / g, g]
            e, h = e * cosh + h * sinh / y, e * sinh * y + h * cosh
        return np.array([e, h])


@lru_cache(maxsize=512)
def _reciprocals(cover: Cover, precision: str) -> ComplexArray:
    """[value or step, kind, cos θ] of cos θ / TM and 1 / TE, which are smooth at the horizon."""
    cosines = np.linspace(0, 1, int(ROWS * (1 + cover.radians)))
    height = wavenumber(cover.frequency) * total_thickness(cover.layers)
    outside = 1j * np.maximum(cosines, 1e-9)
    values = cover._at_plate(outside)[0] * [[-1j], [1]] * np.exp(-outside * height)
    return np.array([values, np.diff(values, append=values[:, -1:])], precision)


@lru_cache(maxsize=512)
def _surface_waves(cover: Cover) -> list[SurfaceWave]:
    """Where E vanishes on the plate, as a function of g in the air."""
    top = np.sqrt(max(layer.permittivity.real for layer in cover.layers) - 1)
    scan, waves = np.linspace(0, top, int(SCAN * (1 + cover.radians))), []
    for kind, values in enumerate(cover._at_plate(scan)[0].real):

        def field(g: float, kind: int = kind) -> float:
            return float(cover._at_plate(np.array(g))[0, kind].real)

        for n in np.flatnonzero(values[:-1] * values[1:] < 0):
            g = brentq(field, scan[n], scan[n + 1], xtol=1e-14)
            e, h = cover._at_plate(g + np.array([-1e-7, 0, 1e-7]))[:, kind].real
            waves.append(SurfaceWave(kind, np.hypot(1, g), -4e-7 * g * h[1] / (e[2] - e[0])))
    return waves
