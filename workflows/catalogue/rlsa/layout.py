"""`rlsa.layout`: full-wave analysis of a slot table that the user brings."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from slotcore import Infeasible
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.design.rlsa.phasing import Phasing
from slotcore.design.rlsa.tilt import direction
from slotcore.ports.cylindrical import Feed, Rim
from slotcore.radiation.polarization import Polarization
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.slots import Slots
from workflows.catalogue import common
from workflows.catalogue.costs import Cost, full_wave_cost
from workflows.catalogue.rlsa import figures, parameters
from workflows.catalogue.tables import Table, read_table
from workflows.errors import InputError
from workflows.model.declare import Check, InputFile, Model, Parameter, Stage
from workflows.units import show

COLUMNS = ("x_mm", "y_mm", "length_mm", "width_mm", "angle_deg")
OVERLAPS_NAMED = 5
LOADED = 0.8  # slots slow the wave: our designs work at 0.84 to 0.96 of their unloaded frequency
FAR = 0.1  # beyond that range, relative
ROUNDING = 1e-5  # of the diameter, by which a table's rounded slots may cross it
POLARIZATIONS: dict[str, Polarization] = {"right": "right", "left": "left", "x": "x", "y": "y"}


@dataclass(frozen=True)
class Layout:
    """A plate as drawn."""

    slots: Slots
    frequency: float
    diameter: float


@lru_cache(maxsize=16)
def read_slots(file: InputFile) -> Slots:
    """The slots of a table; a fault is refused by its row in the file."""
    table = read_table(file, COLUMNS)
    x, y, length, width = (table[column] / 1e3 for column in COLUMNS[:4])
    slots = Slots.of(x, y, length, width, np.radians(table["angle_deg"]))
    table.require(width > 0, "the width must be positive")
    table.require(length > width, "the length must exceed the width. Are the two swapped?")
    reach = parameters.MAX_DIAMETER / 2
    table.require(slots.outer_radii() <= reach, f"the slot reaches over {reach:g} m from the feed")
    table.require(slots.inner_radii() > 0, "the slot covers the origin, where the feed sits")
    _require_apart(table, slots)
    return slots


def _require_apart(table: Table, slots: Slots) -> None:
    rows = table.rows[touching_pairs(slots)]
    if len(rows):
        named = "; ".join(f"rows {a} and {b}" for a, b in rows[:OVERLAPS_NAMED])
        more = f" (and {len(rows) - OVERLAPS_NAMED} more pairs)" * (len(rows) > OVERLAPS_NAMED)
        raise InputError(f"{table.name}, {named}{more}: the slots overlap. Move or shorten them.")


def design(layout: InputFile, design_frequency: float, diameter: float) -> Layout:
    slots = read_slots(layout)
    least = 2 * float(slots.outer_radii().max())
    if 0 < diameter < least * (1 - ROUNDING):
        raise Infeasible(f"slots lie outside the diameter: they span {least * 1e3:.5g} mm")
    return Layout(slots, design_frequency, max(diameter, least))


def antenna(
    design: Layout,
    permittivity: float,
    guide_height: float,
    wall_thickness: float,
    loss_tangent: float,
    feed: Feed,
    rim: Rim,
    polarization: str,
    beam_tilt: float,
    beam_azimuth: float,
    slot_model: SlotModel,
    permittivity_error: float,
    guide_height_error: float,
    slot_length_error: float,
) -> FullWave:
    drawn = RadialGuide(guide_height, permittivity, wall_thickness)
    return FullWave(
        design.slots,
        drawn.as_built(guide_height_error, permittivity_error, loss_tangent),
        design.diameter,
        feed,
        rim,
        POLARIZATIONS.get(polarization),
        direction(np.radians(beam_tilt), np.radians(beam_azimuth)),
        slot_model,
    ).cut_longer(slot_length_error)


def phasing(
    design: Layout, permittivity: float, feed: Feed, beam_tilt: float, beam_azimuth: float
) -> tuple[Phasing, float | None]:
    beam = direction(np.radians(beam_tilt), np.radians(beam_azimuth))
    found = Phasing(design.slots, permittivity, feed == "edge", beam)
    return found, found.best_frequency()


def far_frequency(phasing: tuple[Phasing, float | None], frequency: float) -> str | None:
    slots, unloaded = phasing
    if not unloaded or LOADED * (1 - FAR) < frequency / unloaded < 1 + FAR:
        return None
    if slots.coherence(frequency) > slots.coherence(unloaded) / 2:
        return None
    low, high = (show(share * unloaded, "Hz", 2) for share in (LOADED, 1))
    return (
        f"frequency {show(frequency, 'Hz')} is far from that of the slot table, which lies from "
        f"{low} to {high}: its slots do not add in phase. Set frequency nearer"
    )


def cost(
    layout: InputFile,
    diameter: float,
    frequency: float,
    permittivity: float,
    wall_thickness: float,
    rim: Rim,
) -> Cost:
    slots = read_slots(layout)
    span = max(diameter, 2 * float(np.hypot(slots.x, slots.y).max() + slots.length.max()))
    thick, reflecting = wall_thickness > 0, rim == "reflecting"
    return full_wave_cost(len(slots), span, frequency, permittivity, thick, reflecting)


PARAMETERS = [
    Parameter(
        "layout", meaning=f"Slot table: {','.join(COLUMNS)}", kind=InputFile, check=read_slots
    ),
    common.FREQUENCY,
    replace(common.DESIGN_FREQUENCY, meaning="Frequency from which the peak is searched for"),
    common.PERMITTIVITY,
    common.GUIDE_HEIGHT,
    common.WALL_THICKNESS,
    parameters.LOSS_TANGENT,
    replace(
        parameters.DIAMETER,
        meaning="Diameter of the rim; 0 is the least that holds the slots",
        default=0.0,
        low=0,
    ),
    Parameter(
        "feed",
        meaning="Where the wave enters: single layer or double layer",
        default="centre",
        choices=("centre", "edge"),
        aliases={"center": "centre"},
    ),
    parameters.RIM,
    replace(
        parameters.HAND,
        meaning="Co-polarisation; auto is the strongest along the beam",
        default="auto",
        choices=("auto", *POLARIZATIONS),
    ),
    parameters.BEAM_TILT,
    parameters.BEAM_AZIMUTH,
    parameters.PATTERN_RANGE,
    common.SLOT_MODEL,
    *common.AS_BUILT,
]
MODEL = Model(
    "rlsa.layout",
    [
        Stage(design, seconds=1e-3),
        Stage(antenna, seconds=0.01),
        Stage(phasing, seconds=0.05),
        *figures.stages(cost, usual_band=False),
        Check(far_frequency, seconds=3e-4),
    ],
    common.with_defaults(PARAMETERS, **parameters.TABLE_6_1),
    meaning="Full-wave analysis of any table of slots on a radial line",
    infeasible=(Infeasible,),
)
