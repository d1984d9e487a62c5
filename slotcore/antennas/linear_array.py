"""A short-circuited guide with a line of slots, solved whole by the moment method."""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.guide_limits import require_in_wall, require_row, require_slots
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.response import Response
from slotcore.antennas.slotted_guide import respond
from slotcore.constants import FloatArray
from slotcore.errors import Infeasible
from slotcore.materials import LOSSLESS, Losses
from slotcore.moments.pairs import Face
from slotcore.moments.solution import Solution
from slotcore.moments.system import Openings, System
from slotcore.moments.two_level import array_solver
from slotcore.ports.te10 import TE10
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm


@dataclass(frozen=True)
class LinearArray:
    """The origin is on the guide's centre line, level with the first slot's centre.

    The wave arrives from -x, and the short is at x = `short`.
    """

    guide: RectangularGuide
    form: SlotForm
    slots: Slots
    short: float

    @classmethod
    def resonant(
        cls,
        guide: RectangularGuide,
        form: SlotForm,
        offsets: FloatArray,
        lengths: FloatArray | float,
        frequency: float,
        short_distance: float,
    ) -> "LinearArray":
        """Slots half a guide wavelength apart; positive `offsets` alternate, starting at +y."""
        place = np.arange(len(offsets))
        x = place * guide.guide_wavelength(frequency) / 2
        slots = form.slots(x, offsets * (-1.0) ** place, lengths)
        return cls(guide, form, slots, float(x[-1] + short_distance))

    def as_built(
        self,
        height_error: float,
        permittivity_error: float,
        length_error: float,
        losses: Losses = LOSSLESS,
    ) -> "LinearArray":
        slots = replace(self.slots, length=self.slots.length + length_error)
        guide = self.guide.as_built(height_error, permittivity_error, losses)
        return replace(self, guide=guide, slots=slots)

    def require_cut(self) -> None:
        """Refuse an array that cannot be cut."""
        require_in_wall(self.guide, self.slots)
        require_row(self.slots, self.short)

    def require(self, frequency: float) -> None:
        """Refuse an array that cannot be cut, or solved at this frequency."""
        require_slots(self.guide, self.slots, frequency)
        require_row(self.slots, self.short)

    def solve(self, frequency: float) -> Response:
        """Every slot is coupled to every other, above the plate and in all the guide's modes."""
        self.require(frequency)
        ends, shorted = np.array([[0, self.short]]), np.array([[False, True]])
        region = self.guide.region(frequency, ends, shorted, self.slots.length.max())
        shape = self.form.shape(self.slots)
        openings = Openings(Face(region, shape), Face(self.guide.exterior(frequency), shape))
        found = respond(
            Solution(array_solver(System([openings], [TE10(region)]))), np.ones(1, complex)
        )
        if found.powers.radiated < 1e-20:
            raise Infeasible("nothing radiates: the slots lie on the guide's centre line")
        return found
