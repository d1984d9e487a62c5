"""Sizes for a probe and for a bend that reflect least into an endless guide, over a band.

Each search is a least squares on S11 at the band's edges. A weak pull towards its start picks one
out of the many sets of sizes that match alike. Another start is tried if the last falls short.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import least_squares

from slotcore.antennas.bend import Bend, Guides
from slotcore.antennas.probe import WIDEST, Coax, Probe
from slotcore.antennas.radial_guide import CUTOFF_MARGIN, RadialGuide
from slotcore.constants import FloatArray

BAND = 0.05
GOOD = 0.04  # in |S11|, -28 dB; tolerances spoil a better match
PULL = 0.02  # in S11, for sizes that change by a factor e
LEAST_GAP = 0.03  # of the guide's height, between a probe and either plate
BEND_RADIUS = 10.0  # wavelengths; a bend's match hardly depends on it
Part = TypeVar("Part")


class Size(NamedTuple):
    """One that is sought, unless it is `given`."""

    given: float | None
    start: float
    low: float
    high: float


@lru_cache(maxsize=64)
def matched_probe(
    guide: RadialGuide,
    coax: Coax,
    frequency: float,
    height: float | None,
    disc: tuple[float | None, float | None] | None,
) -> Probe:
    """A `disc` has a diameter and a thickness, and stays below a sheet if there is room."""
    wavelength, gap = guide.wavelength(frequency), LEAST_GAP * guide.height
    tallest, thickness = guide.height - gap, (disc and disc[1]) or 0.0
    if disc and guide.layers[-1].thickness > max(guide.height / 3, thickness + 2 * gap):
        tallest = min(tallest, guide.layers[-1].thickness)
    lowest = min(thickness + gap, tallest - gap)
    starts = [[Size(height, min(0.8 * guide.height, 0.22 * wavelength), lowest, tallest)]]
    if disc:
        diameters = 1.1 * coax.inner, max(0.7 * WIDEST * wavelength, 2 * coax.inner)
        starts = [
            [
                Size(height, min(0.85 * guide.height, tall * wavelength), lowest, tallest),
                Size(disc[0], max(wide * wavelength, 2 * coax.inner), *diameters),
                Size(disc[1], share, 0.02, 0.93),  # sought as a share of the height
            ]
            for tall, wide, share in ((0.2, 0.18, 0.6), (0.3, 0.3, 0.15))
        ]

    def probe(exact: Callable[[float], float], tall: float, *head: float) -> Probe:
        tall = height or min(exact(tall), tallest)
        if not disc:
            return Probe(coax, tall)
        return Probe(coax, tall, disc[0] or exact(head[0]), thickness or exact(head[1] * tall))

    return _best(probe, lambda one: probe_reflections(one, guide, frequency), starts)


@lru_cache(maxsize=64)
def matched_bend(
    guide: RadialGuide,
    permittivity: float,
    divider: float,
    frequency: float,
    lower_height: float | None,
    gap: float | None,
    step: float | None,
) -> tuple[RadialGuide, Bend]:
    """A lower guide of this `permittivity`, and the bend, which has steps only if it needs them."""
    wavelength = RadialGuide(1, permittivity).wavelength(frequency)
    highest = CUTOFF_MARGIN * wavelength / 2 / (1 + 2 * BAND)
    alike = guide.height * permittivity**0.5 / guide.index(frequency)  # in impedance
    plain = [] if step else [(alike, 0.0)]
    starts = [
        [
            Size(lower_height, min(height, 0.9 * highest), alike / 3, highest),
            Size(gap, 0.75 * height, 1.1 * (step or 0) + alike / 10, wavelength),
            Size(step if share else 0.0, share or 1, 0.05, 0.9),  # sought as a share of the gap
        ]
        for height, share in plain + [(guide.height, 0.6)] * (step != 0)
    ]

    def bend(exact: Callable[[float], float], *sizes: float) -> tuple[RadialGuide, Bend]:
        lower, wide = lower_height or exact(sizes[0]), gap or exact(sizes[1])
        corner = step or exact(sizes[2] * min(wide, (lower + guide.height) / 2))
        return RadialGuide(lower, permittivity), Bend(wide, divider, corner)

    return _best(bend, lambda two: bend_reflections(two[1], (two[0], guide), frequency), starts)


def probe_reflections(probe: Probe, guide: RadialGuide, frequency: float) -> list[complex]:
    return [probe.scattering(guide, f)[0, 0] for f in _band(guide, frequency)]


def bend_reflections(bend: Bend, guides: Guides, frequency: float) -> list[complex]:
    radius = BEND_RADIUS * guides[0].wavelength(frequency)
    return [bend.scattering(guides, radius, f)[0, 0] for f in _band(guides[1], frequency)]


def _band(guide: RadialGuide, frequency: float) -> list[float]:
    """Its edges; or its middle, where the guide would carry a second mode."""
    low, high = (frequency * (1 + side * BAND / 2) for side in (-1, 1))
    return [low, frequency if guide.higher_modes(high) else high]


def _best(
    make: Callable[..., Part],
    reflections: Callable[[Part], list[complex]],
    starts: Iterable[list[Size]],
) -> Part:
    """`make` takes a function that rounds sizes, and then the sizes."""
    found = []
    for sizes in starts:
        best = make(_rounded, *_least(lambda *at: reflections(make(float, *at)), sizes))
        found.append((max(map(abs, reflections(best))), best))
        if found[-1][0] < GOOD:
            break
    return min(found, key=lambda each: each[0])[1]


def _least(reflections: Callable[..., list[complex]], sizes: list[Size]) -> list[float]:
    """The search is in logarithms, which are 1 at the start."""
    free = [size[1:] for size in sizes if size.given is None]
    start, low, high = np.log(np.reshape(free, (-1, 3))).T
    low = np.minimum(low, high - 0.1)
    start = np.clip(start, low + 0.005, high - 0.005)

    def at(x: FloatArray) -> list[float]:
        found = iter(np.exp(start + x - 1).tolist())
        return [next(found) if size.given is None else size.given for size in sizes]

    def residuals(x: FloatArray) -> FloatArray:
        s11 = np.array(reflections(*at(x)))
        return np.r_[s11.real, s11.imag, PULL * (x - 1), GOOD]

    if not free:
        return at(start)
    bounds = low - start + 1, high - start + 1
    options = {"diff_step": 0.01, "xtol": 1e-3, "ftol": 0.03, "max_nfev": 20}
    return at(least_squares(residuals, np.ones(len(free)), bounds=bounds, **options).x)


def _rounded(size: float) -> float:
    return float(f"{size:.3g}")
