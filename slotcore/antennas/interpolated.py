"""A radial line antenna at any frequency, from solves at a few that its design fixes.

A slot's moment turns fast with frequency, but mostly as the wave that reaches it does. So each
node's moments are divided by that wave, as the node's own solve shows it ring by ring. What is left
is constant but for echoes, which lag by up to a crossing of the aperture. It is therefore a
band-limited function of frequency, and is interpolated as one. Leaving out a node tells the error,
and where that is too large, as under a ringing rim, the antenna is solved directly.
"""

import math
from dataclasses import astuple, dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple
from uuid import UUID, uuid4

import numpy as np

from slotcore.antennas.response import BALANCE, Antenna, Powers, Response
from slotcore.constants import LIGHT_SPEED, ComplexArray, FloatArray, wavenumber
from slotcore.errors import Infeasible
from slotcore.materials import Stack
from slotcore.numerics.phasors import phasors
from slotcore.radiation.polarization import Polarization, shares
from slotcore.radiation.spectrum import Dipoles
from slotcore.shapes.slots import Slots

STENCIL = 6  # nodes
WIDEST_STEP = 1 / 15  # of the frequency, in a cycle, so that nodes follow the slots' own resonance
LAGS = -0.05, 1.05  # of the echoes, in crossings; slots slow the wave a little
RINGS = 7


class Fineness(NamedTuple):
    """The nodes, and the most that leaving out one of them may change."""

    step: float  # between nodes, in cycles of the latest echo
    direct: float  # steps from the centre within which a frequency is simply solved
    beam: float  # the beam's field, relative
    faint: float  # of the field of all slots in phase; a weaker beam is judged as if so strong
    moments: float  # rms, relative
    port: float  # S11, or a power


# Single slots scatter into narrow resonances, and then the error may be ten times the change.
FULL_WAVE = Fineness(step=0.3, direct=1, beam=0.004, faint=0.05, moments=0.003, port=0.002)
# A few harmonics have no such resonances, and the error is less than the change.
HARMONICS = Fineness(step=0.45, direct=0, beam=0.005, faint=1, moments=0.05, port=0.01)
DIRECT = FULL_WAVE._replace(direct=math.inf)  # it only keeps the solve at the centre


@dataclass(frozen=True)
class Travel:
    """The wave reaches a radius ρ by the optical path lead + index ρ, and echoes within `path`."""

    index: float  # negative for a wave that travels inwards
    lead: float
    path: float


class _Node(NamedTuple):
    cover: Stack
    polarization: Polarization
    beam: tuple[float, float]
    wave: ComplexArray  # [ring]: ln of the moments over the centre's, less the path's phase
    figures: FloatArray  # the powers, and what the slots radiate as point dipoles
    rest: ComplexArray  # [slot], and then S11


@lru_cache(maxsize=16)
def _nodes_of(antenna: UUID) -> dict[int, _Node | None]:
    return {}


class _Solved:
    """What is known so far. Each node is solved once, when it is first needed.

    Every task unpickles its own copy of an antenna, so the copies in a process pool their nodes.
    """

    def __init__(
        self,
        antenna: UUID | None = None,
        centre: Response | None = None,
        nodes: dict[int, _Node | None] | None = None,
    ) -> None:
        self.antenna, self.centre = antenna or uuid4(), centre
        self.nodes = _nodes_of(self.antenna)
        self.nodes.update(nodes or {})

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return _Solved, (self.antenna, self.centre, self.nodes.copy())


@dataclass(frozen=True, eq=False)
class Interpolated:
    antenna: Antenna
    slots: Slots
    centre: float  # Hz
    travel: Travel
    fineness: Fineness
    _solved: _Solved = field(default_factory=_Solved, init=False, repr=False)

    def solve(self, frequency: float) -> Response:
        near = abs(frequency - self.centre) < self.fineness.direct * self._step
        return (None if near else self._estimate(frequency)) or self._direct(frequency)

    def gain(self, frequency: float) -> float:
        """For a search, which needs the nodes anyway."""
        found = None if self.fineness == DIRECT else self._estimate(frequency)
        return (found or self._direct(frequency)).gain()

    def _direct(self, frequency: float) -> Response:
        if frequency != self.centre:
            return self.antenna.solve(frequency)
        self._solved.centre = self._solved.centre or self.antenna.solve(frequency)
        return self._solved.centre

    def _estimate(self, frequency: float) -> Response | None:
        """None where it is not good enough. No node is solved beyond the next one out."""
        if not (place := (frequency - self.centre) / self._step):
            return None
        last = max(math.ceil(abs(place)), STENCIL // 2)
        first, nodes = last - STENCIL + 1 if place > 0 else -last, []
        for number in range(first, first + STENCIL):
            if (node := self._node(number)) is None:
                return None
            nodes.append(node)
        if len({node.polarization for node in nodes}) > 1:
            return None
        return self._between(nodes, place - first, frequency)

    def _between(self, nodes: list[_Node], place: float, frequency: float) -> Response | None:
        (cover, *_), (polarization, *_), (beam, *_), waves, figures, rests = zip(
            *nodes, strict=True
        )
        smooth, limited = _weights(place, self._step * self._crossing)
        wave, figure, rest = smooth @ waves, smooth @ figures, limited @ np.array(rests)
        moments = rest[0, :-1] * self._wave(wave[0], frequency)
        *powers, power = np.maximum(figure[0], 0).tolist()
        if not (power and abs(sum(powers) - 1) < BALANCE / 2):
            return None
        response = Response(
            frequency=frequency,
            slots=self.slots,
            scattering=rest[:1, -1:].astype(complex),
            port_moments=moments[None],
            powers=Powers(*powers),
            polarization=polarization,
            beam=beam,
            dipoles=Dipoles.from_slots(self.slots, moments, frequency, power, cover),
        )
        by_ring = (wave[1] - wave[0]).astype(np.complex64).view(np.float32).reshape(-1, 2)
        change = rest[1, :-1] - rest[0, :-1]
        change *= moments / (rest[0, :-1] + np.float32(1e-30))
        change += moments * (self._rings @ by_ring).view(np.complex64)[:, 0]
        towards, figure = self._towards(response), np.abs(figure[1] - figure[0])
        limit, lit = self.fineness, towards * moments
        field = max(abs(lit.sum()), limit.faint * np.abs(lit).sum())
        off = abs(towards @ change) / field + figure[-1] / power / 2
        rms = math.sqrt(np.vdot(change, change).real / np.vdot(moments, moments).real)
        port = max(figure[:-1].max(), abs(rest[1, -1] - rest[0, -1]))
        return response if off < limit.beam and rms < limit.moments and port < limit.port else None

    def _node(self, number: int) -> _Node | None:
        """None where the antenna cannot be solved."""
        if number not in self._solved.nodes:
            try:
                response = self._direct(self.centre + number * self._step)
                centre = self._node(0) if number else None
                found = self._unwound(response, centre) if centre or not number else None
            except Infeasible:
                found = None
            self._solved.nodes[number] = found
        return self._solved.nodes[number]

    def _unwound(self, response: Response, centre: _Node | None) -> _Node:
        moments, frequency, wave = response.moments, response.frequency, np.zeros(RINGS, complex)
        if centre:
            plain = centre.rest[:-1] * self._wave(wave, frequency)
            overlap, own = np.array([moments, plain]) * plain.conj() @ self._rings + 1e-30
            wave = np.log(np.abs(overlap / own)) + 1j * np.unwrap(np.angle(overlap))
        field = abs(self._towards(response) @ moments)
        power = 4 * np.pi * field**2 / (response.pattern.directivity() + 1e-300)
        rest = np.append(moments / self._wave(wave, frequency), response.s11).astype(np.complex64)
        figures = np.array([*astuple(response.powers), power])
        cover = response.dipoles.cover.layers if response.dipoles.cover else ()
        return _Node(cover, response.polarization, (centre or response).beam, wave, figures, rest)

    def _wave(self, rings: ComplexArray, frequency: float) -> ComplexArray:
        """At each slot, over the wave at the centre frequency."""
        size, phase = np.array([rings.real, rings.imag], np.float32) @ self._rings.T
        phase -= self._way * np.float32(wavenumber(frequency - self.centre))
        return phasors(1, phase) * np.exp(size)

    def _towards(self, response: Response) -> ComplexArray:
        """The co-polar field that each slot's unit moment gives along the beam."""
        (u, v), slots = np.array(response.beam), self.slots
        field = np.array(shares(u, v, response.polarization, response.dipoles.cover)) @ slots.axes
        k = wavenumber(response.frequency)
        return field * phasors(k, slots.x * u + slots.y * v) if u or v else field

    @cached_property
    def _radius(self) -> FloatArray:
        return np.abs(self.slots.centre).astype(np.float32)

    @cached_property
    def _way(self) -> FloatArray:
        return (self.travel.lead + self.travel.index * self._radius).astype(np.float32)

    @cached_property
    def _rings(self) -> FloatArray:
        """Weights [slot, ring] that interpolate between radii with like numbers of slots."""
        rank = np.argsort(np.argsort(self._radius, kind="stable")) / max(len(self.slots) - 1, 1)
        place = np.sqrt(rank)[:, None] * (RINGS - 1) - np.arange(RINGS)
        return np.maximum(1 - np.abs(place), 0).astype(np.float32)

    @cached_property
    def _crossing(self) -> float:
        """The lag of the latest echo."""
        return self.travel.path / LIGHT_SPEED

    @cached_property
    def _step(self) -> float:
        return self.fineness.step * min(1 / self._crossing, WIDEST_STEP * self.centre)


def _weights(place: float, cycles: float) -> tuple[FloatArray, ComplexArray]:
    """Lagrange's weights and Wiener's, [2, node]: with all nodes, and without the farthest."""
    polynomial, limited = _interpolators(cycles, place < (STENCIL - 1) / 2)
    known = np.append(_correlation(cycles * (place - np.arange(STENCIL))), [1, place])
    return polynomial @ place ** np.arange(STENCIL), (limited @ known).astype(np.complex64)


@lru_cache(maxsize=64)
def _interpolators(cycles: float, low: bool) -> tuple[FloatArray, ComplexArray]:
    """Wiener's weights err least for echoes of any lag, and are exact for a straight line."""
    polynomial = np.zeros((2, STENCIL, STENCIL))
    limited = np.zeros((2, STENCIL, STENCIL + 2), complex)
    for row, nodes in enumerate((np.arange(STENCIL), np.arange(STENCIL - 1) + (not low))):
        powers = np.vander(nodes, increasing=True).T
        polynomial[row, nodes, : len(nodes)] = np.linalg.inv(powers)
        among = _correlation(cycles * (nodes - nodes[:, None])) + 1e-5 * np.eye(len(nodes))
        system = np.block([[among, powers[:2].T], [powers[:2], np.zeros((2, 2))]])
        limited[row][np.ix_(nodes, np.r_[nodes, -2, -1])] = np.linalg.inv(system)[:-2]
    return polynomial, limited


def _correlation(cycles: FloatArray) -> ComplexArray:
    """Of an echo at two frequencies, if all its `LAGS` are equally likely."""
    return np.sinc(cycles * (LAGS[1] - LAGS[0])) * np.exp(-1j * np.pi * cycles * sum(LAGS))
