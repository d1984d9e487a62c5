"""A probe's height and its back short, which reflect least into an endless guide over a band."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from slotcore.antennas.guide_probe import GuideProbe
from slotcore.antennas.probe import Coax, Probe
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.design.matching import BAND, LEAST_GAP, Size, best_match

INSIDE = 0.5  # of the way from the design frequency to a cut-off, which the band may reach
FINEST = 1e-4  # m, the least gap between a pin and a wall that can be made
ISOLATED = 6.0  # nepers by which the probe's higher modes fade on their way to a slot


def least_distance(guide: RectangularGuide, frequency: float, nepers: float = ISOLATED) -> float:
    """From the probe to a slot. Being central, it raises no mode below TE11 or TE30."""
    cutoff = np.pi * min(np.hypot(1 / guide.width, 1 / guide.height), 3 / guide.width)
    return float(nepers / np.sqrt(cutoff**2 - guide.wavenumber(frequency) ** 2))


@lru_cache(maxsize=64)
def matched_probe(
    guide: RectangularGuide,
    coax: Coax,
    frequency: float,
    height: float | None,
    back_short: float | None,
) -> GuideProbe:
    """At x = 0. In a low guide the best pin is one that joins the two walls."""
    wavelength, gap = guide.guide_wavelength(frequency), max(LEAST_GAP * guide.height, FINEST)
    nearest = 1.05 * (Probe(coax, gap).reach + guide.intrusion)
    usual = min(0.6 * guide.height, 1.3 / guide.wavenumber(frequency))
    heights = [height] if height else [None, guide.height][guide.height < 3 * gap :]
    starts = [
        [
            Size(given, usual, gap, guide.height - gap),
            Size(back_short, share * wavelength, nearest, max(0.48 * wavelength, 2 * nearest)),
        ]
        for share in (0.18, 0.33)
        for given in heights
    ]

    def probe(exact: Callable[[float], float], tall: float, behind: float) -> GuideProbe:
        tall = tall if tall in heights else min(exact(tall), guide.height - gap)
        return GuideProbe(Probe(coax, tall), back_short or exact(behind), 0.0)

    return best_match(probe, lambda one: reflections(one, guide, frequency), starts)


def reflections(probe: GuideProbe, guide: RectangularGuide, frequency: float) -> list[complex]:
    """At the band's edges."""
    limits = frequency + INSIDE * (np.array(guide.band) - frequency)
    edges = np.clip(frequency * (1 + np.array([-BAND, BAND]) / 2), *limits)
    return [probe.scattering(guide, edge)[0, 0] for edge in edges.tolist()]
