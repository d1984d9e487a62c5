"""What the linear and the planar array share."""

import math
from collections.abc import Iterable
from contextlib import suppress

from slotcore import Infeasible
from slotcore.antennas.response import Antenna, Response
from slotcore.constants import decibels
from slotcore.numerics.matched_band import Edge
from slotcore.numerics.rational_band import Sample, rational_band
from workflows.catalogue.common import Results, phasor
from workflows.catalogue.figures.bands import BandSearch
from workflows.model.declare import Dimension, Output

USUAL = {"bandwidth", "gain", "directivity", "s11", "sidelobe_level", "beamwidth"}


class ResonantSearch(BandSearch):
    """Finds the matched band on an interpolant."""

    def match_edges(self, antenna: Antenna) -> tuple[Edge, Edge]:
        return rational_band(lambda f: sample(antenna.solve(f)), self.start, self.match_step, {})


def sample(response: Response) -> Sample:
    return Sample(response.reflections, response.moments)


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
    assert response.centre_voltages is not None  # only a radial line may have none
    return {"slot_voltages": response.centre_voltages}


def voltage_output(slot: Dimension) -> Output:
    meaning = "Across each slot's centre, rms, for 1 W incident"
    return phasor("slot_voltages", "V", meaning, dims=(slot,))
