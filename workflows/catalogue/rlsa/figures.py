"""The stages that every radial line antenna ends with.

They take a `design` (with `slots`, `frequency` and `diameter`) and an `antenna` that solves it.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, Protocol

import numpy as np

from slotcore.antennas.response import Antenna, Response
from slotcore.constants import LIGHT_SPEED, ComplexArray, decibels
from slotcore.numerics.gain_band import find_band
from slotcore.radiation.field import asymmetry, polar_field
from slotcore.radiation.fresnel import fresnel_field
from slotcore.radiation.polarization import OPPOSITE, component
from slotcore.shapes.slots import Slots
from workflows.catalogue import common
from workflows.catalogue.common import explained, real
from workflows.catalogue.costs import Cost
from workflows.model.declare import Dimension, Output, Stage

SLOT = Dimension("slot", meaning="Slot number, in the order the wave meets them")
PHI = Dimension("phi", "degree", "Azimuth of the cut", values=(0.0, 45.0, 90.0))
THETA = Dimension(
    "theta", "degree", "Angle from broadside", values=tuple(i / 5 for i in range(-450, 451))
)
RADIUS = Dimension(
    "aperture_radius", "", "Radius over that of the rim", values=tuple(i / 50 for i in range(51))
)
AZIMUTH = Dimension(
    "aperture_azimuth", "degree", "From +x towards +y", values=tuple(map(float, range(0, 360, 4)))
)


class Design(Protocol):
    @property
    def slots(self) -> Slots: ...
    @property
    def frequency(self) -> float: ...
    @property
    def diameter(self) -> float: ...


def plate(design: Design) -> dict[str, Any]:
    slots = design.slots
    return {
        "slot_count": len(slots),
        "longest_slot": slots.length.max(),
        "slot_x": slots.x,
        "slot_y": slots.y,
        "slot_lengths": slots.length,
        "slot_angles": np.degrees(slots.angle) % 180,
    }


def band(design: Design, antenna: Antenna) -> dict[str, Any]:
    # The long-line effect alone gives a bandwidth of about 1.4 c / diameter.
    step = min(0.25 * LIGHT_SPEED / design.diameter, 0.025 * design.frequency)
    found = find_band(lambda f: decibels(antenna.solve(f).gain()), design.frequency, step)
    values = {
        "peak_gain": found.peak_gain,
        "peak_frequency": found.peak_frequency,
        "bandwidth": found.width,
    }
    return explained(values, "the band runs past the guide's single-mode range")


def response(antenna: Antenna, frequency: float) -> Response:
    return antenna.solve(frequency)


def power(design: Design, response: Response) -> dict[str, Any]:
    return {
        "gain": decibels(response.gain()),
        "directivity": decibels(response.pattern.directivity()),
        "efficiency": response.efficiency(design.diameter),
        "termination_loss": response.powers.termination,
        "reflection_loss": response.powers.reflected,
        "dielectric_loss": response.powers.dielectric,
        "axial_ratio": response.pattern.axial_ratio(),
        "s11": response.s11,
    }


def lobes(response: Response) -> dict[str, Any]:
    pattern = response.pattern
    values = {"sidelobe_level": pattern.sidelobe_level(), "beamwidth": pattern.beamwidth()}
    return explained(
        values, sidelobe_level="there is one lobe", beamwidth="the beam has no -3 dB points"
    )


def purity(response: Response) -> dict[str, Any]:
    return {"cross_polarization": response.pattern.cross_polarization()}


def cuts(response: Response, pattern_range: float | None) -> dict[str, Any]:
    theta, pattern = np.radians(THETA.values or ()), response.pattern

    def field(phi: float) -> ComplexArray:
        if pattern_range is None:
            return pattern.field(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi))
        return fresnel_field(pattern, theta, phi, pattern_range * response.frequency / LIGHT_SPEED)

    fields = np.stack([field(phi) for phi in np.radians(PHI.values or ())], axis=1)
    hands = {"co": response.polarization, "cross": OPPOSITE[response.polarization]}
    gains = {
        k: response.powers.radiated * np.abs(component(fields, h)) ** 2 for k, h in hands.items()
    }
    return {f"{name}_polar_pattern": 10 * np.log10(gain + 1e-30) for name, gain in gains.items()}


def aperture(design: Design, response: Response) -> dict[str, Any]:
    radius = np.array(RADIUS.values) * design.diameter / 2 * response.frequency / LIGHT_SPEED
    field = polar_field(response.pattern, radius, np.radians(AZIMUTH.values or ()))
    return {"aperture_field": field, "asymmetry": asymmetry(field, radius)}


PLATE = [
    real("slot_count", "", "Number of slots"),
    real("longest_slot", "m", "Length of the longest slot, as drawn", usual=False),
    real("slot_x", "m", "Slot centres, seen from the radiating side", dims=(SLOT,), usual=False),
    real("slot_y", "m", "Slot centres, seen from the radiating side", dims=(SLOT,), usual=False),
    real("slot_lengths", "m", "Slot lengths, as drawn", dims=(SLOT,), usual=False),
    real("slot_angles", "degree", "Long axes, from +x towards +y", dims=(SLOT,), usual=False),
]
BAND = [
    real("peak_gain", "dBi", "Highest gain over frequency", better="higher"),
    real("peak_frequency", "Hz", "Frequency of the highest gain"),
    real("bandwidth", "Hz", "Span within 3 dB of the peak gain", better="higher"),
]
POWER = [
    common.GAIN,
    common.DIRECTIVITY,
    real("efficiency", "", "Gain over that of a uniform disc of the diameter"),
    real("termination_loss", "", "Power that passes all the slots"),
    real("reflection_loss", "", "Power sent back and lost to the feed side", usual=False),
    real("dielectric_loss", "", "Power lost in the dielectric", usual=False),
    real("axial_ratio", "dB", "Axial ratio along the design beam"),
    common.S11,
]
PURITY = real("cross_polarization", "dB", "Highest cross-polar lobe, over the beam", better="lower")
CUTS = [
    real("co_polar_pattern", "dBi", "Co-polar realised gain", dims=(PHI, THETA), usual=False),
    real("cross_polar_pattern", "dBi", "Cross-polar realised gain", dims=(PHI, THETA), usual=False),
]
APERTURE = [
    Output(
        "aperture_field",
        "",
        "Co-polar field, smoothed over the slots; unit rms and zero mean phase",
        kind=complex,
        dims=(RADIUS, AZIMUTH),
        usual=False,
    ),
    real("asymmetry", "", "Rms departure of that field from rotational symmetry", usual=False),
]


def circuit_cost(diameter: float, design_frequency: float) -> Cost:
    """Rough time for one frequency of the circuit analysis."""
    return Cost(6e-4 + 1.5e-6 * (diameter * design_frequency / LIGHT_SPEED) ** 2)


def seconds(cost: Callable[..., Cost], solves: float) -> Callable[..., float]:
    """A stage's time estimate, as a function of the same parameters as `cost`."""
    return wraps(cost)(lambda **values: solves * cost(**values).seconds)


def memory(cost: Callable[..., Cost]) -> Callable[..., float]:
    """A stage's memory estimate, as a function of the same parameters as `cost`."""
    return wraps(cost)(lambda **values: cost(**values).memory)


def based_on(cost: Callable[..., Cost], estimate: Callable[..., Cost]) -> Callable[..., Cost]:
    """`estimate`, which passes its `**values` on to `cost`, with the arguments of both named."""
    own = [p for p in inspect.signature(estimate).parameters.values() if p.kind != p.VAR_KEYWORD]
    others = inspect.signature(cost).parameters.values()
    vars(estimate)["__signature__"] = inspect.Signature([*own, *others])
    return estimate


def refining(design: Callable[..., Design], cost: Callable[..., Cost]) -> Stage:
    """The stage that corrects a draft in `refine` rounds, each of which is a full-wave solve."""

    def rounds(refine: int, **values: Any) -> Cost:
        one = cost(**values | {"analysis": "full_wave"})
        return Cost((refine + 1) * one.seconds, one.memory) if refine else Cost(1e-6)

    estimate = based_on(cost, rounds)
    return Stage(design, seconds=seconds(estimate, 1), memory=memory(estimate))


def stages(cost: Callable[..., Cost], usual_band: bool = True, linear: bool = False) -> list[Stage]:
    """The stages after `antenna`. `cost` estimates one solve from some of the parameters."""
    band_outputs = [replace(output, usual=usual_band) for output in BAND]
    return [
        Stage(plate, PLATE, seconds=1e-4),
        Stage(band, band_outputs, seconds=seconds(cost, 20), memory=memory(cost)),
        Stage(response, seconds=seconds(cost, 1), memory=memory(cost)),
        Stage(power, POWER, seconds=seconds(circuit_cost, 1)),
        Stage(lobes, [common.SIDELOBE_LEVEL, common.BEAMWIDTH], seconds=seconds(circuit_cost, 1)),
        Stage(purity, [replace(PURITY, usual=linear)], seconds=seconds(circuit_cost, 2)),
        Stage(cuts, CUTS, seconds=seconds(circuit_cost, 240)),
        Stage(aperture, APERTURE, seconds=0.02),
    ]
