"""Full-wave analysis of any slots on a radial line: every slot coupled to every other."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.budget import Outside, lost_at_slots
from slotcore.antennas.feeder import IDEAL, Feeder
from slotcore.antennas.interpolated import FULL_WAVE, Fineness, Interpolated, Travel
from slotcore.antennas.periodic_cell import misfits
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.response import Powers, Response
from slotcore.constants import wavenumber
from slotcore.currents import Rule
from slotcore.errors import Infeasible, refuse
from slotcore.moments.direct import Direct
from slotcore.moments.iterative import Iterative
from slotcore.moments.pairs import Face
from slotcore.moments.solution import Solution, Solver
from slotcore.moments.system import Openings, System
from slotcore.ports.cylindrical import Cylindrical, Feed, Rim
from slotcore.ports.cylindrical_loss import dissipated
from slotcore.radiation.polarization import UNIT_VECTORS, Polarization
from slotcore.radiation.spectrum import Dipoles
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.shape import Shape
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight_slot import Ends

FEED_CLEARANCE = 0.1  # wavelengths in the guide that slots must keep from the centre
IDLE_LENGTH = 0.2  # wavelengths in the guide; a shorter slot hardly couples, whatever its shape
PATTERN_POINTS = Rule(3, 1)  # dipoles that stand for each slot in the pattern
FEW_SLOTS = 40  # up to which a dense solve is the quicker


@dataclass(frozen=True)
class FullWave:
    """An antenna as built, ready to be solved at any frequency.

    `beam` holds direction cosines. With no `polarization`, the strongest along the beam is taken.
    """

    slots: Slots
    guide: RadialGuide
    diameter: float
    feed: Feed = "centre"
    rim: Rim = "absorbing"
    polarization: Polarization | None = None
    beam: tuple[float, float] = (0.0, 0.0)
    slot_model: SlotModel = "converged"
    slot_ends: Ends = "square"
    feeder: Feeder = IDEAL

    def __post_init__(self) -> None:
        if np.any(self.slots.length <= self.slots.width):
            raise Infeasible("a slot is no longer than it is wide")
        if len(touching := touching_pairs(self.slots)):
            first, second = touching[0] + 1
            raise Infeasible(f"slots overlap: numbers {first} and {second}")
        if self.slots.outer_radii().max() > self.diameter * 0.500001:
            raise Infeasible("slots cross the rim: widen the diameter")

    def cut_longer(self, error: float) -> "FullWave":
        """The antenna with this error in every slot's length; a rim gives way to the slots."""
        if error == 0:
            return self
        slots = replace(self.slots, length=self.slots.length + error)
        diameter = max(self.diameter, 2 * float(slots.outer_radii().max()))
        return replace(self, slots=slots, diameter=diameter)

    def in_guide(self, guide: RadialGuide) -> "FullWave":
        """With its feeder of the same materials."""
        same = guide == self.guide
        return self if same else replace(self, guide=guide, feeder=self.feeder.like(guide))

    def echo_path(self, frequency: float) -> float:
        return self.feeder.echo_path(self.guide, self.diameter, frequency)

    def interpolated(self, centre: float, fineness: Fineness = FULL_WAVE) -> Interpolated:
        """The antenna round a frequency."""
        index = self.guide.index(centre) * (-1 if self.feed == "edge" else 1)
        lead = self.feeder.lead(self.diameter)
        wave = Travel(index, lead and lead - index * self.diameter / 2, self.echo_path(centre))
        return Interpolated(self, self.slots, centre, wave, fineness)

    def solve(self, frequency: float, solver: Callable[[System], Solver] | None = None) -> Response:
        """Excite the antenna with unit power."""
        solver = solver or (Direct if len(self.slots) <= FEW_SLOTS else Iterative)
        return self.response(Solution(solver(self.system(frequency))))

    def system(self, frequency: float) -> System:
        self._require_valid(frequency)
        plates, clear = self.guide.region(frequency), float(self.slots.inner_radii().min())
        shape = self.shape(self.slots, frequency)
        launch = self.feeder.launcher(self.guide, radius := self.diameter / 2, frequency)
        port = Cylindrical(plates, clear, radius, self.feed, self.rim, launch=launch)
        outer = Face(self.guide.exterior(frequency), shape)
        return System([Openings(Face(plates, shape), outer)], [port])

    def shape(self, slots: Slots, frequency: float) -> Shape:
        """Any slots, cut as this antenna's are."""
        return self.guide.shape(slots, self.slot_model, self.slot_ends, frequency)

    def response(self, solution: Solution) -> Response:
        """From a solution of the antenna's `system`."""
        [(inner, outer)], port = solution.system.openings, port_of(solution.system)
        shape, frequency = outer.shape, outer.region.frequency
        [voltages] = port.phase * solution.voltages(outer)
        points = shape.currents(PATTERN_POINTS)
        response = Response(
            frequency=frequency,
            slots=self.slots,
            scattering=np.array([[port.reflection(solution.scattering.item())]]),
            port_moments=port.phase * solution.moments(),
            powers=_powers(solution, inner, port),
            polarization=self.polarization or "right",
            beam=self.beam,
            dipoles=Dipoles.from_currents(points, voltages, frequency, self.guide.cover),
            centre_voltages=shape.centre_voltages(voltages),
        )
        if self.polarization:
            return response
        return replace(response, polarization=_strongest(response))

    def _require_valid(self, frequency: float) -> None:
        if self.feed == "edge" and self.rim == "reflecting":
            raise Infeasible("an edge feed takes the place of the rim, which cannot also reflect")
        slots, wavelength = self.slots, self.guide.wavelength(frequency)
        problems = misfits(slots, wavelength, IDLE_LENGTH * wavelength)
        if slots.inner_radii().min() < FEED_CLEARANCE * wavelength:
            problems.append(
                f"a slot lies within {FEED_CLEARANCE * wavelength * 1e3:.2g} mm of the centre, "
                "where the feed or the absorber sits"
            )
        probe = None if self.feeder.lower else self.feeder.probe
        if probe and slots.inner_radii().min() < probe.radius:
            problems.append(f"a slot lies over the probe, within {probe.radius * 1e3:.3g} mm")
        squared = wavenumber(frequency) ** 2 - (np.pi / slots.length.max()) ** 2
        if squared * self.guide.wall_thickness**2 > (np.pi / 2) ** 2:
            problems.append(
                "the plate is so thick that the slots resonate through its depth: it must be "
                f"under {np.pi / 2e-3 / np.sqrt(squared):.3g} mm"
            )
        refuse(self.guide.higher_modes(frequency), *problems)


def port_of(system: System) -> Cylindrical:
    [port] = system.ports
    assert isinstance(port, Cylindrical)
    return port


def _powers(solution: Solution, inner: Face, port: Cylindrical) -> Powers:
    currents, frequency = inner.shape.currents(inner.rule), inner.region.frequency
    [voltages], [outer] = solution.voltages(inner), solution.voltages(solution.outer)
    [connection], drive = solution.system.connections[port], np.ones(1, complex)
    waves, exterior = port.waves(connection.network, currents, voltages), solution.outer.region
    if inner.region.wavenumber.imag:
        given = solution.power_into(inner.region, drive).item()
        dielectric, conductor = dissipated(port, waves, currents, voltages, lambda on: given - on)
    else:
        dielectric, conductor = port.loss_in_feed(waves)
    dipoles = Dipoles.from_currents(currents, outer, frequency, exterior.layers)
    outside = Outside.of(dipoles, frequency, lambda: solution.power_into(exterior, drive).item())
    lost = dielectric + outside.absorbed, conductor + lost_at_slots(solution, drive)
    return Powers(outside.radiated, *port.powers(waves), *lost, outside.surface_wave)


def _strongest(response: Response) -> Polarization:
    field = response.pattern.field(np.array(response.beam[:1]), np.array(response.beam[1:]))[:, 0]
    return max(UNIT_VECTORS, key=lambda name: float(abs(np.vdot(UNIT_VECTORS[name], field))))
