"""What a planar array's ports see, and how fast that moves with frequency."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from slotcore.antennas.planar_array import PlanarArray
from slotcore.antennas.response import Antenna, Response
from slotcore.moments.blend import Blender
from slotcore.moments.system import System
from slotcore.numerics.matched_band import MATCHED, Edge
from slotcore.numerics.rational_band import Sample, rational_band
from workflows.catalogue import costs
from workflows.catalogue.common import Results, phasor
from workflows.catalogue.figures.bands import BandSearch
from workflows.catalogue.figures.power import POWER, aperture_power
from workflows.catalogue.waveguide import arrays
from workflows.catalogue.waveguide.planar.plate import PORT, SLOT, PlanarDesign
from workflows.model.declare import Dimension, Stage

SOURCE = Dimension("source_port", meaning="The port that is driven")


@dataclass(frozen=True)
class PlanarSearch(BandSearch):
    """Finds the matched band on an interpolant, and goes on from the solves that set its steps."""

    known: dict[float, Sample]
    systems: tuple[System, ...]

    def match_edges(self, antenna: Antenna) -> tuple[Edge, Edge]:
        assert isinstance(antenna, PlanarArray)
        solve = partial(antenna.solve, make=Blender(self.systems))
        return rational_band(
            lambda f: arrays.sample(solve(f)), self.start, self.match_step, self.known
        )


def band_search(design: PlanarDesign, antenna: PlanarArray) -> BandSearch:
    """Steps that follow how fast the reflections move, and the longest guide and feed."""
    start, beside, blender = design.frequency, design.frequency * (1 + 1e-4), Blender()
    responses = antenna.solve(start), antenna.solve(beside, blender)
    known = {response.frequency: arrays.sample(response) for response in responses}
    here, there = (found.reflections for found in known.values())
    moved = max(float(np.nanmax(np.abs(there - here))), 1e-9)
    slots = float(sum(np.bincount(layer.owner).max() for layer in antenna.layers[:2]))
    step = start * min(0.4 * MATCHED * 1e-4 / moved, 0.06 / slots)
    return PlanarSearch(start, 2 * step, step, known, tuple(blender.nodes))


def port_power(response: Response, aperture_diameter: float) -> Results:
    """The power radiated is summed over the far field, which checks the slots' conductances."""
    reflections = response.reflections
    with np.errstate(invalid="ignore"):  # a port that is not driven has none
        impedances = (1 + reflections) / (1 - reflections)
    return {
        **aperture_power(response, aperture_diameter),
        **arrays.voltages(response),
        "radiated_fraction": response.pattern.watts(response.frequency),
        "port_s11": reflections,
        "port_impedance": impedances,
        "s_matrix": response.scattering,
    }


OUTPUTS = [
    *POWER,
    phasor("port_s11", "", "Active reflection coefficient, with all ports driven", dims=(PORT,)),
    phasor("port_impedance", "", "Active input impedance, over the guide's", dims=(PORT,)),
    phasor("s_matrix", "", "S-parameters between the ports", dims=(PORT, SOURCE)),
    arrays.voltage_output(SLOT),
]
BAND_SEARCH = Stage(band_search, **costs.declared(costs.planar_array, lambda c: c.solve.times(2)))
