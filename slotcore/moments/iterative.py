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
        if system.inside or system.apart:
            raise NotImplementedError("enclosures and separate cases need the direct solver")
        self.system = system
        # The two regions of a thin wall touch the same currents, and so share a product.
        groups = [
            [[*pair]] if not pair[0].shape.thickness else [[f] for f in pair]
            for pair in system.openings
        ]
        self._products = {tuple(faces): self._product(*faces) for each in groups for faces in each}
        self._connections = [c for each in system.connections.values() for c in each]
        self._local = [system.local(pair) for pair in system.openings]
        self._inverses = [(rows, np.linalg.inv(values)) for rows, _, values in self._local]
        for port, [(network, _, _, own)] in system.connections.items():
            free, waves = ~port.driven[0], network.coupling.shape[-1]
            block = -network.matrix[:, waves:, waves:][:, free][..., free]
            self._inverses.append((own[:, free], np.linalg.inv(block)))

    def solve(self, incident: ComplexArray, currents: ComplexArray | None = None) -> State:
        size, [driven] = self.system.size, self.system.driven
        unknowns = np.zeros((size, incident.shape[1]), complex)
        unknowns[driven] = incident
        matrix = LinearOperator((size, size), lambda x: self._lone(self._apply(x)), dtype=complex)
        for column, extra in zip(
            unknowns.T, (0 * unknowns if currents is None else currents).T, strict=True
        ):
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
        """All on the points and the grid of the densest region beside these slots."""
        beside = faces[0], self.system.opposite(faces[0])
        densest = max(beside, key=lambda face: abs(face.region.wavenumber))
        return MutualProduct(densest, [face.region for face in faces])

    def _apply(self, unknowns: ComplexArray) -> ComplexArray:
        currents = self._through_ports(unknowns)
        for rows, _, values in self._local:
            currents[rows] += (values @ unknowns[rows, None])[..., 0]
        for faces, product in self._products.items():
            rows = self.system.unknowns[faces[0]]
            currents[rows] += product(unknowns[rows])
        return currents

    def _through_ports(self, unknowns: ComplexArray) -> ComplexArray:
        currents = np.zeros(len(unknowns), complex)
        for network, _, voltages, own in self._connections:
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
