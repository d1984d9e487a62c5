"""The open side of an endless plate."""

import numpy as np
from numpy.typing import NDArray

from slotcore.constants import ComplexArray, FloatArray, j_omega_mu
from slotcore.currents import Currents
from slotcore.reaction import Kernel, Potentials
from slotcore.regions.region import Region

ROWS = 8  # slots whose distant terms are worked on at once, so that they stay in the cache
Single = NDArray[np.float32]


class HalfSpace(Region):
    """A source and its image in the plate: G = exp(-jkr) / 2πr."""

    def singular(self, facing: bool = False) -> Kernel:
        def kernel(r: FloatArray) -> Potentials:
            green = np.exp(-1j * self.wavenumber * r) / (2 * np.pi * r)
            return Potentials.alike(green, self.wavenumber)

        return kernel

    def distant(self, currents: Currents) -> ComplexArray | None:
        """By the field of point dipoles, -(k² + ∇∇) G, along the axes of straight slots.

        It needs a quarter of the points that mixed potentials do, and only single precision.
        """
        if currents.axes.shape[1] > 1 or currents.across != 2 or self.wavenumber.imag:
            return None
        k, count, axis = self.wavenumber.real, len(currents), currents.axes[:, 0]
        local = ((currents.position.T - currents.centre) / axis * k).reshape(-1, 2, count)
        s, spread = local[:, 0].real.astype(np.float32), local[0, 0].imag.astype(np.float32) ** 2
        weights = currents.current.reshape(count, len(s), 2, -1).sum(axis=2).astype(np.float32)
        by_node, scale = weights.T.copy(), -(k**3) / (2 * np.pi * j_omega_mu(self.frequency))
        matrix = np.empty((count, len(by_node)) * 2, np.complex64)
        for start in range(0, count, ROWS):
            a, b = slice(start, start + ROWS), slice(start, None)
            apart = k * (currents.centre[a, None] - currents.centre[b]) / axis[a, None]
            turn = axis[b] / axis[a, None]
            field = _dipole_fields(apart, turn, s[:, a].T, s[:, b], spread[a], spread[b])
            half = weights[a].mT @ field.reshape(2, len(apart), len(s), -1)
            half = half.reshape(*half.shape[:3], len(s), -1)
            real, imaginary = np.einsum("zaisb,jsb->zaijb", half, by_node[..., b])
            blocks = (real + 1j * imaginary) * np.complex64(scale)
            matrix[a, :, b], matrix[b, :, a] = blocks.swapaxes(2, 3), blocks.transpose(3, 2, 0, 1)
        return matrix


def _dipole_fields(
    apart: ComplexArray, turn: ComplexArray, s: Single, t: Single, spread: Single, other: Single
) -> Single:
    """u·(1 + ∇∇)·v exp(-jr)/r as [real or imaginary, a, node, node, b], in radians.

    Slot a has the nodes `s` along u, and slot b has `t` along v. `apart` and `turn` are a's centre
    from b's and v, with u as the real axis. With c = u·v, and q the product of the separation's
    parts across the two slots over r², the field is (q + (2c - 3q)(1/r² + j/r)) exp(-jr)/r.
    A mean square `spread` across a slot narrows its pattern, to second order.
    """
    x, y, cos, sin = (
        part.astype(np.float32)[:, None, None]
        for part in (apart.real, apart.imag, turn.real, turn.imag)
    )
    x = x + s[:, :, None, None]
    along, across, across_other = x - cos * t, y - sin * t, y * cos - x * sin
    square = np.maximum(along**2 + across**2, 1e-6)
    r, inverse = np.sqrt(square), 1 / square
    q = across * across_other * inverse
    blur = spread[:, None, None, None] / 2 * across**2 + other / 2 * across_other**2
    scale, near = (1 - blur * inverse) / r, 2 * cos - 3 * q
    real, imaginary = (q + near * inverse) * scale, near / r * scale
    cos, sin = np.cos(r), np.sin(r)
    return np.array([real * cos + imaginary * sin, imaginary * cos - real * sin])
