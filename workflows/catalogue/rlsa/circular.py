"""`rlsa.double_layer` and `rlsa.single_layer`: circularly polarised spirals of slot pairs."""

from dataclasses import dataclass
from functools import partial

from slotcore import Infeasible
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.design.rlsa import spiral
from slotcore.design.rlsa.circuit import SpiralCircuit, pair_table, spiral_circuit
from slotcore.design.rlsa.coupling import CouplingCurve, RowModel, coupling_curve
from slotcore.design.rlsa.illumination import DiscTaper
from slotcore.design.rlsa.refine import refined
from slotcore.design.rlsa.spiral import Hand, SpiralDesign, spiral_full_wave
from slotcore.design.rlsa.table import RowTable
from slotcore.design.rlsa.tilt import Tilt
from slotcore.ports.cylindrical import Rim
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.straight_slot import Ends
from workflows.catalogue import common, costs
from workflows.catalogue.notes import Drawn, Verdict
from workflows.catalogue.rlsa import beam, notes, outputs, parameters
from workflows.catalogue.rlsa.sizes import Attempt, Row, drafted
from workflows.model.declare import Model, Parameter, Stage

DOUBLE_DEFAULTS = parameters.TABLE_5_1 | {"coupling": 5.3}
SINGLE_DEFAULTS = parameters.TABLE_6_1 | {"coupling": 20.0}


@dataclass(frozen=True)
class _Curve:
    """Tabulates a row of pairs. Equal ones share their results."""

    row_model: RowModel

    def __call__(self, cell: Cell, slot_width: float, frequency: float) -> CouplingCurve:
        return coupling_curve(cell, slot_width, frequency, self.row_model)


def attempt(
    design_frequency: float,
    permittivity: float,
    guide_height: float,
    angular_spacing: float,
    slot_width: float,
    wall_thickness: float,
    slot_model: SlotModel,
    slot_ends: Ends,
    row_model: RowModel,
) -> Attempt[CouplingCurve]:
    cell = Cell(
        RadialGuide(guide_height, permittivity, wall_thickness),
        angular_spacing,
        slot_model,
        slot_ends,
    )
    return Row(_Curve(row_model), cell, slot_width, design_frequency).attempt()


def curve(attempt: Attempt[CouplingCurve]) -> CouplingCurve:
    return attempt.result()


def drawn_table(curve: CouplingCurve) -> RowTable:
    return pair_table(curve, curve.cell.guide)


def table(
    curve: CouplingCurve,
    drawn_table: RowTable,
    loss_tangent: float,
    permittivity_error: float,
    guide_height_error: float,
    slot_length_error: float,
) -> RowTable:
    if not any((loss_tangent, permittivity_error, guide_height_error, slot_length_error)):
        return drawn_table
    guide = curve.cell.guide.as_built(guide_height_error, permittivity_error, loss_tangent)
    return pair_table(curve, guide, slot_length_error)


def double_layer(
    attempt: Attempt[CouplingCurve],
    diameter: float,
    inner_radius: float,
    coupling: float,
    polarization: Hand,
    tilt: Tilt,
) -> SpiralDesign:
    draw = partial(spiral.double_layer, hand=polarization, tilt=tilt)
    return drafted(attempt, draw, (diameter, inner_radius, coupling), DOUBLE_DEFAULTS)


def single_layer(
    attempt: Attempt[CouplingCurve],
    diameter: float,
    inner_radius: float,
    coupling: float,
    taper: DiscTaper,
    taper_level: float,
    polarization: Hand,
    matching_slots: bool,
    tilt: Tilt,
) -> SpiralDesign:
    draw = partial(
        spiral.single_layer,
        taper=taper,
        taper_level=taper_level,
        hand=polarization,
        matching=matching_slots,
        tilt=tilt,
    )
    return drafted(attempt, draw, (diameter, inner_radius, coupling), SINGLE_DEFAULTS)


def design(draft: SpiralDesign, curve: CouplingCurve, refine: int, rim: Rim) -> SpiralDesign:
    return refined(curve, draft, refine, rim)


def antenna(
    design: SpiralDesign, table: RowTable, analysis: str, slot_length_error: float, rim: Rim
) -> SpiralCircuit | FullWave:
    if analysis == "full_wave":
        return spiral_full_wave(design, table.cell, rim).cut_longer(slot_length_error)
    parameters.require_absorbing(rim)
    return spiral_circuit(design, table)


def drawn(design: SpiralDesign, ideal: Verdict, drawn_table: RowTable) -> Drawn:
    return notes.solved(design, ideal, lambda: spiral_circuit(design, drawn_table))


def _model(
    name: str,
    meaning: str,
    draft: Stage,
    ideal: Stage,
    own: list[Parameter],
    defaults: dict[str, float],
) -> Model:
    shared = [
        parameters.DIAMETER,
        parameters.INNER_RADIUS,
        parameters.HAND,
        parameters.ANALYSIS,
        parameters.RIM,
        parameters.REFINE,
        *beam.PARAMETERS,
        parameters.PATTERN_RANGE,
    ]
    stages = [
        Stage(attempt, seconds=0.4),
        Stage(curve, seconds=1e-6),
        Stage(drawn_table, seconds=0.35),
        Stage(table, seconds=0.35),
        beam.TILT,
        draft,
        Stage(design, **costs.declared(costs.radial_design, lambda c: c.design)),
        beam.POINTING,
        Stage(antenna, seconds=1e-3),
        ideal,
        Stage(drawn, seconds=costs.radial_design(lambda c: c.drawn.seconds)),
        *outputs.stages(costs.radial_design, outputs.USUAL_OF_DESIGNS),
        *notes.CHECKS,
    ]
    return Model(
        name,
        stages,
        common.with_defaults([*own, *shared, *parameters.CELL, *common.AS_BUILT], **defaults),
        meaning=meaning,
        infeasible=(Infeasible,),
    )


DOUBLE_LAYER = _model(
    "rlsa.double_layer",
    "Circularly polarised radial line antenna with like slots in an inward wave",
    Stage(double_layer, name="draft", seconds=0.005),
    notes.UNTAPERED,
    [Parameter("coupling", "1/m", "Coupling factor, α", low=0.1, high=1000)],
    DOUBLE_DEFAULTS,
)
SINGLE_LAYER = _model(
    "rlsa.single_layer",
    "Circularly polarised radial line antenna with graded slots in an outward wave",
    Stage(single_layer, name="draft", seconds=0.005),
    notes.IDEAL,
    [
        parameters.GREATEST_COUPLING,
        parameters.TAPER,
        parameters.TAPER_LEVEL,
        Parameter(
            "matching_slots",
            meaning="Whether the last turn has slots that radiate the residual power",
            default=False,
            kind=bool,
        ),
    ],
    SINGLE_DEFAULTS,
)
