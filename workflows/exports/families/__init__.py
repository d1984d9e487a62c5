"""One adapter for each antenna family. A new family adds a file here and a line below."""

from importlib import import_module
from types import ModuleType

from workflows.engine.point import Point
from workflows.exports.antenna import Family
from workflows.exports.section import Section
from workflows.model.declare import Model

ADAPTERS = {
    "rlsa.slot_set": "slot_set",
    "waveguide.linear_array": "linear_array",
    "waveguide.planar_array": "planar_array",
    "waveguide.semicircular_array": "semicircular_array",
    "waveguide.semicircular_slot": "semicircular",
    "waveguide.slot": "guide_slot",
}
RADIAL_STAGES = {"design", "antenna", "response"}


def family_of(model: Model) -> Family | None:
    return adapter.FAMILY if (adapter := _adapter(model)) else None


def section_of(point: Point) -> Section | None:
    return adapter.section(point) if (adapter := _adapter(point.model)) else None


def _adapter(model: Model) -> ModuleType | None:
    """Any model with the radial line stages, a user's too, is of that family."""
    radial = model.stages.keys() >= RADIAL_STAGES and not model.name.startswith("waveguide.")
    name = ADAPTERS.get(model.name, "radial" if radial else None)
    return import_module(f"{__name__}.{name}") if name else None
