"""How a lattice is divided into subarrays and guides, and where their feeds run."""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from slotcore.constants import BoolArray, ComplexArray, FloatArray, IntArray
from slotcore.design.waveguide.planar.lattice import Lattice
from slotcore.errors import Infeasible


@dataclass(frozen=True)
class Feeding:
    """Slots and guides are listed row by row.

    A run is a stretch of feed guide with one current: a whole guide if it is fed at its end, and
    otherwise the half towards +y and then the other.
    """

    lattice: Lattice
    centre_fed: bool
    row: IntArray  # [slot]
    column: IntArray  # [slot]
    guide: IntArray  # [slot]
    guide_row: IntArray  # [guide]
    port: IntArray  # [guide]
    gap: IntArray  # [port]: the feed runs just before this column
    span: IntArray  # [port, 2]: its first and last row
    upper_row: IntArray  # [port]: the first row of a centre feed's half towards +y

    @classmethod
    def of(
        cls,
        lattice: Lattice,
        subarrays: int = 1,
        centre_fed: bool = False,
        excitation: ComplexArray | None = None,
    ) -> "Feeding":
        """Subarrays in a grid that is as square as their count allows.

        Each feed, and its input slot, lies where it best halves the power of the `excitation`.
        """
        present = lattice.present
        powers = present * (1.0 if excitation is None else np.abs(excitation) ** 2)
        few = max(n for n in range(1, int(subarrays**0.5) + 1) if subarrays % n == 0)
        counts = sorted((few, subarrays // few), reverse=present.shape[0] >= present.shape[1])
        bands = (_bands(size, count) for size, count in zip(present.shape, counts, strict=True))
        ports, gaps, spans, uppers = np.zeros(present.shape, int), [], [], []
        for port, (rows, columns) in enumerate(product(*bands)):
            ports[rows, columns] = port
            used = np.flatnonzero(present[rows, columns].any(axis=1)) + rows.start
            width = present[rows, columns].any(axis=0).sum()
            if len(used) < 1 + centre_fed or width < 1 + (counts[1] > 1):
                raise Infeasible(
                    f"subarray {port + 1} has {len(used)} rows and {width} columns, too few for "
                    f"its feed. Use fewer subarrays{' or an end feed' * centre_fed}"
                )
            middle = present.shape[1] / 2 - columns.start
            gaps.append(columns.start + _gap(powers[used, columns], middle))
            spans.append(used[[0, -1]])
            uppers.append(_halving(used, powers[used, columns].sum(axis=1), len(present) / 2))
        row, column = np.nonzero(present)
        keys, guide = np.unique(row * subarrays + ports[present], return_inverse=True)
        lists = (*np.divmod(keys, subarrays), *map(np.array, (gaps, spans, uppers)))
        return cls(lattice, centre_fed, row, column, guide, *lists)

    @property
    def from_above(self) -> BoolArray:
        """[port]: whether an end feed's port is towards +y, which is then the outer end."""
        return self.span.sum(axis=1) > len(self.lattice.y) - 1

    @property
    def run(self) -> IntArray:
        """[guide]"""
        if not self.centre_fed:
            return self.port
        return 2 * self.port + (self.guide_row < self.upper_row[self.port])

    @property
    def current_signs(self) -> FloatArray:
        """[guide]: the feed's current there over its run's, which reverses every half wave."""
        if self.centre_fed:
            beyond = self.guide_row - self.upper_row[self.port]
            return (-1.0) ** (beyond + (beyond < 0))
        first = np.where(self.from_above, self.span[:, 1] + 1, self.span[:, 0])
        return (-1.0) ** (self.guide_row - first[self.port])

    @property
    def voltage_signs(self) -> FloatArray:
        """[slot]: the guide's voltage there over that just beyond its coupling slot."""
        return (-1.0) ** (self.column - self.gap[self.port[self.guide]])

    @property
    def feed_x(self) -> FloatArray:
        """[port]"""
        return self.lattice.x[0] + (self.gap - 0.5) * self.lattice.spacing

    def guide_ends(self, wall: float) -> tuple[FloatArray, FloatArray]:
        """The shorts: a quarter wave beyond the end slots, and a half wave from the feed at least.

        Where two guides meet, each gives up half of the `wall` between them.
        """
        first, last = self.gap[self.port] - 1, self.gap[self.port] + 1
        np.minimum.at(first, self.guide, self.column)
        np.maximum.at(last, self.guide, self.column + 1)
        meeting = (self.guide_row[1:] == self.guide_row[:-1]) & (first[1:] == last[:-1])
        start, end = (self.lattice.x[0] + (n - 0.5) * self.lattice.spacing for n in (first, last))
        return start + np.append(0, meeting) * wall / 2, end - np.append(meeting, 0) * wall / 2

    def feed_ends(self, trims: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each feed's start and end: half a wave, and a short's trim [run], past its slots."""
        above = self.from_above[:, None]
        extra = (
            trims.reshape(-1, 2) if self.centre_fed else trims[:, None] * (above != [True, False])
        )
        top, bottom = (
            self.lattice.y[self.span[:, ::-1]] + (self.lattice.pitch + extra) * [1, -1]
        ).T
        return np.where(self.from_above, top, bottom), np.where(self.from_above, bottom, top)

    def name(self, slot: int) -> str:
        return f"row {self.row[slot] + 1} column {self.column[slot] + 1}"


def _bands(size: int, count: int) -> list[slice]:
    edges = size / 2 + np.arange(-count, count + 1, 2) * size / (2 * count)
    whole = np.floor(edges + 0.5 + 1e-9 * np.sign(edges - size / 2 + 1e-6)).astype(int)
    return [slice(*pair) for pair in pairwise(whole.tolist())]


def _halving(rows: IntArray, powers: FloatArray, middle: float) -> int:
    """The row that starts the second half of the power; ties go to `middle`."""
    uneven = np.abs((np.cumsum(powers) - powers) / powers.sum() - 0.5).round(9)
    return int(rows[np.lexsort((np.abs(rows - middle), uneven))[0]])


def _gap(powers: FloatArray, middle: float) -> int:
    """Of the gaps that touch most guides, the nearest the centre of power; ties go to `middle`."""
    present = powers > 0
    columns = np.nonzero(present)[1]
    gaps = np.arange(columns.min() + 1, max(columns.max(), columns.min() + 1) + 1)
    first, last = present.argmax(axis=1), present.shape[1] - present[:, ::-1].argmax(axis=1)
    missed = np.sum((gaps[:, None] < first) | (gaps[:, None] > last), axis=1)
    off_centre = np.abs(gaps - np.average(columns, weights=powers[present]) - 0.5).round(9)
    return int(gaps[np.lexsort((np.abs(gaps - middle), off_centre, missed))[0]])
