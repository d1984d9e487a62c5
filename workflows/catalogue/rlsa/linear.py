"""`rlsa.linear`: linearly polarised rings of slot sets."""

import math
from typing import Any

import numpy as np

from slotcore import Infeasible
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import LIGHT_SPEED
from slotcore.design.rlsa.coupling import RowModel
from slotcore.design.rlsa.illumination import DiscTaper
from slotcore.design.rlsa.linear.circuit import RingCircuit, family_tables, ring_circuit
from slotcore.design.rlsa.linear.layout import RingDesign, lay_out, rings_full_wave
from slotcore.design.rlsa.linear.planning import ring_plan, slot_count
from slotcore.design.rlsa.linear.refine import refined_rings
from slotcore.design.rlsa.linear.rings import Axis
from slotcore.design.rlsa.linear.sets import LinearSet
from slotcore.design.rlsa.linear.tables import SetTables, set_tables
from slotcore.design.rlsa.spiral import MAX_SLOTS
from slotcore.design.rlsa.table import RowTable
from slotcore.design.rlsa.tilt import Tilt
from slotcore.ports.cylindrical import Rim
from slotcore.shapes.basis import SlotModel
from workflows.catalogue import common
from workflows.catalogue.common import real
from workflows.catalogue.costs import Cost, full_wave_cost
from workflows.catalogue.notes import Drawn, Verdict
from workflows.catalogue.rlsa import beam, figures, notes, parameters, radome
from workflows.catalogue.rlsa.sizes import Attempt, Row, drafted
from workflows.model.declare import Check, Dimension, Model, Parameter, Stage

DEFAULTS = parameters.TABLE_7_3 | {"coupling": 27.0}
ROW_AZIMUTH = Dimension(
    "row_azimuth", "degree", "From the polarisation", values=tuple(map(float, range(0, 181, 15)))
)


def _tabulate(
    cell: Cell, slot_width: float, frequency: float, slot_set: LinearSet, rows: RowModel
) -> SetTables:
    return set_tables(slot_set, cell, slot_width, frequency, rows)


def attempt(
    slot_set: LinearSet,
    design_frequency: float,
    permittivity: float,
    guide_height: float,
    angular_spacing: float | None,
    slot_width: float,
    wall_thickness: float,
    slot_model: SlotModel,
    row_model: RowModel,
) -> Attempt[SetTables]:
    guide = RadialGuide(guide_height, permittivity, wall_thickness)
    cell = Cell(guide, parameters.spacing_of(slot_set, angular_spacing), slot_model)
    return Row(_tabulate, cell, slot_width, design_frequency, (slot_set, row_model)).attempt()


def sets(attempt: Attempt[SetTables]) -> SetTables:
    return attempt.result()


def drawn_table(sets: SetTables) -> tuple[RowTable, ...]:
    return family_tables(sets, sets.cell.guide)


def table(
    sets: SetTables,
    drawn_table: tuple[RowTable, ...],
    loss_tangent: float,
    permittivity_error: float,
    guide_height_error: float,
    slot_length_error: float,
) -> tuple[RowTable, ...]:
    if not any((loss_tangent, permittivity_error, guide_height_error, slot_length_error)):
        return drawn_table
    guide = sets.cell.guide.as_built(guide_height_error, permittivity_error, loss_tangent)
    return family_tables(sets, guide, slot_length_error)


def draft(
    attempt: Attempt[SetTables],
    slot_set: LinearSet,
    diameter: float,
    inner_radius: float,
    coupling: float,
    taper: DiscTaper,
    taper_level: float,
    tilt: Tilt,
    polarization: Axis,
) -> RingDesign:
    def draw(tables: SetTables, diameter: float, inner: float, limit: float) -> RingDesign:
        plan = ring_plan(tables, diameter, inner, limit, taper, taper_level, tilt, polarization)
        return lay_out(tables, plan)

    defaults = DEFAULTS | {"angular_spacing": parameters.spacing_of(slot_set, None)}
    return drafted(attempt, draw, (diameter, inner_radius, coupling), defaults)


def design(draft: RingDesign, refine: int, rim: Rim) -> RingDesign:
    return refined_rings(draft, refine, rim)


def bare(
    design: RingDesign,
    table: tuple[RowTable, ...],
    analysis: str,
    slot_length_error: float,
    rim: Rim,
) -> RingCircuit | FullWave:
    if analysis == "full_wave":
        return rings_full_wave(design, table[0].cell, rim).cut_longer(slot_length_error)
    parameters.require_absorbing(rim)
    return ring_circuit(design, table, slot_length_error)


def row_check(design: RingDesign, table: tuple[RowTable, ...], frequency: float) -> dict[str, Any]:
    azimuth = np.radians(ROW_AZIMUTH.values or ())
    power = ring_circuit(design, table).row_reflection(frequency, azimuth)
    return {"row_reflection": 10 * np.log10(power)}


def drawn(design: RingDesign, ideal: Verdict, drawn_table: tuple[RowTable, ...]) -> Drawn:
    return notes.solved(design, ideal, lambda: ring_circuit(design, drawn_table))


def cost(
    analysis: str,
    slot_set: LinearSet,
    diameter: float,
    design_frequency: float,
    permittivity: float,
    angular_spacing: float | None,
    wall_thickness: float,
    rim: Rim,
) -> Cost:
    if analysis == "circuit":
        return circuit_cost(diameter, design_frequency)
    guided = LIGHT_SPEED / (design_frequency * math.sqrt(permittivity))
    count = slot_count(slot_set, diameter, parameters.spacing_of(slot_set, angular_spacing), guided)
    thick, reflecting = wall_thickness > 0, rim == "reflecting"
    return full_wave_cost(
        min(count, MAX_SLOTS), diameter, design_frequency, permittivity, thick, reflecting
    )


def table_seconds(slot_set: LinearSet) -> float:
    return {"plain": 1.5, "cancelling": 4.5, "parallel": 6.5}[slot_set]


def circuit_cost(diameter: float, design_frequency: float) -> Cost:
    size = diameter * design_frequency / LIGHT_SPEED
    return Cost(5e-3 + 3e-5 * size**2, 2e3 * size**2)


PARAMETERS = [
    Parameter(
        "slot_set",
        meaning="Two slots, with two more that cancel their reflection, or parallel pairs",
        default="cancelling",
        choices=parameters.LINEAR_SETS,
        aliases=parameters.SET_ALIASES,
    ),
    parameters.GREATEST_COUPLING,
    parameters.TAPER,
    parameters.TAPER_LEVEL,
    parameters.DIAMETER,
    parameters.INNER_RADIUS,
    Parameter(
        "polarization", meaning="Axis of the electric field", default="x", choices=("x", "y")
    ),
    parameters.ANALYSIS,
    parameters.RIM,
    parameters.REFINE,
    *parameters.cell_by_set(),
    *common.AS_BUILT,
    *beam.PARAMETERS,
    *radome.PARAMETERS,
    parameters.PATTERN_RANGE,
]
ROW_REFLECTION = real(
    "row_reflection",
    "dB",
    "Reflection of one radius of sets, as a lone line of endless rows",
    dims=(ROW_AZIMUTH,),
    usual=False,
)


MODEL = Model(
    "rlsa.linear",
    [
        Stage(attempt, seconds=table_seconds),
        Stage(sets, seconds=1e-6),
        Stage(drawn_table, seconds=table_seconds),
        Stage(table, seconds=table_seconds),
        beam.TILT,
        Stage(draft, seconds=0.2),
        figures.refining(design, cost),
        beam.POINTING,
        Stage(bare, seconds=0.04),
        *radome.stages(cost),
        Stage(row_check, [ROW_REFLECTION], seconds=0.06),
        notes.IDEAL,
        Stage(drawn, seconds=0.06),
        *figures.stages(cost, linear=True),
        *notes.CHECKS,
        Check(notes.interleaved, seconds=1e-6),
    ],
    common.with_defaults(PARAMETERS, **DEFAULTS),
    meaning="Linearly polarised radial line antenna with graded slot sets in an outward wave",
    infeasible=(Infeasible,),
    check=radome.check,
)
