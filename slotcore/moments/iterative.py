"""The iterative solver: GMRES on a fast product, for regions that depend on distance alone."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from slotcore.constants import ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.moments.ewald_fft import MutualProduct
from slotcore.moments.pairs import Face
from slotcore.moments.preconditioner import Preconditioner
from slotcore.moments.solution import State
from slotcore.moments.system import System

TOLERANCE = 1e-4  # of the preconditioned residual, which is about the error in the voltages
RESTART = 200  # iterations whose vectors are kept
CYCLES = 5


class Iterative:
    """It takes 10 to 25 iterations, by size, and several times as many if the guide rings."""

    def __init__(self, system: System) -> None:
        if system.inside or system.apart or len(system.openings) > 1 or len(system.ports) > 1:
            raise NotImplementedError("only one set of openings between open regions, and one port")
        self.system, [pair] = system, system.openings
        self._densest = max(pair, key=lambda face: abs(face.region.wavenumber))
        # The two regions of a thin wall touch the same currents, and so share a product.
        groups = [(face,) for face in pair] if pair.below.shape.thickness else [tuple(pair)]
        self._products = {faces: self._product(*faces) for faces in groups}
        self._local = system.local(pair)
        self._rough = Preconditioner(system, self._local, self._products)

    def solve(
        self,
        incident: ComplexArray,
        currents: ComplexArray | None = None,
        tolerance: float = TOLERANCE,
    ) -> State:
        size, [driven] = self.system.size, self.system.driven
        unknowns = np.zeros((size, incident.shape[1]), complex)
        unknowns[driven] = incident
        matrix = LinearOperator((size, size), lambda x: self._rough(self._apply(x)), dtype=complex)
        for n, column in enumerate(unknowns.T):
            extra = 0 if currents is None else currents[:, n]
            guess = self._rough(extra - self._through_ports(column))
            found, failed = gmres(matrix, guess, rtol=tolerance, restart=RESTART, maxiter=CYCLES)
            if failed:
                raise Infeasible(
                    "the full-wave solve does not converge: the guide rings like a closed cavity"
                )
            column += found
        leaving = [-self._through_ports(column)[driven] / 2 for column in unknowns.T]
        return State(unknowns, np.transpose(leaving)[None])

    def mutual_currents(self, face: Face, voltages: ComplexArray) -> ComplexArray:
        return (self._products.get((face,)) or self._product(face))(voltages)

    def mutual_gradient(self, first: ComplexArray, second: ComplexArray) -> FloatArray:
        """Of Re(firstᵀ Y second) through both regions, by each slot's `MOTIONS`."""
        rows = ((self.system.unknowns[faces[0]], each) for faces, each in self._products.items())
        return np.sum([product.gradient(first[at], second[at]) for at, product in rows], axis=0)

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
            waves = waves.astype(network.coupling.dtype)
            currents[voltages] -= (network.coupling @ waves[..., None])[..., 0]
            currents[own] -= leaving
        return currents
