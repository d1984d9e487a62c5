"""`rlsa.linear`: linearly polarised rings of slot sets."""

from dataclasses import dataclass, replace

import numpy as np

from slotcore import Infeasible
from slotcore.antennas.interpolated import DIRECT, Interpolated
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.constants import FloatArray
from slotcore.design.rlsa.coupling import RowModel
from slotcore.design.rlsa.illumination import DiscTaper
from slotcore.design.rlsa.linear.layout import RingDesign, lay_out, rings_full_wave
from slotcore.design.rlsa.linear.lines import design_lines, family_tables, row_reflection
from slotcore.design.rlsa.linear.planning import ring_plan
from slotcore.design.rlsa.linear.refine import refined_rings
from slotcore.design.rlsa.linear.rings import Axis
from slotcore.design.rlsa.linear.sets import LinearSet
from slotcore.design.rlsa.linear.tables import SetTables, set_tables
from slotcore.design.rlsa.table import RowTable
from slotcore.design.rlsa.tilt import Tilt
from slotcore.ports.cylindrical import Rim
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.straight_slot import Ends
from workflows.catalogue import common, costs
from workflows.catalogue.common import real
from workflows.catalogue.defaults import spacing_of
from workflows.catalogue.rlsa import beam, notes, outputs, parameters, radome
from workflows.catalogue.rlsa.sizes import Attempt, Row, drafted
from workflows.model.declare import Dimension, Model, Parameter, Stage

DEFAULTS = parameters.TABLE_7_3 | {"coupling": 27.0}
ROW_AZIMUTH = Dimension(
    "row_azimuth", "degree", "From the polarisation", values=tuple(map(float, range(0, 181, 15)))
)


@dataclass(frozen=True)
class _Sets:
    """Tabulates rows of one kind of set. Equal ones share their results."""

    slot_set: LinearSet
    row_model: RowModel

    def __call__(self, cell: Cell, slot_width: float, frequency: float) -> SetTables:
        return set_tables(self.slot_set, cell, slot_width, frequency, self.row_model)


def attempt(
    slot_set: LinearSet,
    design_frequency: float,
    permittivity: float,
    guide_height: float,
    angular_spacing: float | None,
    slot_width: float,
    wall_thickness: float,
    slot_model: SlotModel,
    slot_ends: Ends,
    row_model: RowModel,
) -> Attempt[SetTables]:
    guide = RadialGuide(guide_height, permittivity, wall_thickness)
    cell = Cell(guide, spacing_of(slot_set, angular_spacing), slot_model, slot_ends)
    return Row(_Sets(slot_set, row_model), cell, slot_width, design_frequency).attempt()


def sets(attempt: Attempt[SetTables]) -> SetTables:
    return attempt.result()


def guide(
    sets: SetTables, loss_tangent: float, permittivity_error: float, guide_height_error: float
) -> RadialGuide:
    return sets.cell.guide.as_built(guide_height_error, permittivity_error, loss_tangent)


def table(sets: SetTables, guide: RadialGuide, slot_length_error: float) -> tuple[RowTable, ...]:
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

    defaults = DEFAULTS | {"angular_spacing": spacing_of(slot_set, None)}
    return drafted(attempt, draw, (diameter, inner_radius, coupling), defaults)


def design(draft: RingDesign, refine: int, rim: Rim) -> RingDesign:
    return refined_rings(draft, refine, rim)


def as_drawn(design: RingDesign) -> Interpolated:
    return rings_full_wave(design, design.tables.cell).interpolated(design.frequency, DIRECT)


def bare(
    design: RingDesign,
    as_drawn: Interpolated,
    guide: RadialGuide,
    analysis: str,
    slot_length_error: float,
    rim: Rim,
) -> Interpolated:
    """Rings scatter from slot to slot, and ring. So either `analysis` solves each point in full."""
    cell = design.tables.cell
    if guide == cell.guide and not slot_length_error and rim == "absorbing":
        return as_drawn
    full = rings_full_wave(design, replace(cell, guide=guide), rim).cut_longer(slot_length_error)
    return full.interpolated(design.frequency, DIRECT)


def row_check(
    design: RingDesign, table: tuple[RowTable, ...], frequency: float
) -> dict[str, FloatArray]:
    azimuth = np.radians(ROW_AZIMUTH.values or ())
    power = row_reflection(design_lines(design, table), frequency, azimuth)
    return {"row_reflection": 10 * np.log10(power)}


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
        Stage(attempt, seconds=costs.set_table_seconds),
        Stage(sets, seconds=1e-6),
        Stage(guide, seconds=1e-5),
        Stage(table, seconds=costs.set_table_seconds),
        beam.TILT,
        Stage(draft, seconds=0.2),
        Stage(design, **costs.declared(costs.radial_design, lambda c: c.design)),
        beam.POINTING,
        Stage(as_drawn, seconds=0.01),
        Stage(bare, seconds=0.01),
        *radome.STAGES,
        Stage(row_check, [ROW_REFLECTION], seconds=0.06),
        notes.IDEAL,
        notes.DRAWN,
        *outputs.stages(costs.radial_design, {*outputs.USUAL_OF_DESIGNS, "cross_polarization"}),
        *notes.CHECKS,
    ],
    common.with_defaults(PARAMETERS, **DEFAULTS),
    meaning="Linearly polarised radial line antenna with graded slot sets in an outward wave",
    infeasible=(Infeasible,),
    check=radome.check,
)
