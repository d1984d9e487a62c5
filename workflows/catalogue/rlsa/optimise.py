"""The stages that turn a `recipe` into a `design`, by optimising every slot if that is asked."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np

from slotcore.antennas.interpolated import DIRECT, Interpolated
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.design.rlsa.linear.layout import RingDesign
from slotcore.design.rlsa.optimiser.search import optimised
from slotcore.design.rlsa.optimiser.specification import Specification
from slotcore.design.rlsa.spiral import SpiralDesign
from slotcore.design.rlsa.tilt import Beam
from slotcore.errors import Infeasible
from slotcore.ports.cylindrical import Feed
from slotcore.radiation.mask import beam_direction
from slotcore.shapes.slots import Slots
from workflows.catalogue import costs
from workflows.catalogue.tables.radial import COLUMNS, slot_table, slots_of
from workflows.model.declare import Kept, Parameter, Stage
from workflows.model.progress import tell

OPTIMIZE = Parameter(
    "optimize",
    "",
    "Most evaluations in optimising every slot against the full wave; 0 keeps the recipe's",
    default=0,
    low=0,
    high=10_000,
    kind=int,
)


class KeptPlate(TypedDict):
    """An optimised plate, as a store keeps it."""

    table: dict[str, list[float]]  # the columns of its slot table
    beam: list[float]


@dataclass(frozen=True)
class Optimised:
    """A design whose slots follow no plan."""

    drawn: FullWave
    frequency: float

    @property
    def slots(self) -> Slots:
        return self.drawn.slots

    @property
    def diameter(self) -> float:
        return self.drawn.diameter

    @property
    def beam(self) -> Beam:
        return self.drawn.beam

    @property
    def feed(self) -> Feed:
        return self.drawn.feed

    def as_built(self, guide: RadialGuide, slot_length_error: float) -> Interpolated:
        """Its slots scatter from one to the next, so each frequency is solved in full."""
        full = replace(self.drawn, guide=guide).cut_longer(slot_length_error)
        return full.interpolated(self.frequency, DIRECT)


Design = SpiralDesign | RingDesign | Optimised


def optimised_plate(
    recipe: FullWave,
    others: list[Slots],
    specification: Specification,
    optimize: int,
    inner_radius: float,
    loss_tangent: float,
) -> KeptPlate:
    """It is designed for the dielectric's loss, but for none of the as-built errors."""
    if recipe.slot_model != "converged":
        raise Infeasible("one sinusoid is too coarse to optimise by. Set slot_model: converged")
    beam = recipe.beam if any(recipe.beam) else beam_direction(specification.mask)
    recipe = replace(recipe, guide=recipe.guide.as_built(0, 0, loss_tangent), beam=beam)
    slots = optimised(recipe, others, specification, inner_radius, optimize, tell)
    table = {name: np.round(column, 6).tolist() for name, column in slot_table(slots).items()}
    return {"table": table, "beam": list(beam)}


def design_of(recipe: SpiralDesign | RingDesign, drawn: FullWave, kept: KeptPlate) -> Optimised:
    slots, (u, v) = slots_of(*(np.array(kept["table"][name]) for name in COLUMNS)), kept["beam"]
    return Optimised(replace(drawn, slots=slots, beam=(u, v)), recipe.frequency)


def stages(optimized: Callable[..., KeptPlate], design: Callable[..., Design]) -> list[Stage]:
    return [
        Kept(optimized, OPTIMIZE.name, **costs.declared(costs.radial_design, lambda c: c.optimum)),
        Stage(design, seconds=1e-3),
    ]
