"""Sizes for a probe and for a bend that reflect least into an endless radial line, over a band."""

from collections.abc import Callable
from functools import lru_cache

from slotcore.antennas.bend import Bend, Guides
from slotcore.antennas.probe import WIDEST, Coax, Probe
from slotcore.antennas.radial_guide import CUTOFF_MARGIN, RadialGuide
from slotcore.design.matching import BAND, LEAST_GAP, Size, best_match

BEND_RADIUS = 10.0  # wavelengths; a bend's match hardly depends on it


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

    return best_match(probe, lambda one: probe_reflections(one, guide, frequency), starts)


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

    return best_match(
        bend, lambda two: bend_reflections(two[1], (two[0], guide), frequency), starts
    )


def probe_reflections(probe: Probe, guide: RadialGuide, frequency: float) -> list[complex]:
    return [probe.scattering(guide, f)[0, 0] for f in _band(guide, frequency)]


def bend_reflections(bend: Bend, guides: Guides, frequency: float) -> list[complex]:
    radius = BEND_RADIUS * guides[0].wavelength(frequency)
    return [bend.scattering(guides, radius, f)[0, 0] for f in _band(guides[1], frequency)]


def _band(guide: RadialGuide, frequency: float) -> list[float]:
    """Its edges; or its middle, where the guide would carry a second mode."""
    low, high = (frequency * (1 + side * BAND / 2) for side in (-1, 1))
    return [low, frequency if guide.higher_modes(high) else high]
