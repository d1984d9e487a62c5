"""`rlsa.slot_set`: one endless row of slot sets in a parallel-plate guide."""

import math
from typing import Any

from slotcore import Infeasible
from slotcore.aperture.slots import Slots
from slotcore.kernels.basis import SlotModel
from slotcore.rlsa.cell import solve_row
from slotcore.rlsa.equivalent import (
    coupled_row_factors,
    one_row_factors,
    quarter_wave_pair,
    series_impedance,
)
from slotcore.rlsa.guide import Cell, RadialGuide
from slotcore.rlsa.sets import circular_pair, single_slot
from workflows.catalogue import common
from workflows.catalogue.common import real
from workflows.catalogue.rlsa import parameters
from workflows.model.declare import Model, Output, Parameter, Stage

Row = tuple[Cell, Slots]


def row(
    slot_set: str,
    slot_length: float,
    slot_width: float,
    slot_angle: float,
    pair_spacing: float | None,
    angular_spacing: float,
    guide_height: float,
    permittivity: float,
    wall_thickness: float,
    loss_tangent: float,
    slot_model: SlotModel,
    design_frequency: float,
) -> Row:
    """The cell and its slots."""
    guide = RadialGuide(guide_height, permittivity, wall_thickness, loss_tangent)
    cell, angle = Cell(guide, angular_spacing, slot_model), math.radians(slot_angle)
    if slot_set == "single":
        return cell, single_slot(slot_length, slot_width, angle)
    if pair_spacing is None:
        return cell, quarter_wave_pair(cell, slot_length, slot_width, angle, design_frequency)
    return cell, circular_pair(slot_length, slot_width, pair_spacing, angular_spacing, angle)


def scattering(row: Row, frequency: float) -> dict[str, Any]:
    """S-parameters of the row alone."""
    solution = solve_row(*row, frequency)
    return {
        "s11": solution.s11,
        "s21": solution.s21,
        "s22": solution.s22,
        "radiated_fraction": solution.radiated,
        "series_impedance": series_impedance(solution.s11) if len(row[1]) == 1 else math.nan,
    }


def factors(row: Row, frequency: float, row_model: str) -> dict[str, Any]:
    """What a travelling-wave design needs."""
    found = (coupled_row_factors if row_model == "coupled" else one_row_factors)(*row, frequency)
    return {
        "coupling_factor": found.coupling,
        "slow_wave_factor": found.slow_wave,
        "radiation_phase": math.degrees(found.radiation_phase),
    }


PARAMETERS = [
    Parameter(
        "slot_set",
        meaning="Kind of set",
        default="circular_pair",
        choices=("single", "circular_pair"),
    ),
    common.SLOT_LENGTH,
    Parameter("slot_angle", "degree", "From the wave's direction", default=45.0, low=-90, high=90),
    Parameter(
        "pair_spacing",
        "m",
        "Along the wave; default: a quarter of the loaded guide wavelength at design_frequency",
        default=None,
        low=0,
        high=0.2,
    ),
    *parameters.CELL,
]
SCATTERING = [
    common.S11,
    common.S21,
    Output("s22", "", "Reflection coefficient from the far side", kind=complex, usual=False),
    real("radiated_fraction", "", "Power radiated, from the slots' voltages", usual=False),
    Output("series_impedance", "", "Of a single slot, over the line's", kind=complex, usual=False),
]
FACTORS = [
    real("coupling_factor", "1/m", "Decay of the wave's amplitude, α"),
    real("slow_wave_factor", "", "Guide wavelength over free-space wavelength, ζ"),
    real("radiation_phase", "degree", "Phase of the radiation against the arriving wave"),
]
MODEL = Model(
    "rlsa.slot_set",
    [
        Stage(row, seconds=0.01),
        Stage(scattering, SCATTERING, seconds=0.003),
        Stage(factors, FACTORS, seconds=0.004),
    ],
    common.with_defaults(PARAMETERS, **parameters.TABLE_5_1, row_model="isolated"),
    meaning="One periodic row of slots in a radial line: S-parameters, α, ζ and radiation phase",
    infeasible=(Infeasible,),
)
