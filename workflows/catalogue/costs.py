"""Time and memory of one full-wave solve, estimated before any slot is placed."""

from dataclasses import dataclass

import numpy as np

from slotcore.constants import wavenumber
from slotcore.moments.iterative import RESTART
from slotcore.moments.split import Split
from slotcore.ports.cylindrical import highest_order
from slotcore.shapes.basis import CONVERGED_FUNCTIONS

COMPLEX_BYTES = 16


@dataclass(frozen=True)
class Cost:
    """Seconds on one core, and bytes beyond those of the process at rest."""

    seconds: float
    memory: float = 0.0


def full_wave_cost(
    count: float,
    diameter: float,
    frequency: float,
    permittivity: float,
    thick: bool = False,
    reflecting: bool = False,
) -> Cost:
    """For `count` slots spread over a disc. Memory allows for the slowest convergence."""
    k = wavenumber(frequency) * np.sqrt(permittivity)
    split, faces, unknowns = Split(k), 1 + thick, CONVERGED_FUNCTIONS * count
    neighbours = count * min((2 * (split.reach + 2 / k) / diameter) ** 2, 1)
    grid, orders = split.grid_size(diameter) ** 2, 2 * highest_order(k * diameter / 2)
    values = (
        (faces + 1) * unknowns * CONVERGED_FUNCTIONS * neighbours
        + (8 * faces + 8) * grid
        + unknowns * (faces * RESTART + reflecting * orders + 100)
    )
    iterations = (10 + 0.42 * k * diameter) * (3 if reflecting else 1)
    seconds = faces * (3e-6 * count * neighbours + iterations * (9e-8 * grid + 5e-6 * count))
    return Cost(float(0.05 + seconds), float(3e7 + COMPLEX_BYTES * values))
