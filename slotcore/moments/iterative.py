"""The iterative solver: GMRES on a fast product, for regions that depend on distance alone."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from slotcore.constants import ComplexArray
from slotcore.errors import Infeasible
from slotcore.moments.ewald_fft import MutualProduct
from slotcore.moments.pairs import Face
from slotcore.moments.solution import State
from slotcore.moments.system import System

TOLERANCE = 1e-4  # of the residual, as a voltage, against the voltages of lone slots
RESTART = 600  # iterations whose vectors are kept
CYCLES = 5


class Iterative:
    """Block Jacobi preconditioning, by each slot's own terms and each port's own unknowns."""

    def __init__(self, system: System) -> None:
        if system.inside or system.apart or len(system.openings) > 1:
            raise NotImplementedError("only one set of openings, between open regions")
        self.system, [pair] = system, system.openings
        self._densest = max(pair, key=lambda face: abs(face.region.wavenumber))
        # The two regions of a thin wall touch the same currents, and so share a product.
        groups = [(face,) for face in pair] if pair.below.shape.thickness else [tuple(pair)]
        self._products = {faces: self._product(*faces) for faces in groups}
        self._local = system.local(pair)
        self._inverses = [(self._local.rows, np.linalg.inv(self._local.values))]
        for port, [(network, _, _, own)] in system.connections.items():
            free, waves = ~port.driven[0], network.coupling.shape[-1]
            block = -network.matrix[:, waves:, waves:][:, free][..., free]
            self._inverses.append((own[:, free], np.linalg.inv(block)))

    def solve(self, incident: ComplexArray, currents: ComplexArray | None = None) -> State:
        size, [driven] = self.system.size, self.system.driven
        unknowns = np.zeros((size, incident.shape[1]), complex)
        unknowns[driven] = incident
        matrix = LinearOperator((size, size), lambda x: self._lone(self._apply(x)), dtype=complex)
        for n, column in enumerate(unknowns.T):
            extra = 0 if currents is None else currents[:, n]
            lone = self._lone(extra - self._through_ports(column))
            found, failed = gmres(matrix, lone, rtol=TOLERANCE, restart=RESTART, maxiter=CYCLES)
            if failed:
                raise Infeasible(
                    "the full-wave solve does not converge: the guide rings like a closed cavity"
                )
            column += found
        leaving = [-self._through_ports(column)[driven] / 2 for column in unknowns.T]
        return State(unknowns, np.transpose(leaving)[None])

    def mutual_currents(self, face: Face, voltages: ComplexArray) -> ComplexArray:
        return (self._products.get((face,)) or self._product(face))(voltages)

    def _product(self, *faces: Face) -> MutualProduct:
        """On the points and the grid that the denser region needs."""
        return MutualProduct(self._densest, [face.region for face in faces])

    def _apply(self, unknowns: ComplexArray) -> ComplexArray:
        currents, (rows, _, values) = self._through_ports(unknowns), self._local
        currents[rows] += (values @ unknowns[rows, None])[..., 0]
        for faces, product in self._products.items():
            rows = self.system.unknowns[faces[0]]
            currents[rows] += product(unknowns[rows])
        return currents

    def _through_ports(self, unknowns: ComplexArray) -> ComplexArray:
        currents = np.zeros(len(unknowns), complex)
        for [(network, _, voltages, own)] in self.system.connections.values():
            waves, leaving = network.respond(unknowns[voltages], unknowns[own])
            currents[voltages] -= (network.coupling @ waves[..., None])[..., 0]
            currents[own] -= leaving
        return currents

    def _lone(self, currents: ComplexArray) -> ComplexArray:
        """What these currents would drive if nothing coupled; zero at the driven unknowns."""
        unknowns = np.zeros_like(currents)
        for rows, inverse in self._inverses:
            unknowns[rows] = (inverse @ currents[rows, None])[..., 0]
        return unknowns
