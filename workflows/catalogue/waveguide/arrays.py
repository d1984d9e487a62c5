"""What the linear and the planar array share."""

import math
from collections.abc import Iterable
from contextlib import suppress

from slotcore import Infeasible
from slotcore.antennas.response import Antenna, Response
from slotcore.constants import decibels
from workflows.catalogue.common import Results, phasor
from workflows.model.declare import Dimension, Output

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


def voltages(response: Response) -> Results:
    assert response.centre_voltages is not None  # only a circuit has none
    return {"slot_voltages": response.centre_voltages}


def voltage_output(slot: Dimension) -> Output:
    meaning = "Across each slot's centre, rms, for 1 W incident"
    return phasor("slot_voltages", "V", meaning, dims=(slot,))
