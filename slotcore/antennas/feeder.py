"""All that lies between a radial line's connector and its slotted guide."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slotcore.antennas.bend import Bend, Guides
from slotcore.antennas.probe import Probe
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.constants import ComplexArray, IntArray
from slotcore.errors import refuse
from slotcore.materials import total_thickness
from slotcore.ports.cylindrical import Launch

THROUGH = np.array([[0, 1], [1, 0]], complex)


@dataclass(frozen=True)
class Feeder:
    """A probe in the slotted guide; or in a `lower` one, which a bend joins to it.

    A probe or a bend that is None is ideal: it passes the symmetric wave whole.
    """

    probe: Probe | None = None
    lower: RadialGuide | None = None
    bend: Bend | None = None

    def like(self, guide: RadialGuide) -> "Feeder":
        """With a lower guide of this one's metal and, unless it holds air, of its loss tangent."""
        if not self.lower:
            return self
        loss = guide.loss_tangent if self.lower.permittivity > 1 else 0.0
        return replace(self, lower=replace(self.lower, metal=guide.metal, loss_tangent=loss))

    def lead(self, diameter: float) -> float:
        """The optical path to the slotted guide."""
        return diameter / 2 * self.lower.permittivity**0.5 if self.lower else 0.0

    def echo_path(self, guide: RadialGuide, diameter: float, frequency: float) -> float:
        """The optical path of the latest strong echo: across each guide, and to a radome."""
        above = total_thickness(guide.cover)
        return diameter * guide.index(frequency) + 2 * (self.lead(diameter) + above)

    def launcher(
        self, guide: RadialGuide, radius: float, frequency: float
    ) -> Callable[[IntArray], Launch] | None:
        """For a guide with its rim at `radius`; None if all is ideal."""
        return None if self == IDEAL else partial(self._launch, guide, radius, frequency)

    def _launch(
        self, guide: RadialGuide, radius: float, frequency: float, orders: IntArray
    ) -> Launch:
        """The probe scatters the symmetric wave alone, and all other orders pass it."""
        first = self.lower or guide
        refuse(self.lower.higher_modes(frequency, "lower guide") if self.lower else "")
        (s11, s21), (_, s22) = self.probe.scattering(first, frequency) if self.probe else THROUGH
        others = np.ones(len(orders), complex)
        if self.lower:
            guides = self.lower, guide
            (back, on), (_, own) = self._turn(guides, radius, frequency)
            loop = 1 / (1 - back * s22)
            s11, s21, s22 = s11 + s21**2 * back * loop, s21 * on * loop, own + on**2 * s22 * loop
            others = (
                self.bend.echoes(guides, radius, frequency, orders) if self.bend else 0 * others
            )
        share = (first if first.lossy else guide).region(frequency).metal_shares[0]
        return Launch(
            s11, s21, np.where(orders == 0, s22, others), first.lossy or guide.lossy, share
        )

    def _turn(self, guides: Guides, radius: float, frequency: float) -> ComplexArray:
        """The bend's S. An ideal one absorbs all but the symmetric wave."""
        if self.bend:
            return self.bend.scattering(guides, radius, frequency)
        phase = sum(guide.wavenumber(frequency) for guide in guides) * radius
        return THROUGH * -1j * np.exp(-1j * phase)


IDEAL = Feeder()
