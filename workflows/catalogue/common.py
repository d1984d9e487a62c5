"""Parameters and outputs that mean the same in every antenna family."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workflows.model.declare import Output, Parameter

DESIGN_FREQUENCY = Parameter("design_frequency", "Hz", "Frequency designed for", low=1e8, high=3e11)
FREQUENCY = Parameter(
    "frequency",
    "Hz",
    "Frequency of the analysis",
    low=1e8,
    high=3e11,
    default_from="design_frequency",
)
PERMITTIVITY = Parameter("permittivity", "", "Relative permittivity in the guide", low=1, high=12)
WALL_THICKNESS = Parameter(
    "wall_thickness", "m", "Thickness of the slotted wall", default=0.0, low=0, high=0.02
)
SLOT_WIDTH = Parameter("slot_width", "m", "Slot width", low=1e-5, high=0.05)
SLOT_LENGTH = Parameter("slot_length", "m", "Slot length", low=1e-4, high=0.5)
GUIDE_HEIGHT = Parameter("guide_height", "m", "Inner height of the guide", low=1e-4, high=0.3)
SLOT_MODEL = Parameter(
    "slot_model",
    meaning="Voltage along a slot: five functions, or Takada's one",
    default="converged",
    choices=("converged", "sinusoid"),
)
AS_BUILT = (
    Parameter("permittivity_error", "", "As built minus designed", default=0.0, low=-1, high=1),
    Parameter(
        "guide_height_error", "m", "As built minus designed", default=0.0, low=-2e-3, high=2e-3
    ),
    Parameter("slot_length_error", "m", "As cut minus drawn", default=0.0, low=-2e-3, high=2e-3),
)


def real(name: str, unit: str, meaning: str, **options: Any) -> Output:
    """An output that is a real number, and NaN where there is none."""
    return Output(name, unit, meaning, kind=float, **options)


GAIN = real("gain", "dBi", "Co-polar realised gain along the design beam", better="higher")
DIRECTIVITY = real("directivity", "dBi", "Co-polar directivity along the design beam")
SIDELOBE_LEVEL = real("sidelobe_level", "dB", "Highest co-polar sidelobe", better="lower")
BEAMWIDTH = real("beamwidth", "degree", "Half-power beamwidth")
S11 = Output("s11", "", "Reflection coefficient", kind=complex)
S21 = Output("s21", "", "Transmission coefficient", kind=complex)


def with_defaults(parameters: list[Parameter], **defaults: Any) -> list[Parameter]:
    """The parameters, with one model's defaults."""
    return [replace(p, default=defaults.get(p.name, p.default)) for p in parameters]


def explained(values: Mapping[str, Any], why: str = "", **reasons: str) -> dict[str, Any]:
    """The values, with a reason for each that is NaN: its own in `reasons`, or else `why`."""
    known = {name: reasons.get(name, why) for name in values}
    notes = {n: f"{n}: {text}" for n, text in known.items() if text and math.isnan(values[n])}
    return {**values, "reason": notes}
