"""`waveguide.linear_array`: a resonant line of longitudinal slots, designed or given."""

from slotcore import Infeasible
from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import FloatArray
from slotcore.design.waveguide.closed_form import Mapping, closed_form, conductances
from slotcore.design.waveguide.elliott import elliott
from slotcore.materials import Losses
from slotcore.radiation.tapers import LineTaper, line_taper
from slotcore.shapes.straight import SlotForm
from workflows.catalogue import common, costs, materials
from workflows.catalogue.defaults import LINE_SLOTS
from workflows.catalogue.refusals import suggesting
from workflows.catalogue.tables.checks import require_listed
from workflows.catalogue.tables.linear import MOST_SLOTS, read_layout
from workflows.catalogue.tables.weights import read_weights
from workflows.catalogue.waveguide import linear_outputs, notes, parameters
from workflows.catalogue.waveguide.arrays import working_point
from workflows.catalogue.waveguide.linear_outputs import LinearDesign
from workflows.catalogue.waveguide.sizes import array_changes
from workflows.model.declare import InputFile, Model, Parameter, Stage

END_SPACINGS = {"quarter": 0.25, "three_quarter": 0.75}


def amplitudes(
    slot_count: int | None, taper: LineTaper, taper_level: float, weights: InputFile | None
) -> FloatArray:
    if weights is None:
        return line_taper(taper, slot_count or LINE_SLOTS, taper_level)
    given = read_weights(weights)
    if slot_count not in (None, len(given)):
        raise Infeasible(f"{weights.name} has {len(given)} weights, but slot_count is {slot_count}")
    return given


def design(
    guide: RectangularGuide,
    form: SlotForm,
    amplitudes: FloatArray,
    design_frequency: float,
    method: str,
    conductance_mapping: Mapping,
    slot_length: float | None,
    end_spacing: str,
    short_distance: float | None,
    slot_width: float | None,
    layout: InputFile | None,
) -> LinearDesign:
    def end() -> float:
        return END_SPACINGS[end_spacing] * guide.guide_wavelength(design_frequency)

    if layout is not None:
        listed, short = read_layout(layout), short_distance or end()
        slots = listed.slots(form.width)
        require_listed("slot_width", slot_width, slots.width, layout)
        array = LinearArray(guide, form, slots, float(slots.x[-1] + short))
        array.require_cut()
        frequency, _ = working_point(array, design_frequency, guide.spaced_for(slots.x))
        return LinearDesign(array, frequency, short)
    if slot_length and method != "closed_form":
        raise Infeasible("elliott finds each slot's length: slot_length is for closed_form only")
    wanted = conductances(amplitudes, conductance_mapping)
    with suggesting(lambda: array_changes(guide, form, design_frequency)):
        short = short_distance or end()
        if method == "closed_form":
            array = closed_form(guide, form, wanted, design_frequency, short, slot_length)
        else:
            array = elliott(guide, form, wanted**0.5, design_frequency, short)
    return LinearDesign(array, design_frequency, end(), amplitudes, wanted)


def antenna(
    design: LinearDesign,
    guide_height_error: float,
    permittivity_error: float,
    slot_length_error: float,
    losses: Losses,
) -> LinearArray:
    return design.array.as_built(guide_height_error, permittivity_error, slot_length_error, losses)


def check(given: set[str]) -> None:
    """Refuse a parameter that another would leave unused."""
    parameters.check_guide(given)
    tapers = {"taper", "taper_level"}
    designing = tapers | {"weights", "slot_count", "method", "conductance_mapping", "slot_length"}
    for source, replaced in (("layout", designing), ("weights", tapers)):
        if source in given and (unused := sorted(given & replaced)):
            raise ValueError(f"{source} takes the place of {' and '.join(unused)}. Remove one.")
    if "layout" in given and not given & {"short_distance", "design_frequency"}:
        raise ValueError("layout needs short_distance, or a design_frequency to place the short.")
    if "slot_length" in given and "method" not in given:
        raise ValueError(
            "elliott finds each slot's length. Remove slot_length, or add method: closed_form."
        )


PARAMETERS = [
    *parameters.GUIDE,
    *parameters.FORM,
    common.DESIGN_FREQUENCY,
    common.FREQUENCY,
    Parameter(
        "slot_count",
        "",
        f"Number of slots; default: {LINE_SLOTS}, or one for each of the weights",
        default=None,
        kind=int,
        low=1,
        high=MOST_SLOTS,
    ),
    Parameter(
        "taper",
        meaning="Slot amplitudes; taper_level sets chebyshev and the two Taylor tapers",
        default="chebyshev",
        choices=("chebyshev", "taylor", "taylor_one_parameter", "binomial", "uniform"),
        aliases={
            "dolph_chebyshev": "chebyshev",
            "dolph": "chebyshev",
            "taylor_nbar": "taylor",
            "villeneuve": "taylor",
            "one_parameter": "taylor_one_parameter",
        },
    ),
    Parameter(
        "taper_level", "dB", "Design sidelobe ratio", default=25.0, low=10, high=60, unsigned=True
    ),
    Parameter(
        "weights",
        meaning="Table with the column weight: each slot's amplitude, in place of a taper",
        default=None,
        kind=InputFile,
        check=read_weights,
    ),
    Parameter(
        "method",
        meaning="Full-wave design with mutual coupling, or Stevenson's formula and one length",
        default="elliott",
        choices=("elliott", "closed_form"),
    ),
    Parameter(
        "conductance_mapping",
        meaning="Conductance follows each weight's power, or its amplitude as in El Misilmani",
        default="power",
        choices=("power", "amplitude"),
        aliases={"paper": "amplitude"},
    ),
    Parameter(
        "slot_length",
        "m",
        "Of all slots, for closed_form only; default: that which tunes a uniform array",
        default=None,
        low=common.SLOT_LENGTH.low,
        high=common.SLOT_LENGTH.high,
    ),
    Parameter(
        "end_spacing",
        meaning="Guide wavelengths from the end slots to the feed and to the short",
        default="quarter",
        choices=tuple(END_SPACINGS),
        aliases={"1/4": "quarter", "0.25": "quarter"}
        | dict.fromkeys(("3/4", "0.75", "three_quarters"), "three_quarter"),
    ),
    Parameter(
        "short_distance",
        "m",
        "From the last slot's centre to the short; default: by end_spacing",
        default=None,
        low=1e-4,
        high=2,
    ),
    Parameter(
        "layout",
        meaning="Slot table to analyse: z_mm, offset_mm, length_mm; perhaps width_mm, angle_deg",
        default=None,
        kind=InputFile,
        check=read_layout,
    ),
    *common.AS_BUILT,
]
MODEL = Model(
    "waveguide.linear_array",
    [
        *materials.STAGES,
        Stage(parameters.guide, seconds=1e-4),
        Stage(parameters.form, seconds=1e-5),
        Stage(amplitudes, seconds=1e-3),
        Stage(design, seconds=costs.linear_array(lambda c: c.design.seconds)),
        Stage(antenna, seconds=1e-5),
        notes.DRAWN,
        *linear_outputs.STAGES,
        *notes.CHECKS,
    ],
    common.with_defaults(PARAMETERS, design_frequency=9.375e9),
    meaning="Resonant linear array of longitudinal slots: design, and full-wave analysis",
    infeasible=(Infeasible,),
    check=check,
)
