"""The `layout` of a radial line: a slot table, or a drawing in some unit."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

import numpy as np

from workflows.catalogue.tables.drawing.dxf import read_dxf
from workflows.catalogue.tables.drawing.plate import DrawnPlate, plate_of
from workflows.catalogue.tables.drawing.strokes import Fault, Stroke
from workflows.catalogue.tables.radial import MAX_DIAMETER, read_layout
from workflows.errors import InputError
from workflows.model.declare import InputFile, Parameter
from workflows.text import harmless

METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "um": 1e-6, "inch": 0.0254, "mil": 2.54e-5}
INSUNITS = {4: "mm", 5: "cm", 6: "m", 13: "um", 1: "inch", 9: "mil"}
SPANS = 1e-3, 2 * MAX_DIAMETER  # m, between which the bulk of a drawing must measure
UNIT = Parameter(
    "layout_unit",
    meaning="Unit of a .dxf layout; unset: the one that it states",
    default=None,
    choices=tuple(METRES),
    aliases={"in": "inch", "inches": "inch", "µm": "um", "mils": "mil"},
)


def check_layout(file: InputFile) -> None:
    """As far as a file can be checked without `layout_unit`."""
    with _located(file):
        (read_dxf if _is_drawing(file) else read_layout)(file)


@lru_cache(maxsize=16)
def read_plate(file: InputFile, unit: str | None) -> DrawnPlate:
    """A `unit` overrules a drawing's own. A table's headings always give theirs."""
    if not _is_drawing(file):
        return DrawnPlate(read_layout(file))
    with _located(file):
        drawing = read_dxf(file)
    own = INSUNITS.get(drawing.unit)
    if not (unit := unit or own):
        stated = f"an unknown unit, $INSUNITS {drawing.unit}" if drawing.unit else "no unit"
        raise InputError(f"{file.name} states {stated}. {_give_unit()}")
    strokes = [replace(stroke, points=stroke.points * METRES[unit]) for stroke in drawing.strokes]
    _require_plausible(file, strokes, unit)
    with _located(file, unit):
        plate = plate_of(strokes, drawing.allowances, MAX_DIAMETER / 2)
    if plate is None:
        raise InputError(
            f"{file.name} has no slots in its model space. Draw each as an outline, on a layer "
            'whose name does not begin with "note".'
        )
    if own and own != unit:
        overruled = (
            f"the drawing states its unit as {own}, and is read in {unit} as layout_unit asks. "
            "Correct its $INSUNITS before it is cut"
        )
        return replace(plate, doubts=(*plate.doubts, overruled))
    return plate


def _is_drawing(file: InputFile) -> bool:
    return file.name.lower().endswith((".dxf", ".dwg"))


def _give_unit() -> str:
    return f"Put layout_unit under fixed, with the unit that it is drawn in: {', '.join(METRES)}."


def _require_plausible(file: InputFile, strokes: list[Stroke], unit: str) -> None:
    """Some programs state metres or inches, whatever was drawn."""
    if not strokes:
        return
    starts, sizes = np.array([s.points[0] for s in strokes]), np.array([s.size for s in strokes])
    middle = complex(np.median(starts.real), np.median(starts.imag))
    span = float(np.median(2 * np.abs(starts - middle) + sizes))
    if not SPANS[0] < span < SPANS[1]:
        raise InputError(
            f"{file.name}, read in {unit}, is about {span:.2g} m across, which no plate is. "
            + _give_unit()
        )


@contextmanager
def _located(file: InputFile, unit: str = "") -> Iterator[None]:
    """A fault becomes an error that gives its place as the drawing's own program shows it."""
    try:
        yield
    except Fault as fault:
        place = fault.place / METRES.get(unit, 1)
        x, y = (f"{round(value, 6) + 0.0:.6g}" for value in (place.real, place.imag))
        where = f"{file.name}, layer {fault.layer[:80]}, at ({x}, {y}) {unit}".strip()
        raise InputError(harmless(f"{where}: {fault}.")) from None
