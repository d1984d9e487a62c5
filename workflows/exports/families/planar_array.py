"""`waveguide.planar_array`: rows of longitudinal slots, over plates of coupling slots."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from slotcore.aperture.slots import Slots
from slotcore.kernels.outline import Cut
from slotcore.waveguide.planar.analysis import solve
from slotcore.waveguide.planar.mask import fit
from workflows.catalogue.waveguide.planar.figures import aimed, band_step
from workflows.catalogue.waveguide.planar.table import slot_table
from workflows.engine.point import Point
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.shapes import Contour, disc, rectangle, straight_slot
from workflows.units import show

BENEATH = ("COUPLING_SLOTS", "INPUT_SLOTS")


def _contours(cut: Cut, slots: Slots) -> list[Contour]:
    return [
        straight_slot(length, cut.width, cut.ends).placed(complex(x, y), angle)
        for x, y, length, angle in zip(slots.x, slots.y, slots.length, slots.angle, strict=True)
    ]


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
    slots, *lower = (_contours(array.cut, layer.slots) for layer in array.layers)
    frame = (
        f"guides run along x and their feeds along y, all {show(array.guide.height, 'm')} "
        f"high; slots have {array.cut.ends} ends; the .csv and .dxf hold the coupling slots too"
    )
    table: dict[str, Iterable[Any]] = dict(slot_table(array))
    table |= {name: [f"{number:.0f}" for number in table[name]] for name in ("layer", "port")}
    return Plate(outline, slots, table, frame, dict(zip(BENEATH, lower, strict=False)))


def radiation(point: Point, frequency: float) -> Radiation:
    found, mask = solve(point.stage("antenna"), frequency), point.stage("beam_mask")
    pattern = aimed(found, mask)
    return Radiation(
        frequency,
        pattern,
        found.radiated,
        found.moments,
        found.s11,
        lambda: fit(pattern, mask).sidelobe_level,
        found.scattering,
    )


def span(point: Point) -> float:
    return 12 * band_step(point.stage("design"), point.stage("antenna"))


FAMILY = Family(
    "design",
    plate,
    radiation,
    ports=lambda point: len(point.stage("design").array.drive),
    span=span,
)
