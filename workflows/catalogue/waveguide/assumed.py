"""Notes on sizes that a study leaves out, where the default is a guess that decides the result."""

import math

from slotcore.antennas.rectangular_guide import STANDARD, RectangularGuide
from slotcore.shapes.straight import SlotForm
from workflows.catalogue.waveguide.sizes import SAME_SIZE, standard_name
from workflows.model.declare import Check
from workflows.units import show


def assumed_wall(guide: RectangularGuide, wall_thickness: float | None) -> str | None:
    """A standard guide has its wall, at a reduced height too, unless it is as low as a board."""
    widths = (RectangularGuide.standard(name).width for name in STANDARD)
    tubing = any(math.isclose(width, guide.width, rel_tol=SAME_SIZE) for width in widths)
    if wall_thickness is not None or standard_name(guide) or (tubing and not _is_board(guide)):
        return None
    return (
        f"the wall is assumed {show(guide.wall_thickness, 'm', 4)} thick, as in the nearest "
        "standard metal guide, and its thickness tunes the slots. Give wall_thickness: that of "
        "the metal, such as 0.035 mm for a board's copper"
    )


def assumed_width(form: SlotForm, slot_width: float | None, unstated: bool) -> str | None:
    """`unstated` says that the slots are not ours to choose, and that nothing gives their width."""
    if slot_width or not unstated:
        return None
    return (
        f"slots are assumed {show(form.width, 'm', 4)} wide, in proportion to the guide, and their "
        "width tunes them. Give slot_width: that of the slots as cut"
    )


def _is_board(guide: RectangularGuide) -> bool:
    return not standard_name(guide) and (
        guide.permittivity > 1 or guide.height < guide.wall_thickness
    )


def board_width(guide: RectangularGuide, form: SlotForm, slot_width: float | None) -> str | None:
    return assumed_width(form, slot_width, _is_board(guide))


WALL = Check(assumed_wall, seconds=2e-4)
BOARD_WIDTH = Check(board_width, seconds=1e-4)
