"""What all slotted rectangular guides share: lone slots, and the response of any solution."""

import numpy as np

from slotcore.antennas.budget import Outside, lost_at_slots
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.response import Powers, Response
from slotcore.constants import ComplexArray
from slotcore.currents import Rule
from slotcore.moments.direct import Direct
from slotcore.moments.pairs import Face
from slotcore.moments.solution import Solution
from slotcore.moments.system import Openings, System
from slotcore.ports.te10 import TE10, Line
from slotcore.radiation.polarization import Polarization
from slotcore.radiation.spectrum import Dipoles
from slotcore.shapes.shape import Shape
from slotcore.shapes.slots import Slots

FROM_PORT_1 = np.array([1, 0], complex)


def matched_guides(
    guide: RectangularGuide, shape: Shape, frequency: float, wall: int = 1, narrow: bool = False
) -> tuple[Face, TE10]:
    """Each slot in an endless guide of its own, whose two ports are referred to x = 0."""
    count, longest = len(shape.slots), shape.slots.length.max()
    region = guide.region(
        frequency, np.zeros((count, 2)), np.zeros((count, 2), bool), longest, narrow
    )
    return Face(region, shape, np.arange(count), wall), TE10(region)


def solve_alone(
    guide: RectangularGuide, shape: Shape, frequency: float, narrow: bool = False
) -> Solution:
    """Each slot alone, in the broad wall or the `narrow` one."""
    inner, port = matched_guides(guide, shape, frequency, narrow=narrow)
    openings = Openings(inner, Face(guide.exterior(frequency), shape))
    return Solution(Direct(System([openings], [port], apart=True)))


def polarization_of(slots: Slots) -> Polarization:
    """The co-polar field is across the guide, unless the slots themselves lie mostly across it."""
    return "x" if np.mean(np.cos(2 * slots.angle)) < -1e-9 else "y"


def respond(solution: Solution, drive: ComplexArray, loaded: bool = False) -> Response:
    """The antenna under incident waves [port]. If it is `loaded`, the last port is its load."""
    outer, [scattering] = solution.outer, solution.scattering
    shape, frequency = outer.shape, outer.region.frequency
    voltages, leaving = (
        np.tensordot(drive, solution.voltages(outer), 1),
        np.abs(scattering @ drive) ** 2,
    )
    reflected, passed = (float(part.sum()) for part in np.split(leaving, [len(drive) - loaded]))
    given = float(solution.power_into(outer.region, drive)[0])
    currents = shape.currents(Rule(shape.coarsest.along, 2))
    dipoles = Dipoles.from_currents(currents, voltages, frequency, outer.region.layers)
    outside = Outside.of(dipoles, frequency, lambda: given) if dipoles.cover else Outside(given)
    dielectric, conductor = _dissipated(solution, drive)
    lost = dielectric + outside.absorbed, conductor, outside.surface_wave
    return Response(
        frequency=frequency,
        slots=shape.slots,
        scattering=scattering,
        port_moments=solution.moments(),
        powers=Powers(outside.radiated, reflected, passed, *lost),
        polarization=polarization_of(shape.slots),
        dipoles=dipoles,
        centre_voltages=shape.centre_voltages(voltages),
        drive=drive,
    )


def _dissipated(solution: Solution, drive: ComplexArray) -> tuple[float, float]:
    """In the fillings, and in the metal.

    A guide loses all that the slots give its higher modes, and what TE10 loses.
    """
    filling, metal, unknowns = 0.0, lost_at_slots(solution, drive), solution.unknowns @ drive
    for port, connections in solution.system.connections.items():
        assert isinstance(port, TE10)
        if port.region.wavenumber.imag:
            lost, share = solution.power_into(port.region, drive).sum(), port.region.metal_shares[0]
            for line, copies, voltages, ends in connections:
                assert isinstance(line, Line)
                lost += line.loss(unknowns[voltages], unknowns[ends]).sum()
                metal += port.loss_in_shorts(copies, unknowns[ends])
            filling, metal = filling + lost * (1 - share), metal + lost * share
    return float(filling), float(metal)
