"""How our own drawings differ from the antenna, as they record it: written and read."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

from workflows.units import show

PROPERTY = "slotsweep_{}_mm"  # among the drawing's custom properties
OUTLINE = "OUTLINE"  # the layer that the margin applies to
# The layers of the holes in other parts than the slotted plate.
HOLES = {
    "bottom plate": "HOLES_BOTTOM_PLATE",
    "broad wall": "HOLES_BROAD_WALL",
    "filling": "HOLES_FILLING",
}
_LINE = {
    name: re.compile(rf"{label}: (\d+(?:\.\d+)?(?:e-\d+)?) mm {words}")
    for name, label, words in (("etch", "Etch allowance", "on each"), ("margin", "Margin", "of"))
}


@dataclass(frozen=True)
class Allowances:
    etch: float = 0.0  # [m] by which each edge of a slot is drawn within the finished one
    margin: float = 0.0  # [m] of metal between the guide's rim and the plate's outline

    @property
    def properties(self) -> dict[str, str]:
        return {PROPERTY.format(name): f"{size * 1e3:.12g}" for name, size in asdict(self).items()}

    @property
    def remarks(self) -> dict[str, str]:
        """By label."""
        etch = (
            f"{show(self.etch, 'm')} on each edge. The DXF and Gerber draw the slots smaller by "
            "that, so apply no other. The outline, holes, slot table and all sizes are as finished"
        )
        margin = f"{show(self.margin, 'm')} of metal is added all round the guide"
        both = ("etch allowance", etch, self.etch), ("margin", margin, self.margin)
        return {label: text for label, text, size in both if size}


def read_allowances(properties: Mapping[str, str], notes: Iterable[str]) -> Allowances:
    """From the properties; or from the notes, as many programs drop properties on saving."""
    stated = {n: found[1] for text in notes for n, r in _LINE.items() if (found := r.match(text))}
    sizes = {n: float(properties.get(PROPERTY.format(n), stated.get(n, 0))) / 1e3 for n in _LINE}
    if not all(0 <= size < math.inf for size in sizes.values()):
        raise ValueError("its etch allowance or margin is not a length")
    return Allowances(**sizes)
