"""The figures of an antenna's pattern: its lobes, its purity and its cuts."""

from collections.abc import Callable, Collection, Sequence
from typing import Protocol, TypeVar

import numpy as np

from slotcore.antennas.response import Response
from slotcore.constants import LIGHT_SPEED, ComplexArray, FloatArray
from slotcore.radiation.fresnel import fresnel_field
from slotcore.radiation.pattern import Pattern
from slotcore.radiation.polarization import OPPOSITE, component
from workflows.catalogue.common import Results, explained, real, with_usual
from workflows.catalogue.costs import Estimator
from workflows.model.declare import Dimension, Output, Stage

PHI = Dimension("phi", "degree", "Azimuth of the cut, from +x", values=(0.0, 45.0, 90.0))
THETA = Dimension(
    "theta", "degree", "Angle from broadside", values=tuple(i / 5 for i in range(-450, 451))
)
LOBES = [
    real(
        "sidelobe_level",
        "dB",
        "Highest co-polar sidelobe; of a fan beam, along the guide; with a mask, beyond its "
        "transition",
        better="lower",
    ),
    real(
        "beamwidth",
        "degree",
        "Half-power beamwidth, the mean along u and v; of a fan beam, along the guide",
    ),
]
PURITY = real("cross_polarization", "dB", "Highest cross-polar lobe, over the beam", better="lower")
CUTS = [
    real("co_polar_pattern", "dBi", "Co-polar realised gain", dims=(PHI, THETA), usual=False),
    real("cross_polar_pattern", "dBi", "Cross-polar realised gain", dims=(PHI, THETA), usual=False),
]


class Beam(Protocol):
    """A pattern that can tell its beam from its sidelobes: a pencil, a fan or a shaped beam."""

    def sidelobe_level(self) -> float: ...
    def beamwidth(self) -> float: ...


OwnBeam = TypeVar("OwnBeam", bound=Beam)


def lobes(beam: Beam) -> Results:
    return explained(
        {"sidelobe_level": beam.sidelobe_level(), "beamwidth": beam.beamwidth()},
        sidelobe_level="there are no sidelobes",
        beamwidth="the beam has no -3 dB points in one plane",
    )


def purity(response: Response) -> dict[str, float]:
    return {"cross_polarization": response.pattern.cross_polarization()}


def pattern_cuts(
    pattern: Pattern, radiated: float, distance: float | None = None
) -> dict[str, FloatArray]:
    """`CUTS`, if this fraction of the input is radiated; far, or at a distance in wavelengths."""
    theta = np.radians(THETA.values or ())

    def field(phi: float) -> ComplexArray:
        if distance is None:
            return pattern.field(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi))
        return fresnel_field(pattern, theta, phi, distance)

    fields = np.stack([field(phi) for phi in np.radians(PHI.values or ())], axis=1)
    hands = pattern.polarization, OPPOSITE[pattern.polarization]
    return {
        output.name: 10 * np.log10(radiated * np.abs(component(fields, hand)) ** 2 + 1e-30)
        for output, hand in zip(CUTS, hands, strict=True)
    }


def far_cuts(response: Response) -> dict[str, FloatArray]:
    return pattern_cuts(response.pattern, response.powers.radiated)


def ranged_cuts(response: Response, pattern_range: float | None) -> dict[str, FloatArray]:
    distance = pattern_range and pattern_range * response.frequency / LIGHT_SPEED
    return pattern_cuts(response.pattern, response.powers.radiated, distance)


def stages(
    estimator: Estimator,
    usual: Collection[str],
    read: Callable[[Beam], Results] | Callable[[Response, OwnBeam], Results] = lobes,
    outputs: Sequence[Output] = LOBES,
    ranged: bool = False,
) -> list[Stage]:
    """A family that reads more from its beam passes its own `read`, and all its `outputs`.

    A `ranged` model has the parameter `pattern_range`.
    """
    cuts = ranged_cuts if ranged else far_cuts
    return [
        Stage(read, with_usual(outputs, usual), name="lobes", seconds=estimator(lambda c: c.lobes)),
        Stage(purity, with_usual([PURITY], usual), seconds=estimator(lambda c: 2 * c.lobes)),
        Stage(cuts, CUTS, name="cuts", seconds=estimator(lambda c: c.cuts)),
    ]
