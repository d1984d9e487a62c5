"""A rough inverse of the system, from a direct solve in which each slot has one unknown.

With D a slot's own block and s the voltages that it takes alone in an even field, it is

    D⁻¹ r + s (Y₁⁻¹ sᵀr - sᵀr / sᵀDs),    where Y₁ = sᵀ Y s, with the ports' waves.
"""

import numpy as np
from scipy.linalg import block_diag

from slotcore.constants import ComplexArray
from slotcore.moments.dipoles import DipoleMatrix, Products
from slotcore.moments.system import System, Terms
from slotcore.numerics.linear import Factored
from slotcore.numerics.skeleton import Skeletonized


class Preconditioner:
    """Called with currents [unknown], it gives unknowns; zero at the driven ones."""

    def __init__(self, system: System, local: Terms, products: Products) -> None:
        [faces], self._rows = system.openings, local.rows
        self._inverse, moments = np.linalg.inv(local.values), faces.below.shape.unit_moments
        shapes = np.einsum("sij,sj->si", self._inverse[..., : moments.shape[1]], moments)
        own = 1 / np.sum(shapes[:, : moments.shape[1]] * moments, axis=1)  # Y, for a unit moment
        # Each s has a real moment on the inner face, and |sᵀDs| = 1.
        self._shapes, self._own = shapes * (own / np.sqrt(abs(own)))[:, None], own / abs(own)
        spread = np.zeros(system.size, complex)
        spread[self._rows] = self._shapes
        matrix = DipoleMatrix({f: spread[system.unknowns[f]] for f in faces}, self._own, products)
        self._factors = Skeletonized(faces.below.shape.slots.centre, matrix)
        self._join_port(system, spread)

    def __call__(self, currents: ComplexArray) -> ComplexArray:
        at_slots, unknowns = currents[self._rows], np.zeros_like(currents)
        tested, waves = np.sum(self._shapes * at_slots, axis=1), self._coupling.shape[1]
        amplitudes = self._factors.solve(tested)
        given = self._network @ (amplitudes @ self._coupling)
        given[waves:] += currents[self._free]
        found = self._port.solve(given[None, :, None])[0, :, 0]
        amplitudes += self._lit @ found[:waves].astype(np.complex64)
        unknowns[self._rows] = np.einsum("sij,sj->si", self._inverse, at_slots)
        unknowns[self._rows] += self._shapes * (amplitudes - tested / self._own)[:, None]
        unknowns[self._free] = found[waves:]
        return unknowns

    def _join_port(self, system: System, shapes: ComplexArray) -> None:
        """By Woodbury's identity, a small system for the port's waves w and its free unknowns.

        Slots that take q without the port take q + Y₁⁻¹ C w with it.
        """
        [(port, [(network, _, [voltages], [own])])] = system.connections.items()
        [coupling], [matrix], count = network.coupling, network.matrix, len(self._own)
        by_slot = coupling.reshape(count, -1, waves := coupling.shape[1])
        tested = shapes[voltages].reshape(count, 1, -1) @ by_slot
        self._coupling, self._free = tested[:, 0].astype(np.complex64), own[~port.driven[0]]
        self._lit = self._factors.solve(self._coupling)
        kept = np.r_[np.ones(waves, bool), ~port.driven[0]]
        matrix = matrix[kept][:, kept]
        joined = -matrix @ block_diag(self._coupling.T @ self._lit, np.eye(len(self._free)))
        joined[:waves, :waves] += np.eye(waves)
        self._network, self._port = matrix[:, :waves], Factored(joined[None])
