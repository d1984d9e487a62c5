"""The open side of an endless plate."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0, j1, y0, y1

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, j_omega_mu
from slotcore.currents import Currents
from slotcore.numerics.trig import wave
from slotcore.reaction import Kernel, Potentials
from slotcore.regions.region import Region

BATCH = 2**15  # distant fields worked on at once, so that they stay in the cache
# Radians. A slot 0.4 wavelengths long at 45° spreads 0.44 rms along the wave, so two rows of them
# are never effectively nearer than about this, even where they interleave.
CLOSEST = 0.5
Single = NDArray[np.float32]


class HalfSpace(Region):
    """A source and its image in the plate: G = exp(-jkr) / 2πr."""

    def singular(self, facing: bool = False) -> Kernel:
        def kernel(r: FloatArray) -> Potentials:
            return Potentials.alike(wave(self.wavenumber, r, 0.5 / np.pi / r), self.wavenumber)

        return kernel

    def line_kernels(self, distance: FloatArray) -> ComplexArray:
        """Y [3, ...] between parallel lines of unit moment per length, z = kx apart.

        It is k H0(z) / 2η for moments along the lines, and k H1(z) / 2ηz for those across them.
        The third is Y + Y'' / k² of the first, which tells what a spread along x adds.
        """
        k = self.wavenumber.real
        z = np.maximum(k * distance, CLOSEST)
        across = (j1(z) - 1j * y1(z)) / z
        return np.array([j0(z) - 1j * y0(z), across, across]) * (k / 2 / FREE_IMPEDANCE)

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
        # The scale is imaginary, so the field's real part gives Y's imaginary one.
        scale = -(k**3) / (2 * np.pi * j_omega_mu(self.frequency))
        by_node, parallel = weights.T * np.float32(scale.imag), bool(np.all(axis == axis[0]))
        matrix, by_node, s = (
            np.empty((count, len(by_node)) * 2, np.complex64),
            by_node.copy(),
            s.copy(),
        )
        rows = BATCH // (count * len(s) ** 2) + 1
        for start in range(0, count, rows):
            a, b = slice(start, start + rows), slice(start, None)
            apart = k * (currents.centre[a, None] - currents.centre[b]) / axis[a, None]
            turn = None if parallel else axis[b] / axis[a, None]
            blocks = np.empty((len(apart), len(by_node), len(by_node), count - start), np.complex64)
            fields = _dipole_fields(apart, turn, s[:, a].T, s[:, b], spread[a], spread[b])
            for part, field in zip((blocks.imag, blocks.real), fields, strict=True):
                half = weights[a].mT @ field.reshape(len(apart), len(s), -1)
                half = half.reshape(*half.shape[:2], len(s), -1)
                part[...] = np.einsum("aisb,jsb->aijb", half, by_node[..., b])
            matrix[a, :, b], matrix[b, :, a] = blocks.swapaxes(2, 3), blocks.transpose(3, 2, 0, 1)
        return matrix


def _dipole_fields(
    apart: ComplexArray,
    turn: ComplexArray | None,
    s: Single,
    t: Single,
    spread: Single,
    other: Single,
) -> tuple[Single, Single]:
    """The conjugate of u·(1 + ∇∇)·v exp(-jr)/r, as real and imaginary parts [a, node, node, b].

    Slot a has the nodes `s` along u, and slot b has `t` along v, in radians. `apart` and `turn` are
    a's centre from b's and v, with u as the real axis; parallel slots have no `turn`. With c = u·v,
    and q the product of the separation's parts across the two slots over r², the field is
    (q + (2c - 3q)(1/r² + j/r)) exp(-jr)/r. A mean square `spread` across a slot narrows its
    pattern, to second order.
    """
    x, y = _parts(apart)
    x = x + s[:, :, None, None]
    if turn is None:
        c, along, across, across_other = np.ones(1, np.float32), x - t, y, y
    else:
        c, sin = _parts(turn)
        along, across, across_other = x - c * t, y - sin * t, y * c - x * sin
    square = along * along + np.maximum(across * across, 1e-12)
    r = np.sqrt(square)
    inverse = 1 / r
    q = across * across_other / square
    blur = spread[:, None, None, None] / 2 * across**2 + other / 2 * across_other**2
    scale, near = (1 - blur / square) * inverse, (2 * c - 3 * q) * inverse
    real, cos, sin = q + near * inverse, np.cos(r), np.sin(r)
    return (real * cos + near * sin) * scale, (real * sin - near * cos) * scale


def _parts(values: ComplexArray) -> tuple[Single, Single]:
    values = values[:, None, None]
    return values.real.astype(np.float32), values.imag.astype(np.float32)
