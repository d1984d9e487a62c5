"""What the linear and the planar array share."""

import math
from collections.abc import Iterable
from contextlib import suppress

from slotcore import Infeasible
from slotcore.antennas.response import Antenna, Response
from slotcore.constants import ComplexArray, decibels
from workflows.catalogue.common import phasor
from workflows.model.declare import Dimension, Stage

USUAL = {"bandwidth", "gain", "directivity", "s11", "sidelobe_level", "beamwidth"}


def working_point(
    array: Antenna, nominal: float, spaced_for: Iterable[float]
) -> tuple[float, float]:
    """`nominal`, or the frequency that the slots are spaced for if it gains more; and that gain.

    The gain is in dBi, and NaN if the array can be solved at neither.
    """
    gains = {}
    for frequency in (nominal, *spaced_for):
        with suppress(Infeasible):
            gains[frequency] = decibels(array.solve(frequency).gain())
    return max(gains.items(), key=lambda point: point[1], default=(nominal, math.nan))


def voltages(response: Response) -> dict[str, ComplexArray | None]:
    return {"slot_voltages": response.centre_voltages}


def voltage_stage(slot: Dimension) -> Stage:
    meaning = "Across each slot's centre, rms, for 1 W incident"
    output = phasor("slot_voltages", "V", meaning, dims=(slot,), usual=False)
    return Stage(voltages, [output], seconds=2e-6)
