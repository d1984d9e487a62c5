"""The one system: slots that join regions through walls, and the ports of those regions.

Galerkin's method makes H continuous across each face. With the ports' own unknowns a after the
voltages V, and Y the sum over regions and walls, the symmetric system is

    [ Y - C R Cᵀ   -C P ] [ V ]   [  0  ]
    [  -Pᵀ Cᵀ      -2 S ] [ a ] = [ -2b ]

where C, R, P and S are each port's `Network`. b is zero except at the driven unknowns.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from slotcore.constants import ComplexArray, IntArray
from slotcore.moments.enclosure import neighbours, own_admittances
from slotcore.moments.pairs import Face, mutual_matrix
from slotcore.moments.wall import wall_admittance
from slotcore.ports.port import Network, Port, SideDipoles, Sources
from slotcore.regions.region import Enclosure, Region


class Openings(NamedTuple):
    """The same slots, as the regions on the two sides of their wall see them."""

    below: Face
    above: Face

    def own(self) -> ComplexArray:
        """Y [slot, i, j] of each slot's wall, and of its singular term in both regions."""
        (below, above), size = self, self.below.shape.size
        values = wall_admittance(below.shape, below.region, above.region)
        values[:, :size, :size] += below.own
        values[:, -size:, -size:] += above.own
        return values


class Terms(NamedTuple):
    """Blocks of the system's matrix, which add where they meet."""

    rows: IntArray  # [block, row], numbers of unknowns
    columns: IntArray  # [block, column]
    values: ComplexArray  # [block, row, column]


class Connection(NamedTuple):
    """A port's network in some like copies of its region, and the unknowns that it acts on."""

    network: Network
    copies: IntArray
    voltages: IntArray  # [copy, slot × function]
    own: IntArray  # [copy, own]

    def terms(self) -> Terms:
        unknowns = np.hstack([self.voltages, self.own])
        return Terms(unknowns, unknowns, self.network.admittance())


class System:
    """Numbers the unknowns, and gives the terms that a solver does not form in its own way.

    If the slots are `apart`, slot n of each face and copy n of each enclosure make up a case of
    their own, which sees no other.
    """

    def __init__(
        self, openings: Sequence[Openings], ports: Sequence[Port], apart: bool = False
    ) -> None:
        self.openings, self.ports, self.apart = openings, ports, apart
        self.unknowns: dict[Face | Port, IntArray] = {}  # [slot, function], or [copy, own]
        self.size = 0
        for below, above in openings:
            shape = len(below.shape.slots), below.shape.size
            self.unknowns[below] = self.unknowns[above] = self._new(shape)
            if below.shape.thickness:
                self.unknowns[above] = self._new(shape)
        self.unknowns |= {port: self._new(port.driven.shape) for port in ports}
        self.case = np.zeros(self.size, np.intp)
        for unknowns in self.unknowns.values() if apart else ():
            self.case[unknowns] = np.arange(len(unknowns))[:, None]
        self.driven = self.by_case(np.hstack([self.unknowns[port][port.driven] for port in ports]))
        self.inside: dict[Region, list[Terms]] = {}  # of each enclosure, less `Face.own`
        self._sides: dict[Face, SideDipoles | None] = {}
        self._mutual: dict[tuple[Face, int | None], ComplexArray] = {}
        for port in ports:
            if isinstance(port.region, Enclosure):
                self.inside[port.region] = self._higher_modes(port.region)
        if any(len(self.faces(f.region)) > 1 for f in self.open_faces):
            raise NotImplementedError("an open region joins the slots of one shape alone")
        self.connections = {port: self._connect(port) for port in ports}

    def by_case(self, unknowns: IntArray) -> IntArray:
        """The unknowns as [case, unknown], each case's in the order given."""
        order = np.argsort(self.case[unknowns], kind="stable")
        return unknowns[order].reshape(self.case[-1] + 1, -1)

    @property
    def open_faces(self) -> list[Face]:
        return [face for pair in self.openings for face in pair if face.region not in self.inside]

    def faces(self, region: Region) -> list[Face]:
        return [face for pair in self.openings for face in pair if face.region is region]

    def opposite(self, face: Face) -> Face:
        return next(pair[pair[0] is face] for pair in self.openings if face in pair)

    def local(self, openings: Openings) -> Terms:
        """`Openings.own`, in its place."""
        (below, above), values = openings, openings.own()
        unknowns = np.hstack([self.unknowns[below], self.unknowns[above]])[:, : values.shape[1]]
        return Terms(unknowns, unknowns, values)

    def mutual(self, face: Face, functions: int | None = None) -> ComplexArray:
        """An open face's `mutual_matrix`, which is kept."""
        if (face, functions) not in self._mutual:
            self._mutual[face, functions] = self._mutual_matrix(face, functions)
        return self._mutual[face, functions]

    def _new(self, shape: tuple[int, ...]) -> IntArray:
        first, self.size = self.size, self.size + shape[0] * shape[1]
        return np.arange(first, self.size).reshape(shape)

    def _mutual_matrix(self, face: Face, functions: int | None) -> ComplexArray:
        return mutual_matrix(face, functions)

    def _higher_modes(self, region: Enclosure) -> list[Terms]:
        terms, faces = [], self.faces(region)
        for face in faces:
            own, self._sides[face] = own_admittances(face, self.opposite(face).region)
            terms.append(Terms(self.unknowns[face], self.unknowns[face], own))
        for first, second in combinations_with_replacement(faces, 2) if region.reach else ():
            i, j, values = neighbours(region, first, second)
            rows, columns = self.unknowns[first][i], self.unknowns[second][j]
            unlike = rows[:, 0] != columns[:, 0]
            terms.append(Terms(rows, columns, values))
            terms.append(Terms(columns[unlike], rows[unlike], values[unlike].mT))
        return terms

    def _connect(self, port: Port) -> list[Connection]:
        """One connection for each set of copies that have as many slots in each wall."""
        faces, connections = self.faces(port.region), []
        counts = np.array([np.bincount(f.copies, minlength=len(port.driven)) for f in faces]).T
        for kind in sorted(set(map(tuple, counts.tolist()))):
            copies = np.flatnonzero((counts == kind).all(axis=1))
            members = [(face, face.members(copies)) for face in faces]
            network = port.network(copies, [self._sources(f, at.ravel()) for f, at in members])
            voltages = np.hstack([self.unknowns[f][at].reshape(len(at), -1) for f, at in members])
            connections.append(Connection(network, copies, voltages, self.unknowns[port][copies]))
        return connections

    def _sources(self, face: Face, slots: IntArray) -> Sources:
        if side := self._sides.get(face):
            side = SideDipoles(side.currents[slots], side.impedance[slots], side.admittance[slots])
        return Sources(face.shape.currents(face.rule, slots), face.walls[slots], side)
