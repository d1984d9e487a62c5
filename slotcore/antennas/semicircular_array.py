"""A line of half rings along the middle of a guide's narrow wall."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from slotcore.antennas.guide_probe import GuideProbe
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.semicircular_slot import require_arc
from slotcore.antennas.slotted_line import SlottedLine
from slotcore.constants import FloatArray
from slotcore.errors import Infeasible
from slotcore.materials import LOSSLESS, Losses
from slotcore.radiation.polarization import Polarization
from slotcore.shapes.arc import Arc, Arcs
from slotcore.shapes.slots import Slots


@dataclass(frozen=True)
class SemicircularArray(SlottedLine):
    """Its `sizes` are tilts and inner radii. A slot's place is the centre of its circle."""

    guide: RectangularGuide
    arcs: tuple[Arc, ...]
    centres: FloatArray
    short: float | None
    probe: GuideProbe | None = None
    narrow: ClassVar[bool] = True

    @cached_property
    def shape(self) -> Arcs:
        return Arcs(self.arcs, self.centres + 0j, self.guide.wall_thickness)

    @property
    def slots(self) -> Slots:
        return self.shape.slots

    @property
    def places(self) -> FloatArray:
        return self.centres

    @property
    def widths(self) -> FloatArray:
        return np.array([arc.width for arc in self.arcs])

    @property
    def polarization(self) -> Polarization:
        return "x"

    @property
    def sizes(self) -> FloatArray:
        return np.array([(arc.tilt, arc.inner_radius) for arc in self.arcs]).T

    @property
    def units(self) -> FloatArray:
        return np.array([[1.0], [self.arcs[0].outer_radius]])

    def resized(self, sizes: FloatArray) -> "SemicircularArray":
        each = zip(self.arcs, *sizes.tolist(), strict=True)
        return replace(self, arcs=tuple(Arc(r, arc.outer_radius, tilt) for arc, tilt, r in each))

    def as_built(
        self,
        height_error: float,
        permittivity_error: float,
        length_error: float,
        losses: Losses = LOSSLESS,
    ) -> "SemicircularArray":
        """A slot grows longer by its inner rim, so that it still fits the wall."""
        guide = self.guide.as_built(height_error, permittivity_error, losses)
        growth = np.array([[0], [2 * length_error / np.pi]])
        return self.resized(self.sizes + growth).in_guide(guide)

    def require_cut(self) -> None:
        for number, arc in enumerate(self.arcs, 1):
            try:
                require_arc(self.guide, arc)
            except Infeasible as error:
                raise Infeasible(str(error).replace("the slot", f"slot {number}", 1)) from None
        behind, ahead = (self.centres + way * self._reach(way) for way in (-1, 1))
        if len(meeting := np.flatnonzero(behind[1:] <= ahead[:-1]) + 1):
            raise Infeasible(f"slots {meeting[0]} and {meeting[0] + 1} overlap along the guide")
        if self.short is not None and ahead[-1] >= self.short:
            raise Infeasible("the last slot runs into the short: put the short further on")

    def require(self, frequency: float) -> None:
        self.guide.phase_constant(frequency)
        self.require_cut()

    def _reach(self, way: int) -> FloatArray:
        """How far each slot reaches from its centre, towards +x or -x."""
        outer, tilt = np.array([(arc.outer_radius, arc.tilt) for arc in self.arcs]).T
        return outer * np.where(way * np.cos(tilt) < 0, 1, np.abs(np.sin(tilt)))
