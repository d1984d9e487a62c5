"""Full-wave analysis of any slots on a radial line: every slot coupled to every other."""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.periodic_cell import misfits
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.response import Powers, Response
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, wavenumber
from slotcore.errors import Infeasible, refuse
from slotcore.kernels.array import Samples
from slotcore.moments.iterative import System
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights
from slotcore.ports.cylindrical import Feed, Ports, Rim
from slotcore.ports.cylindrical_loss import dissipated
from slotcore.radiation.polarization import UNIT_VECTORS, Polarization
from slotcore.radiation.spectrum import Dipoles, radiated_power
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.slots import Slots

FEED_CLEARANCE = 0.1  # wavelengths in the guide that slots must keep from the centre
IDLE_LENGTH = 0.2  # wavelengths in the guide; a shorter slot hardly couples, whatever its shape
PATTERN_POINTS = 3  # dipoles that stand for each slot in the pattern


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

    def __post_init__(self) -> None:
        if self.feed == "edge" and self.rim == "reflecting":
            raise Infeasible("an edge feed takes the place of the rim, which cannot also reflect")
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

    def solve(self, frequency: float) -> Response:
        """Excite the antenna with unit power."""
        self._require_valid(frequency)
        system = System(self.slots, self.guide, frequency, self.slot_model)
        radii = float(self.slots.inner_radii().min()), self.diameter / 2
        ports = Ports(system.samples, self.guide, frequency, radii, self.feed, self.rim)
        voltages = system.solve(ports.incident(), ports.echo)
        inner, flow, absorbed = voltages[0], ports.flow(voltages[0]), 0.0
        if self.guide.loss_tangent:
            given = float(np.vdot(inner, system.inner_currents(inner)).real)
            absorbed = dissipated(system.samples, inner, ports.waves(inner), given)

        current = (system.samples.current @ voltages[-1][..., None])[..., 0]
        response = Response(
            frequency=frequency,
            slots=self.slots,
            port_moments=current.sum(axis=1)[None],
            polarization=self.polarization or "right",
            scattering=np.array([[flow.s11]]),
            powers=Powers(
                _radiated(system.samples, current, frequency),
                flow.reflected,
                flow.residual,
                absorbed,
            ),
            beam=self.beam,
            dipoles=_pattern_dipoles(self.slots, system.samples, current, frequency),
        )
        if self.polarization:
            return response
        return replace(response, polarization=_strongest(response))

    def _require_valid(self, frequency: float) -> None:
        slots, wavelength = self.slots, self.guide.wavelength(frequency)
        problems = misfits(slots, wavelength, IDLE_LENGTH * wavelength)
        if slots.inner_radii().min() < FEED_CLEARANCE * wavelength:
            problems.append(
                f"a slot lies within {FEED_CLEARANCE * wavelength * 1e3:.2g} mm of the centre, "
                "where the feed or the absorber sits"
            )
        squared = wavenumber(frequency) ** 2 - (np.pi / slots.length.max()) ** 2
        if squared * self.guide.wall_thickness**2 > (np.pi / 2) ** 2:
            problems.append(
                "the plate is so thick that the slots resonate through its depth: it must be "
                f"under {np.pi / 2e-3 / np.sqrt(squared):.3g} mm"
            )
        refuse(self.guide.higher_modes(frequency), *problems)


def _dipoles(
    position: ComplexArray, current: ComplexArray, axis: ComplexArray, frequency: float
) -> Dipoles:
    place = position.ravel() * wavenumber(frequency) / (2 * np.pi)
    moments = np.array([(current * part[:, None]).ravel() for part in (axis.real, axis.imag)])
    return Dipoles(place.real.copy(), place.imag.copy(), moments)


def _radiated(samples: Samples, current: ComplexArray, frequency: float) -> float:
    """The far field's power over the half space."""
    relative = radiated_power(_dipoles(samples.position, current, samples.axis, frequency))
    return relative * (wavenumber(frequency) / (2 * np.pi)) ** 2 / FREE_IMPEDANCE


def _pattern_dipoles(
    slots: Slots, samples: Samples, current: ComplexArray, frequency: float
) -> Dipoles:
    """A few dipoles along each slot that share the first moments of its current."""
    centre, half = (slots.x + 1j * slots.y)[:, None], (samples.axis * slots.length / 2)[:, None]
    weights = chebyshev_weights(((samples.position - centre) / half).real, PATTERN_POINTS, -1, 1)
    position: ComplexArray = centre + half * chebyshev_nodes(PATTERN_POINTS).astype(complex)
    return _dipoles(position, (current[:, None, :] @ weights)[:, 0], samples.axis, frequency)


def _strongest(response: Response) -> Polarization:
    field = response.pattern.field(np.array(response.beam[:1]), np.array(response.beam[1:]))[:, 0]
    return max(UNIT_VECTORS, key=lambda name: float(abs(np.vdot(UNIT_VECTORS[name], field))))
