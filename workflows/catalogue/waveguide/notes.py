"""The stages that check a linear array against what was asked."""

import numpy as np

from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.response import Response
from slotcore.constants import decibels
from slotcore.design.waveguide.planar.lattice import Lattice
from slotcore.design.waveguide.planar.synthesis import wanted_pattern
from slotcore.materials import Losses
from slotcore.radiation.fan_beam import FanBeam
from slotcore.shapes.straight import SlotForm
from workflows.catalogue import costs
from workflows.catalogue.notes import Drawn, Verdict, as_built, drawn_misses, with_loss
from workflows.catalogue.tables.linear import read_layout
from workflows.catalogue.waveguide import assumed
from workflows.catalogue.waveguide.arrays import working_point
from workflows.catalogue.waveguide.grating import on_lattice
from workflows.catalogue.waveguide.linear_outputs import LinearDesign
from workflows.model.declare import Check, InputFile, Stage

LEVELLED = ("chebyshev", "taylor", "taylor_one_parameter")
ROOTS = "amplitude mapping radiates the roots of the weights. Set conductance_mapping: power"
UNCOUPLED = "closed_form leaves out the slots' coupling and detuning. Set method: elliott"
OFFSETS = "the slots do not radiate quite as their weights. Raise taper_level a little"


def drawn(
    design: LinearDesign,
    taper: str,
    taper_level: float,
    weights: InputFile | None,
    method: str,
    conductance_mapping: str,
    slot_length: float | None,
) -> Drawn:
    if design.weights is None:
        return Drawn(Verdict(), *working_point(design.array, design.frequency, ()), designed=False)
    response = design.array.solve(design.frequency)
    ideal = _ideal(design, taper_level if taper in LEVELLED and weights is None else None)
    uncoupled = UNCOUPLED + "; leave out slot_length" * bool(slot_length)
    cause = uncoupled if method == "closed_form" else OFFSETS
    cause = ROOTS if conductance_mapping == "amplitude" else cause
    verdict = ideal.then(FanBeam(response.pattern).sidelobe_level(), cause)
    return Drawn(verdict, design.frequency, decibels(response.gain()))


def _ideal(design: LinearDesign, asked: float | None) -> Verdict:
    guide, frequency, weights = design.array.guide, design.frequency, np.array([design.weights])

    def level(lattice: Lattice) -> float:
        return FanBeam(wanted_pattern(lattice, weights + 0j, frequency)).sidelobe_level()

    line = Lattice(weights > 0, guide.guide_wavelength(frequency) / 2, guide.width)
    return on_lattice(level, line, guide, frequency, asked)


def misses(
    drawn: Drawn,
    antenna: LinearArray,
    response: Response,
    sidelobe_level: float,
    guide_height_error: float,
    permittivity_error: float,
    slot_length_error: float,
    losses: Losses,
) -> list[str]:
    def built_gain() -> float:
        return decibels(antenna.solve(drawn.frequency).gain())

    errors = as_built(guide_height_error, permittivity_error, slot_length_error)
    errors += with_loss(losses)
    at = response.frequency
    far = drawn.far_notes(at, decibels(response.gain()), built_gain if errors else None)
    return far or drawn.goal_notes(at, sidelobe_level, errors)


def table_width(
    guide: RectangularGuide, form: SlotForm, slot_width: float | None, layout: InputFile | None
) -> str | None:
    if layout is None:
        return assumed.board_width(guide, form, slot_width)
    return assumed.assumed_width(form, slot_width, read_layout(layout).widths is None)


DRAWN = Stage(drawn, seconds=costs.linear_array(lambda c: c.drawn.seconds))
CHECKS = [
    Check(misses, seconds=5e-5),
    Check(drawn_misses, seconds=5e-6, unless="misses"),
    assumed.WALL,
    Check(table_width, seconds=2e-4),
]
