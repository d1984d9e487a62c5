"""Gerber X2 and Excellon text, in millimetres, seen from the radiating side."""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import version

import numpy as np

from workflows.catalogue.tables.drawing.polygons import arc_centre
from workflows.errors import InputError
from workflows.exports.cells import one_line
from workflows.exports.shapes import Contour

REACH = 10.0  # m; coordinates have four digits before the point


def copper(layer: str, metal: Contour, openings: list[Contour], comments: Iterable[str]) -> str:
    """A `layer` such as "L1,Top": the metal is a dark region, and each opening a clear one."""
    if np.abs(metal.polygon()).max() >= REACH:
        raise InputError(f"Gerber cannot hold a plate that reaches {REACH:g} m. Use .dxf.")
    lines = [
        *(f"G04 {_comment(text)}*" for text in comments),
        f"%TF.GenerationSoftware,slotsweep,slotsweep,{version('slotsweep')}*%",
        f"%TF.FileFunction,Copper,{layer}*%",
        "%TF.FilePolarity,Positive*%",
        "%FSLAX46Y46*%",
        "%MOMM*%",
        "%ADD10C,0.1*%",  # regions use no aperture, but some readers want one selected
        "D10*",
        "G75*",
        "%LPD*%",
        *_region(metal),
        "%LPC*%",
        *(line for opening in openings for line in _region(opening)),
        "M02*",
    ]
    return "\n".join([*lines, ""])


def drill(diameter: float, comments: Iterable[str]) -> str:
    """One hole at the origin, not plated. Readers take settings from a comment's first words."""
    header = ["M48", *(f"; Remark: {_comment(text)}" for text in comments), ";TYPE=NON_PLATED"]
    tool = ["METRIC", f"T01C{diameter * 1e3:.4f}", "%"]
    return "\n".join([*header, *tool, "G05", "T01", "X0.0Y0.0", "M30", ""])


def _comment(text: str) -> str:
    """Without what would end it, or make it an attribute."""
    return re.sub(r"[*%]|#@!", "?", one_line(text))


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
