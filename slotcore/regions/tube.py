"""The space all round a free-standing guide, whose outside is an endless rectangular tube.

It takes currents along the tube alone. Their kernel is the half space's, and the transform of
what the tube's section adds to that:

    (1/π) ∫ w(q) cos k_x x dk_x,    from 0 to ∞.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.currents import Currents, Rule
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_series, cosine_rule
from slotcore.numerics.trig import wave
from slotcore.reaction import Potentials
from slotcore.regions import tube_section
from slotcore.regions.half_space import HalfSpace
from slotcore.regions.tube_section import SOURCES, across

PANEL = 0.7  # of the transform, in the section's `coordinate`
TERMS = 4.5  # of the kernel's series, for each factor e in the distance


class Tube(HalfSpace):
    """Of this outer `section`, for wavenumbers up to the `greatest`.

    The currents lie within a `length` of each other, and no nearer to a corner than `clearance`.
    """

    def __init__(
        self,
        frequency: float,
        section: tuple[float, float],
        greatest: float,
        length: float,
        clearance: float,
    ) -> None:
        super().__init__(frequency)
        (self.width, self.height), k = section, self.wavenumber.real
        self._branches = tube_section.branches(self.height / self.width, greatest * self.width)
        self._scale = min(2 * clearance, 2 / k)  # over which the kernel varies, near a source
        self._end = np.arcsinh(1.05 * length / self._scale)

    def rule(self, length: float, width: float) -> Rule:
        return super().rule(length, width).at_least(Rule(5 + int(length / self._scale), 2))

    def distant(self, currents: Currents) -> None:
        return None

    def smooth(self, first: Currents, second: Currents, facing: bool) -> Potentials:
        series, pairs = self._series[int(facing)], len(first)
        a, b = (c.position.reshape(pairs, -1, c.across) for c in (first, second))
        one, other = (across(c[:, 0].imag / self.width) for c in (a, b))
        # [pair, y y', term and its real or imaginary part]
        half = (one.reshape(-1, SOURCES) @ series).reshape(pairs, first.across, SOURCES, -1)
        terms = (other[:, None] @ half).reshape(pairs, -1, half.shape[-1] // 2, 2)
        x = np.abs(a[:, :, None, 0].real - b[:, None, :, 0].real).reshape(pairs, -1)
        along = chebvander(2 * np.arcsinh(x / self._scale) / self._end - 1, terms.shape[2] - 1)
        green = (along @ terms.swapaxes(1, 2).reshape(pairs, terms.shape[2], -1)).view(complex)
        green *= wave(self.wavenumber, x, 1 / (x + self._scale))[..., None]
        green = green.reshape(pairs, a.shape[1], b.shape[1], first.across, second.across)
        green = green.swapaxes(2, 3).reshape(pairs, first.position.shape[1], -1)
        return Potentials.alike(green, self.wavenumber)

    @cached_property
    def _series(self) -> FloatArray:
        """Of the kernel over its travelling wave: [facing, place, source × term × part]."""
        count, k = 6 + int(TERMS * self._end), self.wavenumber.real * self.width
        x = self._scale * np.sinh(chebyshev_nodes(count, 0, self._end))
        total = np.zeros((count, 2, SOURCES, SOURCES), complex)
        for branch, top in zip(self._branches, (k, tube_section.FASTEST), strict=True):
            sign, q = (-1 if branch.travels else 1), tube_section.rates(top, branch.travels, PANEL)
            edges = np.sqrt(np.maximum(k**2 + sign * np.r_[0, q] ** 2, 0))
            along, weights = cosine_rule(edges[::sign], x / self.width)
            weights = weights @ branch.weights(np.sqrt(np.abs(k**2 - along**2)))
            total += np.tensordot(weights, branch.near, 1)
        unwound = np.exp(1j * self.wavenumber * x) * (x + self._scale) / (np.pi * self.width)
        series = np.tensordot(total, chebyshev_series(count) * unwound, (0, 1))
        return np.ascontiguousarray(series).view(float).reshape(2, SOURCES, -1)

    def harmonics(self, u: FloatArray) -> ComplexArray:
        """The far field [u, harmonic, source] of the section's sources, on cones about the tube."""
        travelling = self._branches[0]
        q = self.wavenumber.real * self.width * np.sqrt(np.maximum(1 - u**2, 0))
        return np.tensordot(travelling.weights(q), travelling.far, 1)

    def across(self, y: FloatArray) -> FloatArray:
        """Weights [..., source] that stand for places across a face."""
        return across(y / self.width)

    def turns(self, u: FloatArray, azimuth: FloatArray, wall: int | IntArray) -> ComplexArray:
        """What takes `harmonics` to the field of a wall's voltage, over that on an endless plate.

        The azimuth is from +z towards +y, and phases are from the top face.
        """
        count = self._branches[0].far.shape[1]
        depth = self.wavenumber.real * self.height / 2 * np.sqrt(np.maximum(1 - u**2, 0))
        seen = np.where(np.greater(wall, 0), azimuth, np.pi - azimuth)
        turned = np.exp(1j * seen[..., None] * np.fft.fftfreq(count, 1 / count))
        return turned * (wall * np.exp(-1j * depth * np.cos(azimuth)))[..., None]
