"""A flat radome: one more layer above the plate, beyond a gap of air; Takada (1991), §7-6-2.

It is solved as any cover is, so it loads the slots and shapes the pattern. Its echo can cancel the
antenna's own, as in the paper's appendix F.
"""

import math
from dataclasses import replace

import numpy as np

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import LIGHT_SPEED, wavenumber
from slotcore.errors import Infeasible
from slotcore.materials import Layer, Stack, total_thickness

THIN = 12.0  # the permittivity of a radome that is known only by its reflection
TRIALS = 6  # spacings that are solved, from end to end of half a wavelength


def thin_radome(reflection: float, frequency: float) -> Layer:
    """The slab with this |Γ| at normal incidence: 2 |Γ| / √(1 - |Γ|²) = (n - 1/n) sin knt."""
    index = math.sqrt(THIN)
    phase = math.asin(2 * math.tan(math.asin(reflection)) / (index - 1 / index))
    return Layer(phase / (wavenumber(frequency) * index), THIN)


def placed(radome: Layer, spacing: float, guide: RadialGuide) -> Stack:
    """The layers beyond a guide's cover, for a near face `spacing` above the plate."""
    if (gap := round(spacing - total_thickness(guide.cover), 12)) < 0:
        raise Infeasible("the radome lies within the cover: raise radome_spacing")
    return Layer(gap, 1.0), radome


def under(antenna: FullWave, layers: Stack) -> FullWave:
    return replace(antenna, guide=antenna.guide.under(*layers)) if layers else antenna


def best_spacing(bare: FullWave, radome: Layer, frequency: float) -> float:
    """The least spacing beyond a quarter wavelength at which the feed sees least reflection.

    A circular beam returns in the other hand, which the feed does not see, so it gets the spacing
    of most gain. Each trip to the radome multiplies a wave by z = exp(-2jkd), so S11 is a power
    series in z, and 1 / gain is near |1 - cz|². As the beam spreads, each also drifts a little.
    """
    turns, step = np.linspace(0, 1, 1001), 1000 // (TRIALS - 1)
    spacings = total_thickness(bare.guide.cover) + (0.5 + turns) * LIGHT_SPEED / frequency / 2
    trials = (placed(radome, spacing, bare.guide) for spacing in spacings[::step])
    found = [under(bare, layers).solve(frequency) for layers in trials]
    linear = found[0].polarization in ("x", "y")
    faults = np.array([each.s11 if linear else 1 / each.gain() for each in found])
    powers = np.arange(TRIALS - 1) - (0 if linear else TRIALS // 2 - 1)
    terms = np.column_stack([np.exp(-2j * np.pi * np.outer(turns, powers)), turns])
    return float(spacings[np.argmin(np.abs(terms @ np.linalg.solve(terms[::step], faults)))])
