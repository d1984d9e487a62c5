"""What the moment method asks of a region."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slotcore.constants import BoolArray, ComplexArray, FloatArray, IntArray, Values, wavenumber
from slotcore.currents import Currents, Images, Rule
from slotcore.reaction import Kernel, Potentials


class Region(ABC):
    """A space at one frequency, bounded by the slotted wall.

    Its kernels, between two points on its walls, are

        Σ singular(distance to each source) + smooth

    where the first of the `sources` is the current itself and the others are its images. Points
    are `facing` if one is on the region's top wall and the other on its floor.
    """

    depth = np.inf  # from the wall to the one that faces it
    range = np.inf  # of the singular kernel
    sources = Images.moved(np.zeros(1, complex))

    def __init__(self, frequency: float, permittivity: complex = 1.0) -> None:
        self.frequency, self.permittivity = frequency, permittivity

    @cached_property
    def wavenumber(self) -> complex:
        """Of the filling: real, or with minus the loss as its imaginary part."""
        k = complex(wavenumber(self.frequency) * np.sqrt(self.permittivity))
        return k if k.imag else k.real

    @abstractmethod
    def singular(self, facing: bool = False) -> Kernel:
        """The part that goes as 1 / 2πr at a source."""

    def smooth(self, first: Currents, second: Currents, facing: bool) -> Potentials | None:
        """The rest [pair, point, point], between paired slots; None if there is none."""
        return None

    def rule(self, length: float, width: float) -> Rule:
        """Points that resolve the kernels over a slot of this size, far from any source.

        Five keep the conductance between three functions positive, and the rest follow the wave.
        """
        return Rule(5 + int(abs(self.wavenumber) * length / 4), 2)

    def distant(self, currents: Currents) -> ComplexArray | None:
        """Y [slot, i, slot, j], right only between distant slots; None with no quick way."""
        return None


class Apart(NamedTuple):
    """Pairs of a slot and another slot or its image, with the gap along x between them."""

    first: IntArray
    second: IntArray
    images: Images
    gap: FloatArray


class Enclosure(Region):
    """Like closed regions, in which slots couple directly only to their neighbours along x.

    Its port carries the wave that joins the others, so the kernels leave that wave out.
    """

    reach: float  # the widest gap along x across which the kernels count
    cutoff: float  # the frequency at which a mode that they hold begins to travel
    kind: Hashable  # equal for enclosures whose kernels are the same

    @abstractmethod
    def far(self, gap: FloatArray) -> BoolArray:
        """Which gaps along x are for `across`; the kernels need not hold over those."""

    @abstractmethod
    def across(self, first: Currents, second: Currents, pairs: Apart, facing: bool) -> Values:
        """The `reaction` [pair, i, j] of slots that lie `far` apart."""

    @abstractmethod
    def end_images(self, copy: IntArray) -> list[Images]:
        """For each end, the image of a slot in each of these copies; a NaN shift if it has none."""
