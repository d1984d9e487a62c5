"""The stages that put a radome over a `bare` antenna."""

import math

from slotcore.antennas.radome import Covered, Radome, Sheet, Slab, best_spacing
from slotcore.antennas.response import Antenna
from workflows.catalogue import costs
from workflows.catalogue.common import Results, explained, real
from workflows.model.declare import Parameter, Stage


def radome(
    radome_thickness: float, radome_permittivity: float, radome_reflection: float | None
) -> Radome | None:
    if radome_reflection is not None:
        return Sheet(10 ** (-radome_reflection / 20))
    return Slab(radome_thickness, radome_permittivity) if radome_thickness else None


def antenna(
    bare: Antenna, radome: Radome | None, radome_spacing: float | None, design_frequency: float
) -> Antenna:
    if radome is None:
        return bare
    if radome_spacing is None:
        radome_spacing = best_spacing(bare.solve(design_frequency), radome)
    return Covered(bare, radome, radome_spacing)


def spacer(bare: Antenna, radome: Radome | None, design_frequency: float) -> Results:
    best = best_spacing(bare.solve(design_frequency), radome) if radome else math.nan
    return explained({"best_radome_spacing": best}, best_radome_spacing="there is no radome")


def check(given: set[str]) -> None:
    """Refuse a radome that is described twice, or not at all."""
    slab = given & {"radome_thickness", "radome_permittivity"}
    if slab and "radome_reflection" in given:
        raise ValueError(f"give the radome as radome_reflection or by {min(slab)}, not both")
    lone = given & {"radome_spacing", "radome_permittivity"}
    if lone and not given & {"radome_thickness", "radome_reflection"}:
        raise ValueError(f"{min(lone)} needs a radome: give radome_thickness or radome_reflection")


PARAMETERS = [
    Parameter("radome_thickness", "m", "Of a flat radome; 0 is none", default=0.0, low=0, high=0.1),
    Parameter("radome_permittivity", "", "Of the radome", default=3.5, low=1, high=12),
    Parameter(
        "radome_reflection",
        "dB",
        "A thin radome's |Γ| below 1, in place of its thickness and permittivity",
        default=None,
        low=6.1,
        high=100,
        unsigned=True,
    ),
    Parameter(
        "radome_spacing",
        "m",
        "From the plate to the radome; default: best_radome_spacing",
        default=None,
        low=0,
        high=0.5,
    ),
]
BEST = real(
    "best_radome_spacing",
    "m",
    "Spacing at which the antenna, as built, reflects least at design_frequency",
    usual=False,
)
TUNING = costs.declared(costs.radial_design, lambda c: c.radome)
STAGES = [Stage(radome, seconds=1e-6), Stage(spacer, [BEST], **TUNING), Stage(antenna, **TUNING)]
