"""`waveguide.slot`: one longitudinal slot in the broad wall of a matched guide."""

import math

from slotcore import Infeasible
from slotcore.antennas.guide_slot import GuideSlot
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.shapes.straight import SlotForm
from workflows.catalogue import common
from workflows.catalogue.common import Results, explained, real
from workflows.catalogue.refusals import suggesting
from workflows.catalogue.waveguide import assumed, parameters
from workflows.catalogue.waveguide.sizes import slot_changes
from workflows.model.declare import Model, Parameter, Stage


def scattering(
    guide: RectangularGuide,
    form: SlotForm,
    slot_offset: float,
    slot_length: float,
    frequency: float,
) -> dict[str, complex]:
    with suggesting(lambda: slot_changes(guide, form, slot_offset, slot_length, frequency)):
        found = (slot := GuideSlot(guide, form, slot_offset, slot_length)).solve(frequency)
    return {
        "s11": found.s11,
        "s21": found.scattering[1, 0],
        "admittance": slot.admittance(found.scattering),
        "radiated_fraction": found.powers.radiated,
        "guide_wavelength": guide.guide_wavelength(frequency),
    }


def tuned_length(
    guide: RectangularGuide, form: SlotForm, slot_offset: float, frequency: float
) -> Results:
    with suggesting(lambda: slot_changes(guide, form, slot_offset, None, frequency)):
        length, conductance = (
            GuideSlot(guide, form, slot_offset, 0).resonant_length(frequency),
            math.nan,
        )
    if not math.isnan(length):
        slot = GuideSlot(guide, form, slot_offset, length)
        conductance = slot.admittance(slot.solve(frequency).scattering).real
    return explained(
        {"resonant_length": length, "resonant_conductance": conductance},
        "the susceptance has no zero: the slot is too near the centre, or too wide",
    )


def tuned_frequency(
    guide: RectangularGuide, form: SlotForm, slot_offset: float, slot_length: float
) -> Results:
    return explained(
        {
            "resonant_frequency": GuideSlot(
                guide, form, slot_offset, slot_length
            ).resonant_frequency()
        },
        resonant_frequency="the susceptance has no zero in the guide's single-mode range",
    )


PARAMETERS = [
    *parameters.GUIDE,
    *parameters.CUT,
    common.SLOT_LENGTH,
    Parameter(
        "slot_offset", "m", "From the broad wall's centre line", default=3e-3, low=-0.3, high=0.3
    ),
    parameters.FREQUENCY,
]
SCATTERING = [
    common.S11,
    common.S21,
    parameters.ADMITTANCE,
    common.RADIATED,
    real("guide_wavelength", "m", "Wavelength of the TE10 wave", usual=False),
]
LENGTH = [
    real("resonant_length", "m", "Length at which the susceptance is zero at this frequency"),
    real("resonant_conductance", "", "Conductance of a slot of the resonant length"),
]
FREQUENCY = [real("resonant_frequency", "Hz", "Frequency at which the susceptance is zero")]
MODEL = Model(
    "waveguide.slot",
    [
        Stage(parameters.guide, seconds=1e-4),
        Stage(parameters.form, seconds=1e-5),
        Stage(scattering, SCATTERING, seconds=0.003),
        Stage(tuned_length, LENGTH, seconds=0.06),
        Stage(tuned_frequency, FREQUENCY, seconds=0.05),
        assumed.WALL,
        assumed.BOARD_WIDTH,
    ],
    common.with_defaults(PARAMETERS, slot_length=15.5e-3, frequency=9.375e9),
    meaning="A longitudinal broad-wall slot: S-parameters, admittance and resonance",
    infeasible=(Infeasible,),
    check=parameters.check_guide,
)
