"""Magnetic currents as weighted points: all that shapes, regions and ports know of each other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray


class Rule(NamedTuple):
    """About how many quadrature points lie along a slot, and across it."""

    along: int
    across: int

    def at_least(self, other: "Rule") -> "Rule":
        return Rule(max(self.along, other.along), max(self.across, other.across))


@dataclass(frozen=True)
class Images:
    """Maps (x, y) → (±x, ±y) + shift of a wall onto itself.

    The image of a magnetic current in a conducting wall is its plain mirror image.
    """

    x_sign: FloatArray
    y_sign: FloatArray
    shift: ComplexArray

    @classmethod
    def moved(cls, shift: ComplexArray) -> "Images":
        """Translations, which mirror nothing."""
        return cls(np.ones(len(shift)), np.ones(len(shift)), shift)

    @classmethod
    def joined(cls, parts: Sequence["Images"]) -> "Images":
        columns = zip(*((part.x_sign, part.y_sign, part.shift) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.shift)

    def __getitem__(self, index: IntArray | slice) -> "Images":
        return Images(self.x_sign[index], self.y_sign[index], self.shift[index])

    def turn(self, vectors: ComplexArray) -> ComplexArray:
        """The images of directions [image, ...]."""
        turned: ComplexArray = self.x_sign * vectors.T.real + 1j * (self.y_sign * vectors.T.imag)
        return turned.T

    def place(self, points: ComplexArray) -> ComplexArray:
        """The images of points [image, ...]."""
        return (self.turn(points).T + self.shift).T

    def then(self, other: "Images") -> "Images":
        """Each of these maps, followed by the other's."""
        signs = self.x_sign * other.x_sign, self.y_sign * other.y_sign
        return Images(*signs, other.place(self.shift))


@dataclass(frozen=True)
class Currents:
    """The basis functions of some slots, in the frame of their wall. Places are x + jy.

    A weight is a function's value times its point's share of the slot. Points come `across` at a
    time, from one end to the other. A straight slot's current has one axis, and an arc's two.
    """

    centre: ComplexArray  # [slot]
    position: ComplexArray  # [slot, point]
    axes: ComplexArray  # [slot, axis], unit vectors
    current: FloatArray  # [slot, axis, point, function], M along each axis
    charge: FloatArray  # [slot, point, function], div M
    across: int

    def __len__(self) -> int:
        return len(self.centre)

    def __getitem__(self, index: IntArray | slice) -> "Currents":
        places = self.centre[index], self.position[index], self.axes[index]
        return Currents(*places, self.current[index], self.charge[index], self.across)

    def functions(self, chosen: slice) -> "Currents":
        return replace(self, current=self.current[..., chosen], charge=self.charge[..., chosen])

    def points(self, chosen: slice) -> "Currents":
        position, charge = self.position[:, chosen], self.charge[:, chosen]
        return replace(self, position=position, current=self.current[:, :, chosen], charge=charge)

    def imaged(self, images: Images) -> "Currents":
        """Each slot under its own map."""
        centre, position = images.place(self.centre), images.place(self.position)
        axes = images.turn(self.axes)
        return Currents(centre, position, axes, self.current, self.charge, self.across)

    def distances(self, other: "Currents") -> FloatArray:
        """[pair, point, other's point], from |a|² - 2 a·b + |b|² as one product of matrices."""
        a, b = (each.position - self.centre[:, None] for each in (self, other))
        left = np.stack([a.real, a.imag, a.real**2 + a.imag**2, np.ones(a.shape)], axis=2)
        right = np.stack([-2 * b.real, -2 * b.imag, np.ones(b.shape), b.real**2 + b.imag**2], 1)
        return np.sqrt(np.abs(square := left @ right, out=square), out=square)

    def overlaps(self, field: Callable[[ComplexArray], ComplexArray]) -> ComplexArray:
        """∫ M·H [slot, function, wave]: the currents that magnetic fields drive.

        `field` takes directions [slot, axis, 1, 1]; it gives H [slot, axis, point, wave].
        """
        return (self.current.mT @ field(self.axes[:, :, None, None])).sum(axis=1)

    def moments(self, voltages: ComplexArray) -> ComplexArray:
        """The dipole [xy, slot, point] at each point, for voltages [slot, function]."""
        along = times_vectors(self.current, voltages[:, None])
        return np.einsum("cse,sep->csp", np.array([self.axes.real, self.axes.imag]), along)


def times_vectors(matrices: FloatArray, vectors: ComplexArray) -> ComplexArray:
    """Real matrices times complex vectors of the same precision, in real arithmetic."""
    parts = np.ascontiguousarray(vectors).view(matrices.dtype).reshape(*vectors.shape, 2)
    return (matrices @ parts).view(vectors.dtype)[..., 0]
