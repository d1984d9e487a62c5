"""The plate for the workshop: slot table, DXF and Gerber, all in millimetres."""

import re
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from textwrap import wrap

import numpy as np

from workflows.catalogue.tables.drawing.polygons import arc_centre
from workflows.catalogue.tables.drawing.recorded import OUTLINE
from workflows.errors import InputError, require_extra
from workflows.exports.cells import one_line, write_csv
from workflows.exports.shapes import Contour
from workflows.exports.workpiece import Workpiece
from workflows.files import replacing

LINE = 90  # characters of a DXF's remarks, across the plate
GERBER_REACH = 10.0  # m; coordinates have four digits before the point


def write_table(path: Path, piece: Workpiece) -> None:
    """One row a slot, to a nanometre, so that analysing the table gives the design's results.

    A table has no room for remarks, so they go in a text file beside it.
    """
    plate = piece.plate
    columns = (
        [v if isinstance(v, str) else round(float(v), 6) + 0.0 for v in column]
        for column in plate.table.values()
    )
    with replacing(remarks_path(path)) as draft:
        draft.write_text("\n".join([*piece.lines, ""]), encoding="utf-8")
        write_csv(path, list(plate.table), zip(*columns, strict=True))


def remarks_path(table: Path) -> Path:
    return table.with_name(f"{table.name}.txt")


def write_dxf(path: Path, piece: Workpiece) -> None:
    """One closed polyline for each slot on layer SLOTS, and the plate's edge on OUTLINE.

    Each lower plate's slots have a layer of their own. The remarks are below the plate, on NOTES.
    """
    plate, document = piece.plate, require_extra("ezdxf", "export").new("R2010", units=4)
    document.header.custom_vars.append("design", one_line(piece.title)[:250])
    document.header.custom_vars.append("frame", f"from the radiating side; {plate.frame}"[:250])
    for name, value in piece.allowances.properties.items():
        document.header.custom_vars.append(name, value)
    space = document.modelspace()
    lower = ((name, 1 + 2 * i, slots) for i, (name, slots) in enumerate(plate.beneath.items()))
    layers = (OUTLINE, 5, [plate.outline]), ("SLOTS", 7, plate.slots), *lower
    for layer, colour, contours in layers:
        document.layers.add(layer, color=colour)
        for contour in piece.drawn(contours):
            points, style = contour.points * 1e3, {"layer": layer}
            if contour.is_circle and layer == OUTLINE:
                centre = points.mean()
                space.add_circle((centre.real, centre.imag), abs(points[0] - centre), style)
            else:
                vertices = np.column_stack([points.real, points.imag, contour.bulges])
                space.add_lwpolyline(vertices.tolist(), "xyb", close=True, dxfattribs=style)
    edge = plate.outline.polygon() * 1e3
    low, high = (edge.real.min(), edge.imag.min()), (edge.real.max(), edge.imag.max())
    size = max(np.ptp(edge.real), np.ptp(edge.imag))
    document.layers.add("NOTES", color=8)
    lines = [part for text in piece.lines for part in wrap(one_line(text), LINE)]
    for number, line in enumerate(lines, 2):
        low = low[0], edge.imag.min() - number * 1.6 * size / LINE
        space.add_text(line, height=size / LINE, dxfattribs={"layer": "NOTES", "insert": low})
    space.reset_extents((*low, 0), (*high, 0))
    size = max(size, high[1] - low[1])
    document.set_modelspace_vport(1.1 * size, np.mean([low, high], axis=0).tolist())
    with replacing(path) as draft:
        document.saveas(draft)


def write_gerber(path: Path, piece: Workpiece) -> None:
    """Gerber X2 of the top copper: the plate is a dark region, and each slot a clear one."""
    plate = piece.plate
    if np.abs(plate.outline.polygon()).max() >= GERBER_REACH:
        raise InputError(f"Gerber cannot hold a plate that reaches {GERBER_REACH:g} m. Use .dxf.")
    lines = [
        *(f"G04 {re.sub(r'[*%]', '?', one_line(text))}*" for text in piece.lines),
        f"%TF.GenerationSoftware,slotsweep,slotsweep,{version('slotsweep')}*%",
        "%TF.FileFunction,Copper,L1,Top*%",
        "%TF.FilePolarity,Positive*%",
        "%FSLAX46Y46*%",
        "%MOMM*%",
        "%ADD10C,0.1*%",  # regions use no aperture, but some readers want one selected
        "D10*",
        "G75*",
        "%LPD*%",
        *_region(plate.outline),
        "%LPC*%",
        *(line for slot in piece.drawn(plate.slots) for line in _region(slot)),
        "M02*",
    ]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="ascii")


def _region(contour: Contour) -> Iterator[str]:
    def at(point: complex, letters: str = "XY") -> str:
        return f"{letters[0]}{round(point.real * 1e9)}{letters[1]}{round(point.imag * 1e9)}"

    yield from ("G36*", f"{at(contour.points[0])}D02*")
    mode = ""
    for start, end, bulge in contour.edges():
        if mode != (wanted := "G01*" if not bulge else "G03*" if bulge > 0 else "G02*"):
            yield (mode := wanted)
        centre = at(arc_centre(start, end, bulge) - start, "IJ") if bulge else ""
        yield f"{at(end)}{centre}D01*"
    yield "G37*"
