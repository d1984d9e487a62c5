"""The stages that read a linear array's `design` and solve its `antenna`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.response import Response
from slotcore.constants import LIGHT_SPEED, FloatArray, decibels
from slotcore.design.waveguide.closed_form import rectangular_length, uniform_offset
from slotcore.numerics.gain_band import find_band
from slotcore.numerics.matched_band import matched_band
from slotcore.radiation.fan_beam import FanBeam
from workflows.catalogue import common
from workflows.catalogue.common import explained, real
from workflows.catalogue.waveguide.parameters import RADIATED
from workflows.catalogue.waveguide.patterns import CUTS, pattern_cuts
from workflows.model.declare import Dimension, Output, Stage

SLOT = Dimension("slot", meaning="Slot number, in the order the wave meets them")


@dataclass(frozen=True)
class Design:
    """An array as drawn. One from a slot table has no weights or conductances."""

    array: LinearArray
    frequency: float  # searches over frequency start here
    feed_distance: float  # from the guide's open end to the first slot's centre
    weights: FloatArray | None = None
    conductances: FloatArray | None = None


def plate(design: Design) -> dict[str, Any]:
    slots = design.array.slots
    return {
        "slot_offsets": slots.y,
        "slot_lengths": slots.length,
        "slot_positions": slots.x,
        "slot_widths": slots.width,
        "short_position": design.array.short,
        "total_length": design.feed_distance + design.array.short,
    }


def worksheet(design: Design, design_frequency: float) -> dict[str, Any]:
    guide, count = design.array.guide, len(design.array.slots)
    unknown, (low, high) = np.full(count, np.nan), guide.band
    guided = low < design_frequency < high  # a slot table need not suit the design frequency
    values: dict[str, Any] = {
        "wavelength": LIGHT_SPEED / design_frequency,
        "guide_wavelength": guide.guide_wavelength(design_frequency) if guided else np.nan,
        "rectangular_length": rectangular_length(design_frequency),
        "uniform_offset": uniform_offset(guide, count, design_frequency) if guided else np.nan,
        "slot_weights": unknown if design.weights is None else design.weights,
        "slot_conductances": unknown if design.conductances is None else design.conductances,
    }
    unguided = "design_frequency is outside the guide's single-mode range: set one within it"
    return explained(
        values,
        guide_wavelength=unguided,
        uniform_offset="so few equal slots cannot match the guide" if guided else unguided,
    )


def _step(design: Design, share: float) -> float:
    """A step in frequency, which shrinks with the array's length as its bandwidth does."""
    return design.frequency * share / max(len(design.array.slots), 6)


def match(design: Design, antenna: LinearArray) -> dict[str, Any]:
    return match_values(lambda f: antenna.solve(f).s11, design.frequency, _step(design, 0.06))


def match_values(
    reflection: Callable[[float], complex], start: float, step: float
) -> dict[str, Any]:
    """The values of `MATCH`."""
    lower, upper = matched_band(reflection, start, step)
    return explained(
        {"bandwidth": upper - lower, "lower_frequency": lower, "upper_frequency": upper},
        "no band of S11 below -10 dB lies nearby, within the single-mode range",
    )


def band(design: Design, antenna: LinearArray) -> dict[str, Any]:
    return band_values(lambda f: antenna.solve(f).gain(), design.frequency, _step(design, 0.15))


def band_values(gain: Callable[[float], float], start: float, step: float) -> dict[str, Any]:
    """The values of `BAND`, from the gain as a ratio."""
    found = find_band(lambda f: decibels(gain(f)), start, step)
    values = {
        "peak_gain": found.peak_gain,
        "peak_frequency": found.peak_frequency,
        "gain_bandwidth": found.width,
    }
    return explained(values, "the band runs past the guide's single-mode range")


def response(antenna: LinearArray, frequency: float) -> Response:
    return antenna.solve(frequency)


def power(response: Response) -> dict[str, Any]:
    return {
        "gain": decibels(response.gain()),
        "directivity": decibels(response.pattern.directivity()),
        "s11": response.s11,
        "radiated_fraction": response.powers.radiated,
        "slot_voltages": response.centre_voltages,
    }


def lobes(response: Response) -> dict[str, Any]:
    beam = FanBeam(response.pattern)
    values = {"sidelobe_level": beam.sidelobe_level(), "beamwidth": beam.beamwidth()}
    return explained(
        values, sidelobe_level="there is one lobe", beamwidth="the beam has no -3 dB points"
    )


def all_lobes(response: Response) -> dict[str, Any]:
    level = FanBeam(response.pattern).off_plane_level()
    return explained({"off_plane_level": level}, off_plane_level="there is one lobe")


def cuts(response: Response) -> dict[str, Any]:
    return pattern_cuts(response.pattern, response.powers.radiated)


def solves(count: float) -> Callable[[int | None], float]:
    """Rough time for some solves of the whole array."""
    return lambda slot_count: count * (0.008 + 6e-5 * (slot_count or 10) ** 2)


PLATE = [
    real("slot_offsets", "m", "From the centre line, towards +y", dims=(SLOT,)),
    real("slot_lengths", "m", "From tip to tip, as drawn", dims=(SLOT,)),
    real("slot_positions", "m", "Along the guide, from the first slot", dims=(SLOT,), usual=False),
    real("slot_widths", "m", "Slot widths", dims=(SLOT,), usual=False),
    real("short_position", "m", "Along the guide, from the first slot", usual=False),
    real("total_length", "m", "Length of guide from the feed to the short", usual=False),
]
WORKSHEET = [
    real("wavelength", "m", "In free space, at the design frequency", usual=False),
    real("guide_wavelength", "m", "In the guide, at the design frequency", usual=False),
    real(
        "rectangular_length", "m", "First guess at a slot's length, 0.49 wavelengths", usual=False
    ),
    real("uniform_offset", "m", "Offset of as many equal slots, in closed form", usual=False),
    real("slot_weights", "", "Taper coefficients", dims=(SLOT,), usual=False),
    real("slot_conductances", "", "Conductances designed for", dims=(SLOT,), usual=False),
]
MATCH = [
    real("bandwidth", "Hz", "Span of the band in which S11 is below -10 dB", better="higher"),
    real("lower_frequency", "Hz", "Lower edge of that band", usual=False),
    real("upper_frequency", "Hz", "Upper edge of that band", usual=False),
]
BAND = [
    real("peak_gain", "dBi", "Highest gain over frequency", better="higher", usual=False),
    real("peak_frequency", "Hz", "Frequency of the highest gain", usual=False),
    real("gain_bandwidth", "Hz", "Span within 3 dB of the peak gain", better="higher", usual=False),
]
POWER = [
    common.GAIN,
    common.DIRECTIVITY,
    common.S11,
    RADIATED,
    Output(
        "slot_voltages",
        "V",
        "Across each slot's centre, rms, for 1 W incident",
        kind=complex,
        dims=(SLOT,),
        usual=False,
    ),
]
LOBES = [
    replace(common.SIDELOBE_LEVEL, meaning="Highest sidelobe in the plane along the guide"),
    replace(common.BEAMWIDTH, meaning="Half-power beamwidth in the plane along the guide"),
]
OFF_PLANE = real("off_plane_level", "dB", "Highest sidelobe in any plane", usual=False)
STAGES = [
    Stage(plate, PLATE, seconds=1e-5),
    Stage(worksheet, WORKSHEET, seconds=1e-4),
    Stage(match, MATCH, seconds=solves(20)),
    Stage(band, BAND, seconds=solves(15)),
    Stage(response, seconds=solves(1)),
    Stage(power, POWER, seconds=solves(0.1)),
    Stage(lobes, LOBES, seconds=solves(0.5)),
    Stage(all_lobes, [OFF_PLANE], seconds=solves(1)),
    Stage(cuts, CUTS, seconds=solves(2)),
]
