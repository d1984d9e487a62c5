"""Slots in a guide that stands free: the space round it, its limits, and their far field."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.currents import Currents
from slotcore.errors import refuse
from slotcore.regions.tube import Tube
from slotcore.regions.tube_section import REACH
from slotcore.shapes.slots import Slots

THICKEST, FLATTEST = 1.0, 15.0  # a wall, in the guide's width; the outer width over the height
SAMPLES_PER_LOBE = 24  # of the table that serves many directions; it is then good to 1e-5
PLATE = "set exterior: plate, with slots in one wall"
BATCH = 2**12  # directions at a time


def tube(guide: RectangularGuide, slots: Slots, frequency: float) -> Tube:
    """All four walls are as thick as the slotted one."""
    width, height = (size + 2 * guide.wall_thickness for size in (guide.width, guide.height))
    reach = np.abs(slots.y) + slots.width / 2
    refuse(
        f"a cover lies on an endless plate: remove it, or {PLATE}" * bool(guide.cover),
        f"a board goes on beyond its vias: {PLATE}" * bool(guide.vias),
        "a tilted slot sends a wave along the outside of a free guide, which depends on its ends "
        f"and its mounting: {PLATE}" * bool(np.abs(np.sin(slots.angle)).max() > 1e-9),
        "a slot lies at the guide's outer corner: lower its offset, or raise wall_thickness"
        * bool(reach.max() > REACH * width),
        "a free guide's wall may be no thicker than the guide is wide"
        * (guide.wall_thickness > THICKEST * guide.width),
        f"a free guide may be at most {FLATTEST:g} times as wide as it is high"
        * (width > FLATTEST * height),
    )
    length = float(np.ptp(slots.x) + slots.length.max())
    clearance = width / 2 - float(np.abs(slots.y).max())
    return Tube(frequency, (width, height), 2 * np.pi / guide.width, length, clearance)


def seen(
    region: Tube, points: Currents, walls: IntArray, u: FloatArray, azimuth: FloatArray
) -> ComplexArray:
    """The far field [slot, point, direction] of a unit moment at each point."""
    top, bottom = (
        np.einsum("dh,dhs->sd", region.turns(u, azimuth, wall), region.harmonics(u))
        for wall in (1, -1)
    )
    fields = region.across(points.position.imag) @ np.where(walls[:, None, None] > 0, top, bottom)
    return fields * np.exp(1j * region.wavenumber * points.position.real[..., None] * u)


@dataclass(frozen=True, eq=False)
class FarField:
    """The sum of `seen` over some `moments` [slot, point], by cones about the guide."""

    region: Tube
    points: Currents
    walls: IntArray
    moments: ComplexArray

    def __call__(self, u: FloatArray, azimuth: FloatArray) -> ComplexArray:
        shape, (u, azimuth) = np.shape(u), map(np.ravel, (u, azimuth))
        distinct, place = np.unique(u, return_inverse=True)
        known = self._harmonics(distinct) if len(distinct) <= len(self._angles) else None
        sums = []
        for at in (slice(start, start + BATCH) for start in range(0, len(u), BATCH)):
            found = self._table(np.arcsin(u[at].clip(-1, 1))) if known is None else known[place[at]]
            turns = [self.region.turns(u[at], azimuth[at], wall) for wall in self._walls]
            sums.append(np.einsum("dwh,wdh->d", found, turns))
        return np.concatenate(sums).reshape(shape)

    @cached_property
    def _walls(self) -> list[int]:
        return sorted(set(self.walls.tolist()))

    @cached_property
    def _angles(self) -> FloatArray:
        length = np.ptp(self.points.position.real) * self.region.wavenumber.real / (2 * np.pi)
        return np.linspace(-np.pi / 2, np.pi / 2, int(np.pi * SAMPLES_PER_LOBE * (length + 3)))

    @cached_property
    def _table(self) -> CubicSpline:
        return CubicSpline(self._angles, self._harmonics(np.sin(self._angles)))

    def _harmonics(self, u: FloatArray) -> ComplexArray:
        """[u, wall, harmonic]."""
        place, sums = self.points.position, []
        sources = self.region.across(place.imag) * self.moments[..., None]
        lines = sources.reshape(len(place), -1, self.points.across, sources.shape[-1]).sum(axis=2)
        for wall in self._walls:
            x = place[self.walls == wall, :: self.points.across].real.ravel()
            waves = np.exp(1j * self.region.wavenumber * np.outer(u, x))
            sums.append(waves @ lines[self.walls == wall].reshape(len(x), -1))
        return np.stack(sums, axis=1) @ self.region.harmonics(u).mT
