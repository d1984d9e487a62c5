"""One adapter for each antenna family. A new family adds a file here and a line below."""

from importlib import import_module

from workflows.exports.antenna import Family
from workflows.model.declare import Model

ADAPTERS = {
    "rlsa.slot_set": "slot_set",
    "waveguide.linear_array": "linear_array",
    "waveguide.planar_array": "planar_array",
    "waveguide.semicircular_slot": "semicircular",
    "waveguide.slot": "guide_slot",
}
RADIAL_STAGES = {"design", "antenna", "response"}


def family_of(model: Model) -> Family | None:
    """A model's adapter. Any model with the radial line stages, a user's too, is of that family."""
    radial = model.stages.keys() >= RADIAL_STAGES and not model.name.startswith("waveguide.")
    name = ADAPTERS.get(model.name, "radial" if radial else None)
    return import_module(f"{__name__}.{name}").FAMILY if name else None
