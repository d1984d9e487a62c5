"""The moment-method system of every slot in a plate, and its iterative solution."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.constants import ComplexArray, wavenumber
from slotcore.errors import Infeasible
from slotcore.kernels.array import SlotArray
from slotcore.kernels.green import HalfSpace, ParallelPlates, Region
from slotcore.kernels.product import FaceAdmittance
from slotcore.kernels.wall import wall_admittance
from slotcore.moments.split import Split
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.slots import Slots

TOLERANCE = 1e-4  # of the residual, as a voltage, against the voltages of lone slots
RESTART = 600  # iterations whose vectors are kept
CYCLES = 5
Echo = Callable[[ComplexArray], ComplexArray]


class System:
    """Slots in an endless radial line. Voltages are [face, slot, function], the inner face first.

    A plate of no thickness has one face.
    """

    def __init__(
        self, slots: Slots, guide: RadialGuide, frequency: float, slot_model: SlotModel
    ) -> None:
        k0, k = wavenumber(frequency), guide.wavenumber(frequency)
        self._array = SlotArray(slots, slot_model, guide.wall_thickness, k0)
        self._split, self._plates = Split(abs(k)), ParallelPlates(k, guide.height)
        self.samples = self._array.sample(5 + int(abs(k) * slots.length.max() / 4), 2)
        self._hole: ComplexArray | None = None
        if guide.wall_thickness == 0:
            self._faces = [self._face(self._plates, HalfSpace(k0))]
            own = self._faces[0].own
        else:
            self._faces = [self._face(self._plates), self._face(HalfSpace(k0))]
            holes = self._array.each(
                partial(wall_admittance, thickness=guide.wall_thickness, free_wavenumber=k0)
            )
            self._hole = np.block([[holes[:, 0], holes[:, 1]], [holes[:, 1], holes[:, 0]]])
            inner, outer = (face.own for face in self._faces)
            own = self._hole + np.block([[inner, 0 * inner], [0 * outer, outer]])
        self._inverse = np.linalg.inv(own)

    def solve(self, drive: ComplexArray, echo: Echo | None = None) -> ComplexArray:
        """Voltages for a drive [slot, function] on the inner face, to which `echo` adds."""
        shape = (len(self._faces), *drive.shape)

        def product(flat: ComplexArray) -> ComplexArray:
            voltages = flat.reshape(shape)
            currents = np.array([face(v) for face, v in zip(self._faces, voltages, strict=True)])
            if self._hole is not None:
                currents += _by_slot(self._hole, voltages)
            if echo:
                currents[0] -= echo(voltages[0])
            return _by_slot(self._inverse, currents).ravel()

        driven = np.zeros(shape, complex)
        driven[0] = drive
        lone = _by_slot(self._inverse, driven).ravel()
        matrix = LinearOperator((lone.size, lone.size), product, dtype=complex)
        found, failed = gmres(matrix, lone, rtol=TOLERANCE, restart=RESTART, maxiter=CYCLES)
        if failed:
            raise Infeasible(
                "the full-wave solve does not converge: the guide rings like a closed cavity"
            )
        return found.reshape(shape)

    def inner_currents(self, voltages: ComplexArray) -> ComplexArray:
        """Y v through the guide alone, for the inner face's voltages."""
        return (self._face(self._plates) if self._hole is None else self._faces[0])(voltages)

    def _face(self, *regions: Region) -> FaceAdmittance:
        return FaceAdmittance(self._array, self.samples, list(regions), self._split)


def _by_slot(blocks: ComplexArray, values: ComplexArray) -> ComplexArray:
    """Apply each slot's matrix to its values on all faces."""
    faces, count, size = values.shape
    result = blocks @ values.swapaxes(0, 1).reshape(count, -1, 1)
    return result.reshape(count, faces, size).swapaxes(0, 1)
