"""The stages that a linear array ends with: its own outputs, and the common figures."""

from dataclasses import dataclass

import numpy as np

from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.response import Response
from slotcore.constants import LIGHT_SPEED, FloatArray
from slotcore.design.waveguide.closed_form import rectangular_length, uniform_offset
from slotcore.radiation.fan_beam import FanBeam
from workflows.catalogue import costs
from workflows.catalogue.common import SLOT, Results, explained, real
from workflows.catalogue.figures import bands, pattern, power
from workflows.catalogue.figures.bands import BandSearch
from workflows.catalogue.waveguide import arrays
from workflows.model.declare import Stage


@dataclass(frozen=True)
class LinearDesign:
    """An array as drawn. One from a slot table has no weights or conductances."""

    array: LinearArray
    frequency: float  # searches over frequency start here
    feed_distance: float  # from the guide's open end to the first slot's centre
    weights: FloatArray | None = None
    conductances: FloatArray | None = None


def plate(design: LinearDesign) -> Results:
    slots = design.array.slots
    return {
        "slot_offsets": slots.y,
        "slot_lengths": slots.length,
        "slot_positions": slots.x,
        "slot_widths": slots.width,
        "slot_angles": np.degrees(slots.angle) % 180,
        "short_position": design.array.short,
        "total_length": design.feed_distance + design.array.short,
    }


def worksheet(design: LinearDesign, design_frequency: float) -> Results:
    guide, count = design.array.guide, len(design.array.slots)
    unknown, (low, high) = np.full(count, np.nan), guide.band
    guided = low < design_frequency < high  # a slot table need not suit the design frequency
    sizes = {
        "wavelength": LIGHT_SPEED / design_frequency,
        "guide_wavelength": guide.guide_wavelength(design_frequency) if guided else np.nan,
        "rectangular_length": rectangular_length(design_frequency),
        "uniform_offset": uniform_offset(guide, count, design_frequency) if guided else np.nan,
    }
    by_slot: Results = {
        "slot_weights": unknown if design.weights is None else design.weights,
        "slot_conductances": unknown if design.conductances is None else design.conductances,
    }
    unguided = "design_frequency is outside the guide's single-mode range: set one within it"
    return by_slot | explained(
        sizes,
        guide_wavelength=unguided,
        uniform_offset="so few equal slots cannot match the guide" if guided else unguided,
    )


def band_search(design: LinearDesign) -> BandSearch:
    """The steps shrink with the array's length, as its bands do."""
    count = max(len(design.array.slots), 6)
    return arrays.ResonantSearch(
        design.frequency, design.frequency * 0.15 / count, design.frequency * 0.06 / count
    )


def line_power(response: Response) -> Results:
    return power.power(response) | arrays.voltages(response)


def beam(response: Response) -> FanBeam:
    return FanBeam(response.pattern)


def all_lobes(beam: FanBeam) -> Results:
    return explained({"off_plane_level": beam.off_plane_level()}, "there are no sidelobes")


PLATE = [
    real("slot_offsets", "m", "From the centre line, towards +y", dims=(SLOT,)),
    real("slot_lengths", "m", "From tip to tip, as drawn", dims=(SLOT,)),
    real("slot_positions", "m", "Along the guide, from the first slot", dims=(SLOT,), usual=False),
    real("slot_widths", "m", "Slot widths", dims=(SLOT,), usual=False),
    real("slot_angles", "degree", "Long axes, from +x towards +y", dims=(SLOT,), usual=False),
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
# A line of slots has no area, and so no efficiency.
POWER = [*(o for o in power.POWER if o is not power.EFFICIENCY), arrays.voltage_output(SLOT)]
OFF_PLANE = real("off_plane_level", "dB", "Highest sidelobe in any plane", usual=False)
STAGES = [
    Stage(plate, PLATE, seconds=1e-5),
    Stage(worksheet, WORKSHEET, seconds=1e-4),
    Stage(band_search, seconds=2e-6),
    *bands.stages(costs.linear_array, arrays.USUAL, bandwidth=bands.MATCH_BANDWIDTH),
    *power.stages(costs.linear_array, arrays.USUAL, line_power, POWER),
    Stage(beam, seconds=1e-6),
    *pattern.stages(costs.linear_array, arrays.USUAL),
    Stage(all_lobes, [OFF_PLANE], seconds=costs.linear_array(lambda c: 2 * c.lobes)),
]
