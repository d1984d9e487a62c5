"""Rough time and memory of the planar array's stages, from the parameters that set its size."""

from collections.abc import Callable
from functools import lru_cache

from slotcore.antennas.planar_analysis import COUPLED
from slotcore.constants import LIGHT_SPEED
from slotcore.design.waveguide.planar.lattice import MOST_SLOTS
from workflows.catalogue.tables.planar import read_layout
from workflows.catalogue.waveguide.planar.inputs import read_excitation
from workflows.catalogue.waveguide.planar.parameters import DEFAULT_COUNT
from workflows.model.declare import InputFile

CELL = 0.53  # square wavelengths to a slot


def by_slots(
    cost: Callable[[float], float], shaped: Callable[[float], float] | None = None
) -> Callable[..., float]:
    """An estimate from the count of slots; the `shaped` one if a mask is synthesised."""

    def estimate(
        rows: int | None,
        columns: int | None,
        diameter: float | None,
        design_frequency: float,
        excitation: InputFile | None,
        layout: InputFile | None,
        mask: InputFile | None,
        mask_radius: float | None,
    ) -> float:
        if layout or excitation:
            return cost(_listed(excitation, layout))
        if diameter:
            count = 0.785 * (diameter * design_frequency / LIGHT_SPEED) ** 2 / CELL
        else:
            count = (rows or DEFAULT_COUNT) * (columns or rows or DEFAULT_COUNT)
        return (shaped if shaped and (mask or mask_radius) else cost)(min(count, MOST_SLOTS))

    return estimate


@lru_cache(maxsize=8)
def _listed(excitation: InputFile | None, layout: InputFile | None) -> int:
    if excitation:
        return read_excitation(excitation).values.size
    return len(read_layout(layout).rows[0]) if layout else 0


def _solve(slots: float) -> float:
    return 0.04 + 6e-4 * slots + 2.3e-9 * slots**3


def solves(count: float) -> Callable[..., float]:
    """Seconds for some solves of the whole array."""
    return by_slots(lambda slots: count * _solve(slots))


SYNTHESIS = by_slots(lambda slots: 1e-3, lambda slots: 0.5 + 0.02 * slots)
DESIGN = by_slots(lambda n: 10 * _solve(n), lambda n: 40 * _solve(n) + 0.025 * n)
MEMORY = by_slots(lambda slots: 28 * (COUPLED * slots) ** 2)
