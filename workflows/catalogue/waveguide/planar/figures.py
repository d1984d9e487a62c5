"""The stages that read a planar array's `design` and solve its `antenna`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotcore.antennas.planar_array import PlanarArray
from slotcore.antennas.response import Response
from slotcore.constants import ComplexArray, decibels
from slotcore.design.waveguide.planar.design import Designed, named
from slotcore.design.waveguide.planar.feeding import Feeding
from slotcore.design.waveguide.planar.lattice import Lattice
from slotcore.design.waveguide.planar.synthesis import Synthesis, wanted_pattern
from slotcore.numerics.matched_band import MATCHED
from slotcore.radiation import mask
from slotcore.radiation.mask import Mask
from slotcore.radiation.pattern import Pattern
from workflows.catalogue.common import explained
from workflows.catalogue.waveguide.figures import BAND, band_values, match_values
from workflows.catalogue.waveguide.patterns import CUTS, pattern_cuts
from workflows.catalogue.waveguide.planar import outputs
from workflows.catalogue.waveguide.planar.cost import MEMORY, solves
from workflows.model.declare import Stage

NO_DESIGN = "a slot table has no wanted excitation"


@dataclass(frozen=True)
class Aim:
    """An excitation [row, column], and the synthesis that found it, if one did."""

    lattice: Lattice
    excitation: ComplexArray
    synthesis: Synthesis | None = None

    def pattern(self, frequency: float) -> Pattern:
        return wanted_pattern(self.lattice, self.excitation, frequency)


@dataclass(frozen=True)
class Design:
    """An array as drawn. One from a slot table has only the first two fields."""

    array: PlanarArray
    frequency: float  # searches over frequency start here
    aim: Aim | None = None
    feeding: Feeding | None = None
    found: Designed | None = None


def plate(design: Design) -> dict[str, Any]:
    slots, couplers = design.array.slots, design.array.layers[1].slots
    return {
        "slot_count": len(slots),
        "slot_offsets": design.array.layers[0].top.y,
        "slot_lengths": slots.length,
        "slot_x": slots.x,
        "slot_y": slots.y,
        "coupling_angles": np.degrees(couplers.angle) % 180 - 90,
        "coupling_lengths": couplers.length,
        "port_drive": design.array.drive,
    }


def report(design: Design) -> dict[str, Any]:
    aim, feeding, found = design.aim, design.feeding, design.found
    if not (aim and feeding and found):
        blank = True, 0, np.nan, "", np.full(len(design.array.slots), np.nan, complex)
        values: dict[str, Any] = {
            output.name: v for output, v in zip(outputs.REPORT, blank, strict=True)
        }
        return values
    return {
        "converged": found.converged,
        "design_iterations": found.iterations,
        "excitation_error": float(found.errors.max()),
        "unrealised_slots": named(feeding, found.errors, found.unrealised),
        "slot_excitations": aim.excitation[aim.lattice.present],
    }


def wanted(aim: Aim | None, beam_mask: Mask | None, design_frequency: float) -> dict[str, Any]:
    fit = mask.fit(aim.pattern(design_frequency), beam_mask) if aim else mask.Fit(*[np.nan] * 3)
    values = {"wanted_ripple": fit.ripple, "wanted_sidelobe_level": fit.sidelobe_level}
    if aim is None:
        return explained(values, NO_DESIGN)
    return explained(values, "there are no sidelobes", wanted_ripple="there is no mask")


def _size(antenna: PlanarArray) -> float:
    """Slots in the longest guide and in the longest feed, by which the band narrows."""
    return float(sum(np.bincount(layer.owner).max() for layer in antenna.layers[:2]))


def band_step(design: Design, antenna: PlanarArray) -> float:
    """A fraction of the matched band [Hz], from how fast the reflections move."""
    here, there = (antenna.solve(design.frequency * f).reflections for f in (1, 1 + 1e-4))
    moved = max(float(np.nanmax(np.abs(there - here))), 1e-9)
    return design.frequency * min(0.4 * MATCHED * 1e-4 / moved, 0.06 / _size(antenna))


def match(design: Design, antenna: PlanarArray) -> dict[str, Any]:
    def worst(frequency: float) -> float:
        return np.nanmax(np.abs(antenna.solve(frequency).reflections))

    return match_values(worst, design.frequency, band_step(design, antenna))


def aimed(response: Response, beam_mask: Mask | None) -> Pattern:
    """The pattern, with the direction in which its gain is read."""
    return replace(response.pattern, beam=mask.beam_direction(beam_mask))


def band(design: Design, antenna: PlanarArray, beam_mask: Mask | None) -> dict[str, Any]:
    def gain(frequency: float) -> float:
        found = antenna.solve(frequency)
        return found.powers.radiated * aimed(found, beam_mask).directivity()

    return band_values(gain, design.frequency, 2 * band_step(design, antenna))


def response(antenna: PlanarArray, frequency: float) -> Response:
    return antenna.solve(frequency)


def power(response: Response, beam_mask: Mask | None) -> dict[str, Any]:
    directivity, reflections = aimed(response, beam_mask).directivity(), response.reflections
    with np.errstate(invalid="ignore"):  # a port that is not driven has none
        impedances = (1 + reflections) / (1 - reflections)
    return {
        "gain": decibels(response.powers.radiated * directivity),
        "directivity": decibels(directivity),
        "s11": response.s11,
        "port_s11": reflections,
        "port_impedance": impedances,
        "s_matrix": response.scattering,
        "radiated_fraction": response.pattern.watts(response.frequency),
        "slot_voltages": response.centre_voltages,
    }


def lobes(response: Response, beam_mask: Mask | None) -> dict[str, Any]:
    pattern = response.pattern
    fit, share = mask.fit(pattern, beam_mask), pattern.lobes[0].intensity / pattern.radiated_power
    values = {
        "sidelobe_level": fit.sidelobe_level,
        "beamwidth": pattern.beamwidth(),
        "ripple": fit.ripple,
        "mask_margin": fit.margin,
        "maximum_gain": decibels(4 * np.pi * share * response.powers.radiated),
    }
    return explained(
        values,
        sidelobe_level="there are no sidelobes",
        beamwidth="the beam has no -3 dB points in one plane",
        mask_margin="there is no mask",
    )


def departure(design: Design, response: Response, beam_mask: Mask | None) -> dict[str, Any]:
    error = np.nan
    if design.aim:
        error = mask.pattern_error(
            response.pattern, design.aim.pattern(design.frequency), beam_mask
        )
    return explained({"pattern_error": error}, pattern_error=NO_DESIGN)


def cuts(response: Response) -> dict[str, Any]:
    return pattern_cuts(response.pattern, response.powers.radiated)


def uv_map(response: Response) -> dict[str, Any]:
    line, pattern = np.array(outputs.COSINES), response.pattern
    points = line[:, None] + 1j * line
    scale = decibels(4 * np.pi * response.powers.radiated / pattern.radiated_power)
    levels = mask.levels(pattern, points.ravel()).reshape(points.shape) + scale
    return {"uv_pattern": np.where(np.abs(points) <= 1, levels, np.nan)}


STAGES = [
    Stage(plate, outputs.PLATE, seconds=1e-4),
    Stage(report, outputs.REPORT, seconds=1e-4),
    Stage(wanted, outputs.WANTED, seconds=0.05),
    Stage(match, outputs.MATCH, seconds=solves(18), memory=MEMORY),
    Stage(band, BAND, seconds=solves(15), memory=MEMORY),
    Stage(response, seconds=solves(1), memory=MEMORY),
    Stage(power, outputs.POWER, seconds=solves(0.05)),
    Stage(lobes, outputs.LOBES, seconds=solves(0.3)),
    Stage(departure, [outputs.ERROR], seconds=solves(0.5)),
    Stage(cuts, CUTS, seconds=solves(1)),
    Stage(uv_map, [outputs.MAP], seconds=solves(0.2)),
]
