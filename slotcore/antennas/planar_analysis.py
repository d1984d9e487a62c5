"""The moment method for a whole planar array: radiating slots, coupling slots and feed guides.

Nothing here comes from the design equations. Each radiating guide is solved with all the
functions of both faces of its slots. That leaves a few functions a slot, which the half space
couples, and the faces in the feed guides, in one dense symmetric system.
"""

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from slotcore.antennas.planar_array import PlanarArray
from slotcore.antennas.response import Response
from slotcore.constants import (
    ComplexArray,
    IntArray,
    wavenumber,
)
from slotcore.errors import Infeasible
from slotcore.kernels.parallel import exterior_own
from slotcore.waveguide.planar.exterior import fill_mutual, silent_functions
from slotcore.waveguide.planar.guides import Guides
from slotcore.waveguide.response import guide_response
from slotcore.waveguide.row import Network, block_diagonal, holes

COUPLED = 3  # functions of each slot that the half space couples to the other slots


def solve(array: PlanarArray, frequency: float, coupled: int = COUPLED) -> Response:
    """Voltages and S-parameters at one frequency."""
    system = System(array, frequency, coupled)
    voltages, scattering, radiated = system.solve()
    if radiated < 1e-9:
        raise Infeasible("nothing radiates: the slots lie on their guides' centre lines")
    return guide_response(
        array.form, array.slots, voltages, frequency, scattering, array.drive, radiated
    )


class System:
    """matrix V = drive a, and b = direct a + driveᵀ V / 2, as in `Network`.

    V holds the radiating slots, then the lower faces of the coupling slots, the upper faces of any
    input slots, and the waves that the shorts of the feed and input guides send back.
    """

    def __init__(self, array: PlanarArray, frequency: float, coupled: int = COUPLED) -> None:
        array.require(frequency)
        self.array, self.frequency, self.coupled = array, frequency, coupled
        count, ports, size = len(array.slots), len(array.drive), array.form.size
        sizes = [count * coupled, *(size * len(layer.slots) for layer in array.layers[1:])]
        self._firsts = np.cumsum([0, *sizes])
        self._waves = self._firsts[-1]
        total = self._waves + ports * (2 * len(array.layers) - 2)  # the ports' own waves come last
        self._bordered = np.zeros((total, total), complex)
        self._ports = np.arange(total - ports, total)
        self._recover: list[tuple[IntArray, IntArray, np.ndarray]] = []

        outer = self._bordered[: sizes[0], : sizes[0]].reshape(count, coupled, count, coupled)
        fill_mutual(outer, array.form, array.slots, wavenumber(frequency))
        self._mutual_conductance = self._bordered[: sizes[0], : sizes[0]].real.copy()
        self._outside = exterior_own(array.form, array.slots.length, wavenumber(frequency))
        self._add_radiating(Guides(array, 0, frequency))
        for level in range(1, len(array.layers)):
            self._add_feeds(Guides(array, level, frequency), level)

    @property
    def unknowns(self) -> int:
        return len(self._bordered)

    def solve(self) -> tuple[ComplexArray, ComplexArray, float]:
        """Voltages [port, slot, function], S and the power radiated. The matrix is overwritten."""
        matrix, ports = self._bordered, self._ports
        rows = matrix[ports].copy()
        matrix[ports] = 0
        matrix[ports, ports] = np.abs(rows).max()
        given = np.zeros((len(matrix), len(ports)), complex)
        given[ports] = np.diag(matrix[ports, ports])
        factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        found = lu_solve(factors, given, trans=1, check_finite=False)
        voltages = np.empty((len(ports), len(self.array.slots), self.array.form.size), complex)
        for slots, unknowns, recover in self._recover:
            voltages[:, slots] = (recover @ found[unknowns]).T.reshape(len(ports), len(slots), -1)
        drive = self.array.drive
        radiated = self._radiated(
            np.tensordot(drive, voltages, 1), found[: self._firsts[1]] @ drive
        )
        return voltages, -rows @ found / 2, radiated

    def _radiated(self, voltages: ComplexArray, coupled: ComplexArray) -> float:
        """V* G V for the half space's conductance G: of each slot, and between them."""
        own = np.einsum("si,sij,sj->", voltages.conj(), self._outside.real, voltages).real
        parts = coupled.real, coupled.imag
        return float(own + sum(part @ self._mutual_conductance @ part for part in parts))

    def _unknowns(self, level: int, slots: IntArray) -> IntArray:
        size = self.array.form.size if level else self.coupled
        return (self._firsts[level] + size * slots[:, None] + np.arange(size)).ravel()

    def _add_radiating(self, guides: Guides) -> None:
        """Reduce each guide to its slots' coupled functions and its coupling slot's lower face."""
        form, size = self.array.form, self.array.form.size
        walls = holes(form, guides.slots, self.frequency) if form.thickness else None
        silent = silent_functions(form, self.coupled)
        for guide, network in enumerate(guides.networks()):
            members = guides.members(guide)
            slots, faces = members[:-1], size * (len(members) - 1)
            if walls is not None:
                network = network.through_wall(*map(block_diagonal, walls[:, members]))
            matrix = _bordered(network, guides, guide)
            matrix[:faces, :faces] += block_diagonal(self._outside[slots])
            for _ in range(2):
                matrix[:faces] = (silent.T @ matrix[:faces].reshape(len(slots), size, -1)).reshape(
                    faces, -1
                )
                matrix = matrix.T.copy()
            index = np.arange(len(matrix))
            kept = np.where(index < faces, index % size < self.coupled, index < faces + size)
            whole = np.eye(len(matrix), dtype=complex)[:, kept]
            whole[~kept] = -np.linalg.solve(matrix[~kept][:, ~kept], matrix[~kept][:, kept])
            unknowns = np.append(self._unknowns(0, slots), self._unknowns(1, np.array([guide])))
            self._bordered[np.ix_(unknowns, unknowns)] += matrix[kept] @ whole
            recover = silent @ whole[:faces].reshape(len(slots), size, -1)
            self._recover.append((slots, unknowns, recover.reshape(faces, -1)))

    def _add_feeds(self, guides: Guides, level: int) -> None:
        form, ports = self.array.form, len(self._ports)
        for guide, network in enumerate(guides.networks()):
            members = guides.members(guide)
            if level == 2 and form.thickness:
                walls = holes(form, guides.slots[members], self.frequency)
                network = network.through_wall(*walls[:, 0])
            unknowns = self._unknowns(level, members[: len(members) - guides.closed])
            if guides.closed:
                unknowns = np.append(unknowns, self._unknowns(level + 1, np.array([guide])))
            ends = self._waves + ports * (2 * level - np.array([1, 2])) + guide
            unknowns = np.append(unknowns, ends)
            self._bordered[np.ix_(unknowns, unknowns)] += _bordered(network, guides, guide)


def _bordered(network: Network, guides: Guides, guide: int) -> ComplexArray:
    """A guide's symmetric equations, with the waves that enter at its start and end as unknowns.

    A shorted end's row is zero when solved. A port's row gives -2 times the wave that leaves.
    """
    ends = np.array([guides.layer.start[guide], guides.layer.end[guide]])
    order = np.argsort(ends)
    shift = np.exp(1j * guides.inclined.beta * ends * np.array([1, -1])[order])
    drive = network.drive[:, order] * shift
    direct = network.direct[np.ix_(order, order)] * np.outer(shift, shift)
    shorts = np.diag([float(guides.closed), 1.0])
    return np.block([[network.matrix, -drive], [-drive.T, -2 * (direct + shorts)]])
