"""Pattern cuts of the waveguide models."""

from typing import Any

import numpy as np

from slotcore.radiation.pattern import Pattern
from slotcore.radiation.polarization import OPPOSITE, component
from workflows.catalogue.common import real
from workflows.model.declare import Dimension

PHI = Dimension("phi", "degree", "Azimuth of the cut, from the guide", values=(0.0, 45.0, 90.0))
THETA = Dimension(
    "theta", "degree", "Angle from broadside", values=tuple(i / 5 for i in range(-450, 451))
)
CUTS = [
    real("co_polar_pattern", "dBi", "Co-polar realised gain", dims=(PHI, THETA), usual=False),
    real("cross_polar_pattern", "dBi", "Cross-polar realised gain", dims=(PHI, THETA), usual=False),
]


def pattern_cuts(pattern: Pattern, radiated: float) -> dict[str, Any]:
    """The values of `CUTS`, for an antenna that radiates this fraction of the incident power."""
    sine, azimuths = np.sin(np.radians(THETA.values or ())), np.radians(PHI.values or ())
    fields = np.stack([pattern.field(sine * np.cos(a), sine * np.sin(a)) for a in azimuths], axis=1)
    hands = (pattern.polarization, OPPOSITE[pattern.polarization])
    return {
        output.name: 10 * np.log10(radiated * np.abs(component(fields, hand)) ** 2 + 1e-30)
        for output, hand in zip(CUTS, hands, strict=True)
    }
