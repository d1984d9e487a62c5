"""The admittances between slots that have one function each and are far apart: point dipoles."""

from collections.abc import Mapping

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray, j_omega_mu
from slotcore.moments.ewald_fft import MutualProduct
from slotcore.moments.pairs import Face
from slotcore.reaction import Kernel

WINDOW = 12.0  # radians of the densest region's wave, over which a half space's field is faded out
STEP = 0.04  # radians between the rows of the kernels' table, of which the nearest is taken

Products = Mapping[tuple[Face, ...], MutualProduct]  # by the faces whose regions each one sums


class DipoleMatrix:
    """Rough blocks of sᵀ Y s, for voltages s [slot, function] on each face and an `own` diagonal.

    It is the waves between two plates that make a system hard, as they fade only as 1/√r. They are
    held over any distance, and a half space's only nearby, which makes the matrix quicker to
    factor. Neighbours add their short-range terms. Through the smooth kernels, dipoles p and q have

        jωμ Y = -p·(k² G_xx + ∇∇ G)·q = -(k² G_xx + G'/r) p·q - (G'' - G'/r) (p·r)(q·r) / r².
    """

    def __init__(
        self, voltages: Mapping[Face, ComplexArray], own: ComplexArray, products: Products
    ) -> None:
        inner = next(iter(voltages))
        slots, scale = inner.shape.slots, j_omega_mu(inner.region.frequency)
        k = max(abs(face.region.wavenumber) for face in voltages)
        moments = {face: np.sum(face.shape.unit_moments * s, 1) for face, s in voltages.items()}
        # A wave at θ to a slot sees sin θ (1 - (kL cos θ)² / 32) of it; in the mean, cos²θ is ¼.
        seen = moments[inner].real * (1 - (k * slots.length) ** 2 / 128)
        self._centre, self._moment = slots.centre * k / STEP, seen * np.exp(1j * slots.angle)
        r = np.arange(0.5, np.hypot(np.ptp(slots.x), np.ptp(slots.y)) * k / STEP + 3)
        table, near = np.zeros((2, len(r)), complex), np.zeros(1, complex)
        for faces, product in products.items():
            i, j, blocks = product.near
            s = voltages[faces[0]].astype(np.complex64)
            near = near + np.einsum("pi,pi->p", s[i], np.einsum("pij,pj->pi", blocks, s[j]))
            for face in faces:
                window = np.exp(-((r * STEP / WINDOW) ** 2) * np.isinf(face.region.depth))
                share = np.mean(moments[face] / moments[inner]) ** 2  # what a thick wall passes
                table += share * window * _dipole_kernels(product.smooth[face.region], r, STEP / k)
        self._table, self._own = (table / scale).astype(np.complex64), own
        self._neighbours, self._near = _by_row(i, j, near / scale, len(slots))

    def __call__(self, rows: IntArray, columns: IntArray) -> ComplexArray:
        block, place = self._smooth(rows, columns), np.full(len(self._own) + 1, -1, np.int32)
        place[columns] = np.arange(len(columns))
        places = place[self._neighbours[rows]]
        row, number = np.nonzero(places >= 0)
        block[row, places[row, number]] += self._near[rows[row], number]
        itself = np.flatnonzero(place[rows] >= 0)
        block[itself, place[rows[itself]]] = self._own[rows[itself]]
        return block

    def _smooth(self, rows: IntArray, columns: IntArray) -> ComplexArray:
        origin = self._centre[rows[:1]].sum()  # near, so that single precision holds the distances
        a, b = self._centre[rows] - origin, self._centre[columns] - origin
        p, q = self._moment[rows], self._moment[columns]
        square = _dot(a, -2 * b, np.abs(a) ** 2, np.abs(b) ** 2)
        index = np.sqrt(np.abs(square, out=square), out=square).astype(np.intp)
        lengthwise = _dot(p, b, -(p * a.conj()).real, 0.0)
        lengthwise *= _dot(a, -q, 0.0, (q * b.conj()).real)
        block, other = (table.take(index, mode="clip") for table in self._table)
        block *= _dot(p, q, 0.0, 0.0)
        other *= lengthwise
        return np.add(block, other, out=block)


def _dot(
    a: ComplexArray, b: ComplexArray, of_row: FloatArray | float, of_column: FloatArray | float
) -> FloatArray:
    """a·b [row, column] for vectors x + jy, plus a term of each row and of each column."""
    left, right = np.ones((len(a), 4), np.float32), np.ones((4, len(b)), np.float32)
    left[:, 0], left[:, 1], left[:, 2] = a.real, a.imag, of_row
    right[0], right[1], right[3] = b.real, b.imag, of_column
    return left @ right


def _dipole_kernels(kernel: Kernel, r: FloatArray, step: float) -> ComplexArray:
    """The factors of p·q and of (p·r)(q·r), at distances counted in steps from half of one."""
    green = kernel(r * step)
    slope = np.gradient(np.r_[green.scalar[0], green.scalar], step)[1:]
    bend, across = np.gradient(np.r_[-slope[0], slope], step)[1:], slope / (r * step)
    return -np.array([green.wavenumber**2 * green.xx + across, (bend - across) / r**2])


def _by_row(
    i: IntArray, j: IntArray, values: ComplexArray, count: int
) -> tuple[IntArray, ComplexArray]:
    """Each row's columns and values in a symmetric sparse matrix; the column `count` pads them."""
    order = np.argsort(rows := np.r_[i, j], kind="stable")
    rows, lengths = rows[order], np.bincount(rows, minlength=count)
    number = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    columns = np.full((count, lengths.max()), count)
    padded = np.zeros(columns.shape, np.complex64)
    columns[rows, number], padded[rows, number] = np.r_[j, i][order], np.tile(values, 2)[order]
    return columns, padded
