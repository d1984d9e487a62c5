"""What the moment method asks of a shape."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray, Values
from slotcore.currents import Currents, Rule
from slotcore.reaction import Kernel
from slotcore.shapes.slots import Slots

KEPT_POINTS = 400_000  # about 40 MB; a larger sample is taken anew for each batch of pairs


class HoleModes(NamedTuple):
    """Modes of a slot's hole, as a short air-filled guide. Those of a family share one overlap.

    In an endless hole, a mode with γ² = cutoff - k0² adds to jωμ Y_ij the term
    (charge - k0² current) overlap_i overlap_j / γ.
    """

    cutoff: FloatArray  # [family, mode], kc²
    charge: FloatArray  # [family, mode]
    current: FloatArray  # [family, mode]
    overlap: FloatArray  # [family, function]


class Slot(Hashable, Protocol):
    """One slot, wherever it lies."""

    @property
    def width(self) -> float: ...

    def self_reaction(self, kernel: Kernel) -> Values:
        """The singular `reaction` [i, j] of its functions with each other."""

    def hole_modes(self) -> list[HoleModes]: ...

    def edge_slopes(self) -> tuple[FloatArray, FloatArray]:
        """Local widths [node], and dV/dx √dx [node, function], along the path of its current."""


class Shape(ABC):
    """Slots of one kind in a wall, each with its own place and size."""

    slots: Slots  # the rectangles that hold them
    thickness: float  # of the wall
    size: int  # functions on each face of a slot
    # To what order in the side dipoles the statics of an endless slit make up what the functions
    # lack: 0, not at all; 1, as they scatter and drive; 2, as the slot drives them back too.
    slit_order = 0

    @property
    @abstractmethod
    def coarsest(self) -> Rule:
        """The fewest points that tell all the functions apart."""

    @property
    def widest(self) -> float:
        """The greatest width across which a slot's current is spread."""
        return float(self.slots.width.max())

    @abstractmethod
    def sample(self, rule: Rule, index: IntArray | slice) -> Currents:
        """The functions of some of the slots, on about this many points."""

    @abstractmethod
    def each(self, term: Callable[[Slot], Values]) -> Values:
        """A term [slot, ...] that varies smoothly with a slot's size."""

    @abstractmethod
    def centre_voltages(self, voltages: ComplexArray) -> ComplexArray:
        """The voltage half way along each slot, from those [slot, function] of its functions."""

    def side_dipoles(self, rule: Rule, index: IntArray | slice) -> Currents:
        """Functions for the fields that leak in without resonating, for a `slit_order`.

        They are on the points of `sample`: first the electric ones, then as many magnetic.
        """
        raise NotImplementedError

    def side_products(self) -> FloatArray:
        """∫ p_i p_j / width² along each slot, for the moments p of its side dipoles of a kind."""
        raise NotImplementedError

    def voltage_products(self) -> FloatArray:
        """∫ V_i V_j along each slot, for a `slit_order`."""
        raise NotImplementedError

    @cached_property
    def unit_moments(self) -> FloatArray:
        """Each function's dipole moment [slot, function] along its slot's angle."""
        currents = self.currents(self.coarsest.at_least(Rule(8, 2)))
        along = (currents.axes * np.exp(-1j * self.slots.angle[:, None])).real
        return np.einsum("se,sepf->sf", along, currents.current)

    def currents(self, rule: Rule, index: IntArray | slice = slice(None)) -> Currents:
        """The `sample`, kept for the next call if it is small."""
        return self._kept(False, rule, index)

    def side_currents(self, rule: Rule, index: IntArray | slice = slice(None)) -> Currents:
        """The `side_dipoles`, kept likewise."""
        return self._kept(True, rule, index)

    def _kept(self, side: bool, rule: Rule, index: IntArray | slice) -> Currents:
        sample = self.side_dipoles if side else self.sample
        if len(self.slots) * rule.along * rule.across > KEPT_POINTS:
            return sample(rule, index)
        if (side, rule) not in self._samples:
            self._samples[side, rule] = sample(rule, slice(None))
        kept = self._samples[side, rule]
        alone = len(kept) == 1 and (isinstance(index, slice) or len(index) == 1)
        return kept if alone else kept[index]

    @cached_property
    def _samples(self) -> dict[tuple[bool, Rule], Currents]:
        return {}
