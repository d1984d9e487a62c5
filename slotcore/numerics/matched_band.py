"""The band over which an antenna is matched, found without a frequency grid from the caller."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from slotcore.constants import ComplexArray
from slotcore.errors import Infeasible
from slotcore.numerics.gain_band import SEARCH_SPAN

MATCHED = 10 ** (-10 / 20)
SEARCH_STEPS = 12  # each way, for a match that is not at the starting frequency
HALVINGS = 5  # of a step that may hide a mismatch
Reflections = Callable[[float], ComplexArray]  # [port] at a frequency; NaN for one not driven


@dataclass(frozen=True)
class Edge:
    """Where a band ends; or NaN, and why."""

    frequency: float
    problem: str = ""


def matched_band(reflections: Reflections, start: float, step: float) -> tuple[Edge, Edge]:
    """Edges of the band nearest to `start` in which every reflection is below -10 dB.

    `step` is about a sixth of its width, or a quarter of the shortest ripple in the reflections.
    The search ends `SEARCH_SPAN` from `start`, or where `reflections` raises `Infeasible`.
    """
    curve, refusals = _Curve(reflections), []
    for count in sorted(range(-SEARCH_STEPS, SEARCH_STEPS + 1), key=abs):
        try:
            if curve.excess(inside := start + count * step) < 0:
                return _edge(curve, start, inside, -step), _edge(curve, start, inside, step)
        except Infeasible as refusal:
            refusals.append(str(refusal))
    problem = "no band of S11 below -10 dB lies nearby" if curve.samples else refusals[0]
    return Edge(np.nan, problem), Edge(np.nan, problem)


@dataclass
class _Curve:
    """The reflections, solved once at each frequency."""

    reflections: Reflections
    samples: dict[float, ComplexArray] = field(default_factory=dict)

    def at(self, frequency: float) -> ComplexArray:
        if frequency not in self.samples:
            self.samples[frequency] = self.reflections(frequency)
        return self.samples[frequency]

    def excess(self, frequency: float) -> float:
        return float(np.nanmax(np.abs(self.at(frequency)))) - MATCHED

    def bend(self, first: float, middle: float, last: float) -> float:
        """The greatest second difference, over three evenly spaced frequencies.

        A line turns the phase steadily, so the first step's turn is left out if that makes it less.
        """
        before, here, after = map(self.at, (first, middle, last))
        turn = np.exp(1j * np.angle(here * before.conj()))
        plain, steadied = (np.abs(before * t - 2 * here + after * np.conj(t)) for t in (1, turn))
        return float(np.nanmax(np.minimum(plain, steadied)))

    def root(self, near: float, far: float) -> float:
        return float(brentq(self.excess, near, far, xtol=5e-3 * abs(far - near)))


def _edge(curve: _Curve, start: float, inside: float, step: float) -> Edge:
    """Walk from a matched frequency to the first mismatch."""
    behind = inside - step
    try:
        while abs((ahead := inside + step) - start) < SEARCH_SPAN * start:
            try:
                bend = curve.bend(behind, inside, ahead)
            except Infeasible:  # if that was behind, the walk goes on with a closer look
                bend = np.inf
            if crossing := _first_crossing(curve, inside, ahead, bend, HALVINGS):
                return Edge(_root_within(curve, crossing, inside, ahead))
            behind, inside = inside, ahead
        limit = f"the search is over {SEARCH_SPAN:.0%} from its start"
    except Infeasible as refusal:
        limit = str(refusal)
    side = "up" if step > 0 else "down"
    reached = f"S11 stays below -10 dB {side} to {inside / 1e9:.4g} GHz"
    return Edge(np.nan, f"{reached}, and a step further {limit}")


def _root_within(curve: _Curve, crossing: tuple[float, float], near: float, far: float) -> float:
    """A step's own root, if it lies in `crossing`: a halving that finds nothing moves nothing."""
    if curve.excess(far) >= 0 and min(crossing) <= (root := curve.root(near, far)) <= max(crossing):
        return root
    return curve.root(*crossing)


def _first_crossing(
    curve: _Curve, near: float, far: float, bend: float, halvings: int
) -> tuple[float, float] | None:
    """Frequencies on each side of the first mismatch from `near`, which is matched, to `far`.

    A smooth curve strays from its chord by an eighth of its second difference, `bend`. A step is
    halved until the whole of `bend` could neither reach -10 dB nor undo the rise through it. So a
    resonance between two samples is found by its skirts, down to about a sixth of a step wide.
    """
    before, after = curve.excess(near), curve.excess(far)
    room = -max(before, after) if after < 0 else after - before
    if bend < room or not halvings:
        return None if after < 0 else (near, far)
    middle = (near + far) / 2
    bend = curve.bend(near, middle, far)
    nearer = _first_crossing(curve, near, middle, bend, halvings - 1)
    return nearer or _first_crossing(curve, middle, far, bend, halvings - 1)
