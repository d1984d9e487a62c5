"""What a workshop needs beside the plate, in words."""

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import FloatArray
from workflows.catalogue.waveguide.sizes import standard_name
from workflows.engine.point import Point
from workflows.units import show

Build = dict[str, str]  # by label, in the order of printing
POLARIZATIONS = {
    "right": "right-hand circular (IEEE); a plate mounted face down gives the other hand",
    "left": "left-hand circular (IEEE); a plate mounted face down gives the other hand",
    "x": "linear, along x",
    "y": "linear, along y",
}
NO_THICKNESS = (
    "the plate is analysed with no thickness, and real metal detunes its slots: 0.5 mm sheet can "
    "cost 3 dB of gain. Set wall_thickness to the metal's, and run again"
)


def size(length: float) -> str:
    return show(length, "m")


def material(permittivity: complex) -> str:
    """Of ε' (1 - j tan δ)."""
    if permittivity == 1:
        return "air"
    loss = f", loss tangent {abs(permittivity.imag) / permittivity.real:g}"
    return f"relative permittivity {permittivity.real:g}" + loss * bool(permittivity.imag)


def filling(permittivity: float, loss_tangent: float = 0.0, board: bool = False) -> str:
    if (text := material(permittivity * (1 - 1j * loss_tangent))) == "air":
        return text + ", below the board" * board
    where = "below the board" if board else "but not the slots"
    return f"{text}{', taken as lossless' * (not loss_tangent)}; it fills the guide {where}"


def thickness(wall: float) -> str:
    return f"{size(wall)} of metal" if wall else "0 mm, which no metal has"


def frequency(point: Point) -> Build:
    """The frequency designed for, if the model has one. That of a slot table is not known."""
    names = point.model.parameters
    if "design_frequency" not in names or ("layout" in names and point.parameter("layout")):
        return {}
    return {"design frequency": show(point.parameter("design_frequency"), "Hz")}


def band(point: Point) -> Build:
    """Of an array of rectangular guides."""
    if not point.stage("design").optimised:
        return {}
    centre, half = point.parameter("design_frequency"), point.parameter("design_bandwidth") / 2
    return {"band": f"optimised from {show(centre - half, 'Hz')} to {show(centre + half, 'Hz')}"}


def width(guide: RectangularGuide) -> str:
    """As it is made, which in a board is not the width that is solved."""
    return f"{size(guide.span)} wide" + " between the centres of the via rows" * bool(guide.vias)


def rectangular(guide: RectangularGuide, loss_tangent: float) -> Build:
    name = not guide.vias and standard_name(guide)
    section = f"{width(guide)} and {size(guide.height)} high inside"
    return {
        "guide": f"{section} ({name})" if name else section,
        "filling": filling(guide.permittivity, loss_tangent),
        "thickness": thickness(guide.wall_thickness),
    }


def straight(widths: FloatArray, ends: str) -> Build:
    low, high = size(widths.min()), size(widths.max())
    return {"slots": f"{low if low == high else f'{low} to {high}'} wide, with {ends} ends"}
