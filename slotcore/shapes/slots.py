"""Where slots lie in a wall, as the rectangles that hold them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from slotcore.constants import BoolArray, ComplexArray, FloatArray, IntArray
from slotcore.currents import Images

MOTIONS = X, Y, LENGTH, ANGLE = range(4)  # the ways in which a design may change a slot


@dataclass(frozen=True)
class Slots:
    """Slot centres and sizes [m], and long-axis angles [rad] from +x towards +y.

    The plate is seen from the radiating side, which is +z.
    """

    x: FloatArray
    y: FloatArray
    length: FloatArray
    width: FloatArray
    angle: FloatArray

    @classmethod
    def of(
        cls, x: ArrayLike, y: ArrayLike, length: ArrayLike, width: ArrayLike, angle: ArrayLike
    ) -> "Slots":
        """Build from scalars or sequences, which are broadcast together."""
        columns = np.broadcast_arrays(*map(np.atleast_1d, (x, y, length, width, angle)))
        return cls(*(column.astype(float) for column in columns))

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: IntArray | BoolArray | slice) -> "Slots":
        columns = (self.x, self.y, self.length, self.width, self.angle)
        return Slots(*(column[index] for column in columns))

    def mirrored(self) -> "Slots":
        """The mirror image in the x axis, which radiates the opposite hand."""
        return replace(self, y=-self.y, angle=-self.angle)

    def moved(self, steps: FloatArray) -> "Slots":
        """By steps [slot, motion]."""
        x, y, length, angle = (np.array([self.x, self.y, self.length, self.angle]).T + steps).T
        return Slots(x, y, length, self.width, angle)

    def imaged(self, images: Images) -> "Slots":
        """Each slot under its own map."""
        centre, angle = images.place(self.centre), self.angle * images.x_sign * images.y_sign
        return Slots(centre.real, centre.imag, self.length, self.width, angle)

    @property
    def centre(self) -> ComplexArray:
        return self.x + 1j * self.y

    @cached_property
    def axes(self) -> FloatArray:
        """Unit vectors [xy, slot] along the slots."""
        return np.array([np.cos(self.angle), np.sin(self.angle)])

    def half_extents(self) -> tuple[FloatArray, FloatArray]:
        """How far each slot reaches from its centre, along x and along y."""
        cos, sin = np.abs(np.cos(self.angle)), np.abs(np.sin(self.angle))
        along, across = self.length / 2, self.width / 2
        return along * cos + across * sin, along * sin + across * cos

    def corners(self) -> FloatArray:
        """Corner coordinates [slot, 4, xy], anticlockwise."""
        points = self.complex_corners()
        return np.stack([points.real, points.imag], axis=-1)

    def complex_corners(self) -> ComplexArray:
        """The same [slot, 4], as x + jy."""
        local = np.outer(self.length, [-1, 1, 1, -1]) + 1j * np.outer(self.width, [-1, -1, 1, 1])
        return self.centre[:, None] + np.exp(1j * self.angle)[:, None] * local / 2

    def inner_radii(self) -> FloatArray:
        """How near each slot comes to the origin."""
        local = self.centre * np.exp(-1j * self.angle)
        along, across = np.abs(local.real) - self.length / 2, np.abs(local.imag) - self.width / 2
        return np.hypot(np.maximum(along, 0), np.maximum(across, 0))

    def outer_radii(self) -> FloatArray:
        """How far each slot reaches from the origin."""
        return np.linalg.norm(self.corners(), axis=-1).max(axis=1)
