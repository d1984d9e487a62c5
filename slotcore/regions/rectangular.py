"""Rectangular guides, seen from one pair of facing walls. x runs along a guide, y across a wall."""

from functools import lru_cache

import numpy as np

from slotcore.constants import BoolArray, FloatArray, IntArray, Values, wavenumber
from slotcore.currents import Currents, Images, Rule
from slotcore.materials import PERFECT, Metal
from slotcore.numerics.trig import cos_sin
from slotcore.reaction import Kernel, Potentials
from slotcore.regions.ewald import GuideSums, screen_range
from slotcore.regions.guide_modes import GuideModes, least_gap
from slotcore.regions.region import Apart, Enclosure

NEPERS = 9.0  # the slowest higher mode is dropped across a gap in which it falls to 1e-4
FADED = 0.88  # of its range, across which the screened source falls to 1e-5
CLOSE = 0.3  # slot lengths; a smaller gap needs more points than a face's own rule has

_sums = lru_cache(maxsize=16)(GuideSums)


class Rectangular(Enclosure):
    """Like single-mode guides, with slots up to `longest` in their walls of this `width`.

    Each copy lies between two `ends` along x, lower first, which are ports unless `shorted`.
    """

    def __init__(
        self,
        frequency: float,
        permittivity: complex,
        section: tuple[float, float],
        ends: FloatArray,  # [copy, 2]
        shorted: BoolArray,  # [copy, 2]
        longest: float,
        metal: Metal = PERFECT,
    ) -> None:
        super().__init__(frequency, permittivity, metal)
        self.wall_factor = wall_factor(frequency, permittivity.real, section, metal)
        (self.width, self.depth), self.ends, self.shorted = section, ends, shorted
        second = 2 * np.pi / max(max(section), 2 * min(section))  # the cut-off of TE20 or TE01
        decay = np.sqrt(second**2 - self.wavenumber**2 + 0j).real
        self.cutoff = frequency * second / self.wavenumber.real
        round_trip = 2 * np.ptp(ends, axis=1).max()
        self.reach = min(NEPERS / decay, round_trip)
        self._far = max(least_gap(*section), CLOSE * longest)
        span = min(self._far + 1.1 * longest, round_trip) + 1.1 * longest
        self._span = 2.0 ** (np.ceil(4 * np.log2(span)) / 4)  # rounded, so that solves share sums
        self.kind = type(self), frequency, self.wavenumber, section, self._span
        self.range = FADED * screen_range(*section)
        walls = np.array([0, 1j, -1j]) * self.width
        self.sources = Images(np.ones(3), np.array([1.0, -1, -1]), walls)

    def sums(self, facing: bool = False) -> GuideSums:
        return _sums(self.width, self.depth, self.wavenumber, self._span, facing)

    def singular(self, facing: bool = False) -> Kernel:
        return lambda r: Potentials.alike(self.sums(facing).short_range(r), self.wavenumber)

    def smooth(self, first: Currents, second: Currents, facing: bool) -> Potentials:
        sums, pairs = self.sums(facing), len(first)
        side = np.sign((first.centre - second.centre).real)[:, None, None]
        a, b = (c.position.reshape(pairs, -1, c.across) for c in (first, second))
        parallel = _along_guide(first) and _along_guide(second)
        if parallel:  # quicker, as x then varies only along a slot and y only across it
            (x, y), (other_x, other_y) = ((c[:, :, 0].real, c[:, 0].imag) for c in (a, b))
        else:
            (x, y), (other_x, other_y) = (
                (c.position.real, c.position.imag) for c in (first, second)
            )
        modes = sums.smooth(x[:, :, None] - other_x[:, None], side)

        def kernel(one: FloatArray, other: FloatArray) -> Values:
            waves = one[:, :, None] * other[:, None]
            if not parallel:
                return np.einsum("pabm,pabm->pab", modes, waves)
            count = len(sums.orders)
            green = modes.reshape(pairs, -1, count) @ waves.reshape(pairs, -1, count).mT
            green = green.reshape(*modes.shape[:3], first.across, second.across)
            return green.swapaxes(2, 3).reshape(pairs, first.position.shape[1], -1)

        (cos, sin), (other_cos, other_sin) = (cos_sin(sums.phases(at)) for at in (y, other_y))
        even, crosswise = kernel(cos, other_cos), first.axes.imag.any() and second.axes.imag.any()
        odd = kernel(sin, other_sin) if crosswise else even
        return Potentials(even, even, odd, self.wavenumber)

    def far(self, gap: FloatArray) -> BoolArray:
        return gap > self._far

    def across(self, first: Currents, second: Currents, pairs: Apart, facing: bool) -> Values:
        return GuideModes(self.sums(facing), pairs.gap.min()).reactions(first, second, pairs)

    def rule(self, length: float, width: float) -> Rule:
        """The smoothed modes vary over the Gaussian's width, 1/E."""
        sharpness = self.sums().sharpness
        return Rule(6 + int(length * sharpness), 2 + int(3 * width * sharpness))

    def end_images(self, copy: IntArray) -> list[Images]:
        shorts, one = np.where(self.shorted, self.ends, np.nan)[copy].T, np.ones(len(copy))
        return [Images(-one, one, 2 * x + 0j) for x in shorts[self.shorted.any(axis=0)]]


def wall_factor(
    frequency: float, permittivity: float, section: tuple[float, float], metal: Metal
) -> complex:
    """The walls add 2 recession (k²/b + 2π²/a³) to β² of TE10; Pozar (2012), §3.3."""
    (b, a), square = sorted(section), wavenumber(frequency) ** 2 * permittivity
    return 2 * metal.recession(frequency) * (1 / b + 2 * np.pi**2 / (a**3 * square))


def _along_guide(currents: Currents) -> bool:
    """Whether these are straight slots along x, whose rows of points then lie along y."""
    rows = currents.position.reshape(len(currents), -1, currents.across)
    return bool((rows.imag == rows.imag[:, :1]).all())
