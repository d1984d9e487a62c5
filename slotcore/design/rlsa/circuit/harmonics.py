"""The circuit analysis: a spiral as a continuous line of pairs, in a few azimuthal harmonics.

A pair's own terms are those of an endless row, bent to its turn. The TEM wave is exact in each
order, so what the turns reflect crosses the centre and radiates, and the spiral's ends diffract.
What it leaves out is scatter from single slots, which `choice` keeps small.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotcore.antennas.radial_line import FEED_PHASE
from slotcore.antennas.response import Powers, Response
from slotcore.constants import ComplexArray
from slotcore.currents import Currents, Rule
from slotcore.design.rlsa.circuit.guide import Overlaps, tem_matrix
from slotcore.design.rlsa.circuit.pairs import PairTable
from slotcore.design.rlsa.circuit.samples import Samples, sample
from slotcore.design.rlsa.circuit.turns import POINTS, Turns
from slotcore.design.rlsa.spiral import SpiralDesign
from slotcore.errors import Infeasible
from slotcore.numerics.linear import Factored
from slotcore.ports.cylindrical import Cylindrical, Waves
from slotcore.ports.cylindrical_loss import dissipated
from slotcore.radiation.spectrum import Dipoles, relative_power

TOP = 6  # the highest order; with four, a tenth of all designs miss their sidelobes by 0.4 dB
RULE = Rule(4, 2)


@dataclass(frozen=True)
class SpiralCircuit:
    """A design, ready to be solved at any frequency."""

    design: SpiralDesign
    table: PairTable

    def __post_init__(self) -> None:
        if self.design.spiral.length.max() > self.table.rows.lengths[1] * (1 + 1e-9):
            raise Infeasible("slots overlap when cut with this length error")

    def __reduce__(self) -> tuple[type["SpiralCircuit"], tuple[SpiralDesign, PairTable]]:
        return SpiralCircuit, (self.design, self.table)  # without the large geometry

    def solve(self, frequency: float) -> Response:
        """Excite the antenna with unit power."""
        design, samples = self.design, self.samples
        self.table.cell.require_single_mode(frequency)
        system, sign = _System(self, frequency), -1 if design.spiral.inward else 1
        moments, waves = system.solve()
        powers = system.powers(moments, waves)
        real = samples.real_moments(moments[: samples.used], frequency / design.frequency)
        real *= sign * FEED_PHASE  # an inward wave's samples point the other way
        power = relative_power(powers.radiated, frequency)
        return Response(
            frequency=frequency,
            slots=design.slots,
            port_moments=real[None],
            polarization=design.hand,
            scattering=np.array([[system.port.reflection(system.port.leaving(waves))]]),
            powers=powers,
            dipoles=Dipoles.from_slots(design.slots, real, frequency, power),
        )

    def currents(self, rule: Rule, frequency: float) -> Currents:
        """Of the samples. Only the sinusoid's follow the frequency."""
        cell = self.table.cell
        if rule not in self._currents or cell.slot_model == "sinusoid":
            slots = self.samples.slots
            shape = cell.guide.shape(slots, cell.slot_model, cell.slot_ends, frequency)
            self._currents[rule] = shape.currents(rule)
        return self._currents[rule]

    @cached_property
    def clear_radius(self) -> float:
        return float(self.design.slots.inner_radii().min())

    @cached_property
    def _currents(self) -> dict[Rule, Currents]:
        return {}

    @cached_property
    def samples(self) -> Samples:
        return sample(self.design, self.table, 2 * TOP + 1)

    @cached_property
    def turns(self) -> Turns:
        frequency, inward = self.design.frequency, self.design.spiral.inward
        return Turns(self.samples, self.currents(POINTS, frequency), inward, frequency)


class _System:
    """At one frequency. Each equation is that of one real pair, on which all the others act."""

    def __init__(self, circuit: SpiralCircuit, frequency: float) -> None:
        design, samples = circuit.design, circuit.samples
        self._samples, self._inward = samples, design.spiral.inward
        self._terms = circuit.table.at(samples.length_weights, samples.count, frequency)
        plates, radius = circuit.table.cell.guide.region(frequency), design.diameter / 2
        self.port = Cylindrical(plates, circuit.clear_radius, radius, design.feed, "absorbing", TOP)
        self._currents = circuit.currents(RULE, frequency)
        self._outgoing, self._regular = self._overlaps()

        along = circuit.currents(POINTS, frequency).current
        faces = along.reshape(-1, 1, 2, *along.shape[2:]) @ self._terms.voltages
        kernels = [circuit.turns.inside(plates), circuit.turns.outside(frequency)]
        parts = zip(
            faces.swapaxes(0, 1), kernels if faces.shape[1] > 1 else [np.add(*kernels)], strict=True
        )
        # The first of the kernels is reactive, so the last of these tells the power radiated.
        self._between = [circuit.turns.admittance(*part) for part in parts]

    def solve(self) -> tuple[ComplexArray, Waves]:
        """The moments [pair, 2] and the waves, under a unit feed."""
        port, radii, pairs = self.port, self._samples.radii, np.arange(len(self._samples.turn))
        (outgoing, returned), (regular, sent) = (
            (part[:, :, 0] + part[:, :, 1] for part in kind)
            for kind in (self._outgoing, self._regular)
        )
        echo = port.answer(sent, returned, 0.0).from_centre.astype(np.complex64)
        matrix, each = self._tem((outgoing, echo)), np.arange(radii)
        matrix.reshape((-1, radii, 2, len(pairs) // radii, radii, 2))[:, each, :, :, each] += sum(
            self._between
        )
        matrix.reshape(-1, 2, len(pairs), 2)[pairs, :, pairs] += self._terms.admittance

        fed = port.answer(none := np.zeros(len(port.orders), complex), none, 1.0)
        drive = (outgoing @ fed.from_centre + regular @ fed.from_rim).astype(np.complex64)
        moments, used = np.zeros(len(matrix), complex), slice(2 * self._samples.used)
        factored = Factored(matrix[None, used, used])
        moments[used] = factored.solve(drive.reshape(1, -1, 1)[:, used]).ravel()
        sent, returned = (moments @ part.reshape(len(moments), -1) for part in (sent, returned))
        return moments.reshape(-1, 2), port.answer(sent, returned, 1.0)

    def powers(self, moments: ComplexArray, waves: Waves) -> Powers:
        """What is radiated is what the slots give to the half space."""
        samples, terms = self._samples, self._terms
        tests = moments.conj() * samples.weight.mean(axis=1, keepdims=True)
        left, right = (a.reshape(-1, samples.radii, 2).swapaxes(0, 1) for a in (tests, moments))
        between = self._between[-1].reshape(samples.radii, left[0].size, -1)
        radiated = np.sum(
            left.reshape(samples.radii, 1, -1) @ between @ right.reshape(samples.radii, -1, 1)
        )
        radiated += np.einsum("pi,pij,pj", tests, terms.outside, moments)
        lost = 0.0
        if self.port.region.wavenumber.imag:
            none = self._outgoing.sent[:, :, 0, :0]
            given = tests.ravel() @ self._tem((none, none)) @ moments.ravel()
            given += np.einsum("pi,pij,pj", tests, terms.inside, moments)
            voltages = np.einsum("psfu,pu,ps->psf", terms.voltages[:, 0], moments, samples.weight)
            flat = voltages.reshape(len(self._currents), -1)
            lost = dissipated(self.port, waves, self._currents, flat, float(given.real))
        return Powers(float(radiated.real), *self.port.powers(waves), lost)

    def _tem(self, echo: tuple[ComplexArray, ComplexArray]) -> ComplexArray:
        kinds = self._outgoing, self._regular
        matrix = tem_matrix(*(kinds[::-1] if self._inward else kinds), echo)
        return matrix.reshape(2 * len(self._samples.turn), -1)

    def _overlaps(self) -> list[Overlaps]:
        """With outgoing and regular waves. A wave is sent as the opposite order is taken."""
        samples, inner = self._samples, self._terms.voltages[:, 0]
        both = np.concatenate([inner.conj(), inner * samples.weight[..., None, None]], axis=-1)
        voltages = both.reshape(len(self._currents), -1, 4).astype(np.complex64)
        found = self.port.overlaps(self._currents, TOP, voltages)
        found = found.reshape(2, -1, 2, 2, 2, samples.radii).transpose(0, 3, 1, 4, 2, 5)
        found = found.reshape(2, 2, -1, 2 * samples.radii, 2, samples.radii)
        signs = ((-1.0) ** self.port.orders).astype(np.float32)
        return [Overlaps(taken, signs * sent[..., ::-1]) for taken, sent in found]
