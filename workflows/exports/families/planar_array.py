"""`waveguide.planar_array`: rows of longitudinal slots, over plates of coupling slots."""

import numpy as np

from slotcore.antennas.planar_array import PlanarArray
from slotcore.antennas.slotted_guide import polarization_of
from slotcore.radiation.mask import fit
from workflows.catalogue.tables.planar import slot_table
from workflows.engine.point import Point
from workflows.exports import build
from workflows.exports.antenna import Family, Plate, Radiation, SlotTable
from workflows.exports.section import Part, Section, rectangular
from workflows.exports.shapes import disc, rectangle, straight_slots

BENEATH = ("COUPLING_SLOTS", "INPUT_SLOTS")
LOWER = ("coupling plate", "feed guides"), ("input plate", "input guides")


def plate(point: Point, margin: float) -> Plate:
    """The least rectangle, or for a circular aperture the least disc, that covers the guides."""
    array = point.stage("design").array
    top, half = array.layers[0], array.guide.width / 2
    x, y = np.array([top.start, top.end])[:, None], top.axis + np.array([[-half], [half]])
    if point.parameter("diameter"):
        outline = disc(2 * (np.hypot(x, y).max() + margin))
    else:
        middle = complex(x.min() + x.max(), y.min() + y.max()) / 2
        outline = rectangle(np.ptp(x) + 2 * margin, np.ptp(y) + 2 * margin).placed(middle)
    slots, *lower = (straight_slots(layer.slots, array.form.ends) for layer in array.layers)
    frame = (
        "guides run along x and their feeds along y; the .csv and .dxf hold the lower plates too"
    )
    table: SlotTable = dict(slot_table(array))
    table |= {name: [f"{number:.0f}" for number in table[name]] for name in ("layer", "port")}
    beneath = dict(zip(BENEATH, lower, strict=False))
    sizes = _build(array, point.parameter("loss_tangent")) | build.frequency(point)
    return Plate(outline, slots, table, frame, beneath, sizes)


def _build(array: PlanarArray, loss_tangent: float) -> build.Build:
    widths = np.hstack([layer.slots.width for layer in array.layers])
    sizes = build.rectangular(array.guide, loss_tangent) | build.straight(widths, array.form.ends)
    rows = np.unique(array.layers[0].axis.round(7))
    sizes["thickness"] += ", in every slotted plate" * bool(array.guide.wall_thickness)
    if len(rows) > 1:
        pitch = np.diff(rows).min()
        between = build.size(round(max(pitch - array.guide.width, 0), 6))
        sizes["rows"] = f"{build.size(round(pitch, 6))} apart, which leaves walls of {between}"
    lower = "feed and input guides" if len(array.layers) > 2 else "feed guides"
    sizes[lower] = f"{build.size(array.feed.width)} wide and as high as the others"
    sizes["ends"] = "each guide's shorts and port are start_mm and end_mm in the .csv"
    if len(array.drive) > 1:
        sizes["ports"] = (
            f"{len(array.drive)}, to be driven as drive and drive_phase_deg in the .csv"
        )
    return sizes | {"polarisation": build.POLARIZATIONS[polarization_of(array.slots)]}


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
