"""The solver for arrays of guides: a dense LU on one unknown a slot, and iterative refinement."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.moments.direct import Direct, assemble, mutual_currents
from slotcore.moments.pairs import Face
from slotcore.moments.solution import State
from slotcore.moments.system import System, Terms
from slotcore.numerics.linear import Factored

FEW = 16  # slots to each port, up to which `Direct` is the quicker
TOLERANCE = 5e-6  # of the error that is left, against the largest voltage in its wall
ONE_SWEEP = 0.01  # about the error that the first leaves
SLOWEST = 0.5  # ratio of one correction to the last


def array_solver(system: System, coupled: int | None = None) -> "Direct | TwoLevel":
    """The quicker solver for a system of this size."""
    count = sum(len(pair.below.shape.slots) for pair in system.openings)
    return (TwoLevel if count > FEW * system.driven.size else Direct)(system, coupled)


class TwoLevel:
    """Two-level block Gauss-Seidel, on a system of one case that `Direct` would factor.

    Only a slot's first function resonates. The others follow it as they do in a lone slot, which
    makes one column of Φ for each slot; the ports' unknowns have a column each. With L the blocks
    of A among each slot's other functions, a sweep on the residual r is

        x += Φ (Φᵀ A Φ)⁻¹ Φᵀ r,   then   x += L⁻¹ r,

    and gains about two digits. Where it does not, as at a slot's second resonance, `Direct` solves.
    """

    def __init__(self, system: System, coupled: int | None = None) -> None:
        self.system, self._coupled, size = system, coupled, system.size
        self._mutual = {face: system.mutual(face, coupled) for face in system.open_faces}
        local, neighbours = _slot_by_slot(system)
        self._near = _sparse(local + neighbours, size, size)
        self._to_waves, self._networks = _ports(system)
        self._from_waves = self._to_waves.T
        # Φ has one entry in each row: its weight, and its column.
        self._weight, self._column = np.ones(size, complex), np.arange(size)
        self._relax = _sparse(map(self._tie, local), size, size)
        _, self._column = np.unique(self._column, return_inverse=True)
        self._basis = csr_array((self._weight, self._column, np.arange(size + 1)))
        self._tests = self._basis.T
        self._driven = self._column[system.driven[0]]
        matrix = self._projected(local + neighbours)
        matrix[self._driven] = 0
        matrix[self._driven, self._driven] = 1  # the incident waves are given
        self._factors = Factored(matrix[None].astype(np.complex64))  # refinement makes up the rest

    def solve(
        self,
        incident: ComplexArray,
        currents: ComplexArray | None = None,
        tolerance: float = TOLERANCE,
    ) -> State:
        [driven], last = self.system.driven, np.nan
        unknowns = np.zeros((self.system.size, incident.shape[1]), complex)
        residual = np.array(unknowns if currents is None else currents, complex)
        while True:
            given = self._tests @ residual
            given[self._driven] = incident - unknowns[driven]
            coarse = self._basis @ self._factors.solve(given[None].astype(np.complex64))[0]
            residual -= self._apply(coarse)
            fine = self._relax @ residual
            unknowns += (step := coarse + fine)
            change = np.max(self._peaks(step) / np.maximum(self._peaks(unknowns), 1e-300))
            # The next change, at the same rate.
            if change == 0 or change**2 < tolerance * last or tolerance >= ONE_SWEEP:
                return State(unknowns, (residual - self._through_ports(fine))[None, driven] / 2)
            if change > SLOWEST * last or not np.isfinite(change):
                return self._direct.solve(incident, currents)
            residual -= self._apply(fine)
            last = change

    def mutual_currents(self, face: Face, voltages: ComplexArray) -> ComplexArray:
        return mutual_currents(self._mutual[face], voltages)

    @cached_property
    def _direct(self) -> Direct:
        return Direct(self.system, self._coupled)

    def _peaks(self, unknowns: ComplexArray) -> FloatArray:
        """The largest voltage [solve, wall]. One wall's may be far weaker than another's."""
        starts = [self.system.unknowns[pair.below][0, 0] for pair in self.system.openings]
        end = self.system.unknowns[self.system.ports[0]][0, 0]
        return np.maximum.reduceat(np.abs(unknowns[:end].T, order="C"), starts, axis=1)

    def _through_ports(self, unknowns: ComplexArray) -> ComplexArray:
        return self._from_waves @ -(self._networks @ (self._to_waves @ unknowns))

    def _apply(self, unknowns: ComplexArray) -> ComplexArray:
        currents = self._near @ unknowns + self._through_ports(unknowns)
        for face in self._mutual:
            at = self.system.unknowns[face]
            currents[at] += self.mutual_currents(face, unknowns[at])
        return currents

    def _tie(self, wall: Terms) -> Terms:
        """Fill in the columns of Φ for the slots of one wall, and return their L⁻¹."""
        blocks, others = wall.values, wall.rows[:, 1:]
        inverse = np.linalg.inv(blocks[:, 1:, 1:])
        self._weight[others] = -(inverse @ blocks[:, 1:, :1])[..., 0]
        self._column[others] = wall.rows[:, :1]
        return Terms(others, others, inverse)

    def _projected(self, near: list[Terms]) -> ComplexArray:
        """Φᵀ A Φ."""
        weight, column = self._weight, self._column
        waves = self._to_waves @ self._basis
        matrix = -(waves.T @ (self._networks @ waves)).toarray()
        for rows, columns, values in near:
            tested = (weight[rows][:, None] @ values @ weight[columns][..., None]).ravel()
            np.add.at(matrix, (column[rows[:, 0]], column[columns[:, 0]]), tested)
        for face, mutual in self._mutual.items():
            at = self.system.unknowns[face][:, : self._coupled]
            tests = weight[at][:, None].astype(mutual.dtype)
            half = (tests @ mutual.reshape(*at.shape, -1)).reshape(-1, *at.shape)
            span = slice(column[at[0, 0]], column[at[-1, 0]] + 1)
            matrix[span, span] += (tests @ half.transpose(1, 2, 0))[:, 0]
        return matrix


def _slot_by_slot(system: System) -> tuple[list[Terms], list[Terms]]:
    """For each wall, all that its slots add to themselves; and the terms between neighbours."""
    own: list[Terms] = []
    neighbours: list[Terms] = []
    for terms in (terms for each in system.inside.values() for terms in each):
        itself = terms.rows[:, 0] == terms.columns[:, 0]
        for chosen, found in ((itself, own), (~itself, neighbours)):
            if chosen.any():
                found.append(terms if chosen.all() else Terms(*(part[chosen] for part in terms)))
    walls = map(system.local, system.openings)
    local = [Terms(t.rows, t.rows, assemble(system.size, t.rows, [t, *own])) for t in walls]
    return local, neighbours


def _ports(system: System) -> tuple[csr_array, csr_array]:
    """B and M of all the networks, which add -Bᵀ M B. B takes V to Cᵀ V, and keeps a."""
    count, entries, networks = 0, [], []
    for network, _, voltages, own in (c for each in system.connections.values() for c in each):
        waves = count + np.arange(network.matrix[..., 0].size).reshape(len(own), -1)
        count += waves.size
        copy, voltage, wave = at = np.nonzero(network.coupling)
        entries.append((network.coupling[at], waves[copy, wave], voltages[copy, voltage]))
        entries.append((np.ones(own.size, complex), waves[:, -own.shape[1] :], own))
        networks.append(Terms(waves, waves, network.matrix))
    return _joined(entries, count, system.size).tocsr(), _sparse(networks, count, count).tocsr()


def _sparse(terms: Iterable[Terms], height: int, width: int) -> coo_array:
    entries = [(v, r.repeat(c.shape[1]), c.repeat(r.shape[1], axis=0)) for r, c, v in terms]
    return _joined(entries, height, width)


def _joined(
    entries: list[tuple[ComplexArray, IntArray, IntArray]], height: int, width: int
) -> coo_array:
    """The matrix of some values, rows and columns."""
    values, *places = zip(*entries, strict=True)
    rows, columns = (np.concatenate(part, axis=None, dtype=np.int32) for part in places)
    return coo_array((np.concatenate(values, axis=None), (rows, columns)), (height, width))
