"""`waveguide.planar_array`: rows of longitudinal slots, over plates of coupling slots."""

import numpy as np

from slotcore.antennas.planar_array import SHARED, PlanarArray
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.slotted_guide import polarization_of
from slotcore.radiation.mask import fit
from workflows.catalogue.tables.planar import slot_table
from workflows.engine.point import Point
from workflows.exports import boards, build
from workflows.exports.antenna import Family, Plate, Radiation, SlotTable
from workflows.exports.section import INNER_PLATES, Part, Section, rectangular
from workflows.exports.shapes import covering, straight_slots

BENEATH = ("COUPLING_SLOTS", "INPUT_SLOTS")
LOWER_PLATES = "the .csv and .dxf hold the lower plates too"
LOWER = tuple(zip(INNER_PLATES, ("feed guides", "input guides"), strict=True))


def plate(point: Point, margin: float) -> Plate:
    """The least rectangle, or for a circular aperture the least disc, that covers the guides."""
    array = point.stage("design").array
    top, half = array.layers[0], array.guide.width / 2
    x, y = np.array([top.start, top.end])[:, None], top.axis + np.array([[-half], [half]])
    stack, circular = _boards(array), bool(point.parameter("diameter"))
    walls = covering(x + 1j * y, margin, circular)
    outline = boards.outline(stack, margin, circular) if stack else walls
    slots, *lower = (straight_slots(layer.slots, array.form.ends) for layer in array.layers)
    held = "the lower plates are seen through it" if stack else LOWER_PLATES
    frame = f"guides run along x and their feeds along y; {held}"
    table: SlotTable = dict(slot_table(array))
    table |= {name: [f"{number:.0f}" for number in table[name]] for name in ("layer", "port")}
    beneath = dict(zip(BENEATH, lower, strict=False))
    sizes = _build(array, point.parameter("loss_tangent")) | boards.remarks(stack)
    sizes |= build.frequency(point) | build.band(point)
    return Plate(outline, slots, table, frame, beneath, sizes, boards=stack)


def _runs(array: PlanarArray, level: int) -> list[boards.Run]:
    """The lowest guides start at their ports, and are open there."""
    layer, lowest = array.drawn_layer(level), level + 1 == len(array.layers)
    each = zip(layer.axis, zip(layer.start, layer.end, strict=True), strict=True)
    return [boards.Run(axis, ends, ends[lowest:]) for axis, ends in each]


def _boards(array: PlanarArray) -> list[boards.Board]:
    return [
        board
        for level, layer in enumerate(array.layers)
        for board in boards.walled(
            array.section(level), _runs(array, level), level + 1, layer.along_y
        )
    ]


def _build(array: PlanarArray, loss_tangent: float) -> build.Build:
    widths = np.hstack([layer.slots.width for layer in array.layers])
    sizes = build.rectangular(array.guide, loss_tangent) | build.straight(widths, array.form.ends)
    rows = np.unique(array.layers[0].axis.round(7))
    sizes["thickness"] += ", in every slotted plate" * bool(array.guide.wall_thickness)
    if len(rows) > 1:
        sizes["rows"] = _rows(array.guide, np.diff(rows).min())
    lower = "feed and input guides" if len(array.layers) > 2 else "feed guides"
    sizes[lower] = f"{build.width(array.feed)} and as high as the others"
    sizes["ends"] = "each guide's shorts and port are start_mm and end_mm in the .csv"
    sizes["ends"] += "; a short is a row of vias centred there" * bool(array.guide.vias)
    if (shared := boards.overlap(_runs(array, 1), array.feed.span)) and not array.guide.vias:
        sizes["ends"] += f". Feed guides in line overlap by {build.size(shared)}: fold their ends"
    if len(array.drive) > 1:
        sizes["ports"] = (
            f"{len(array.drive)}, to be driven as drive and drive_phase_deg in the .csv"
        )
    return sizes | {"polarisation": build.POLARIZATIONS[polarization_of(array.slots)]}


def _rows(guide: RectangularGuide, pitch: float) -> str:
    apart, between = f"{build.size(round(pitch, 6))} apart", max(pitch - guide.span, 0)
    if guide.vias:
        return apart + ", and neighbours share a row of vias" * bool(between <= SHARED)
    return f"{apart}, which leaves walls of {build.size(round(between, 6))}"


def section(point: Point) -> Section:
    array = point.stage("design").array
    guide, lower = array.guide.with_losses(point.stage("losses")), []
    for plate_name, guides in LOWER[: len(array.layers) - 1]:
        lower.append(Part(plate_name, guide.wall_thickness))
        lower.append(Part(guides, array.feed.height, guide.lossy_permittivity))
    return rectangular(guide, guide.height, *lower)


def radiation(point: Point, frequency: float) -> Radiation:
    found, mask = point.stage("antenna").solve(frequency), point.stage("beam_mask")
    pattern = found.pattern
    return Radiation(
        frequency,
        pattern,
        found.powers.radiated,
        found.moments,
        found.s11,
        lambda: fit(pattern, mask).sidelobe_level,
        found.scattering,
    )


def span(point: Point) -> float:
    return 12 * point.stage("band_search").match_step


FAMILY = Family(
    "design",
    plate,
    radiation,
    ports=lambda point: len(point.stage("design").array.drive),
    span=span,
)
