"""The vias that wall guides in a board, and the outline that holds them.

A side row has exactly the vias' pitch, which sets the guide's width. A short's row has it too,
except near its corners, where the field vanishes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from slotcore.antennas.planar_array import SHARED
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.vias import Vias
from slotcore.constants import ComplexArray, FloatArray
from workflows.exports.build import Build, size
from workflows.exports.shapes import Contour, covering

LEAST_RIM = 1e-3  # m, from a via's edge to the board's
JOINED = 1.5  # pitches; rows in line whose ends lie closer are one


@dataclass(frozen=True)
class Run:
    """One guide as drawn: its centre line, its two ends, and those of them that are shorts."""

    axis: float
    ends: tuple[float, float]
    shorts: tuple[float, ...] = ()


@dataclass(frozen=True)
class Board:
    """Parallel guides between the copper layer `top`, counted from 1, and the next."""

    vias: Vias
    span: float
    runs: list[Run]
    top: int = 1
    along_y: bool = False

    @property
    def joins(self) -> str:
        return f"L{self.top} and L{self.top + 1}"

    @property
    def layer(self) -> str:
        """In a DXF."""
        return via_layer(self.top)

    @cached_property
    def centres(self) -> ComplexArray:
        """Of its vias, x + jy."""
        sides = np.concatenate(list(self._side_rows()))
        shorts: list[complex] = []
        for place in (complex(end, run.axis) for run in self.runs for end in run.shorts):
            if all(abs(place - other) > SHARED for other in shorts):
                shorts.append(place)
        found = np.concatenate([sides, *(self._short_row(place, sides) for place in shorts)])
        return 1j * found.conj() if self.along_y else found

    @cached_property
    def problem(self) -> str | None:
        """Why it cannot be drilled, if so."""
        where = f"in the board between {self.joins}"
        if shared := overlap(self.runs, self.span):
            return (
                f"{where}, guides overlap for {size(shared)} of their length, so the "
                "vias of one would stand in another. Subarrays must lie side by side along x: use "
                "fewer, or more columns than rows"
            )
        points = np.column_stack([self.centres.real, self.centres.imag])
        if KDTree(points).query_pairs(self.vias.diameter):
            return f"{where}, vias run into each other. Lower via_diameter, or raise via_pitch"
        return None

    def _side_rows(self) -> Iterator[ComplexArray]:
        """Each is centred on the stretch that it walls, and ends within a quarter of a pitch."""
        pitch, half = self.vias.pitch, self.span / 2
        walls = np.array(
            sorted((run.axis + y, *sorted(run.ends)) for run in self.runs for y in (-half, half))
        )
        for line in np.split(walls, np.flatnonzero(np.diff(walls[:, 0]) > SHARED) + 1):
            across, low, high = line[np.argsort(line[:, 1])].T
            breaks = np.flatnonzero(low[1:] > np.maximum.accumulate(high)[:-1] + JOINED * pitch)
            for part in np.split(np.arange(len(line)), breaks + 1):
                start, end = low[part].min(), high[part].max()
                gaps = round((end - start) / pitch)
                middle = complex((start + end) / 2, across[part].mean())
                yield middle + pitch * (np.arange(gaps + 1) - gaps / 2)

    def _short_row(self, place: complex, sides: ComplexArray) -> ComplexArray:
        """From the nearest via of one side row to that of the other, with neither of them."""
        corners = place + np.array([-0.5j, 0.5j]) * self.span
        nearest = sides[np.abs(sides[:, None] - corners).argmin(axis=0)]
        first, last = np.sqrt(self.vias.pitch**2 - (nearest.real - place.real) ** 2)
        gaps = _gaps(self.vias, float(np.ptp(nearest.imag)), first, last)
        return place.real + 1j * (nearest[0].imag + np.cumsum(gaps[:-1]))


def overlap(runs: list[Run], span: float) -> float:
    """The greatest length for which two parallel guides lie in each other; 0 if none do."""
    low, high = np.sort([run.ends for run in runs]).T
    axes = np.array([run.axis for run in runs])
    common = np.minimum.outer(high, high) - np.maximum.outer(low, low)
    abreast = np.triu(np.abs(axes[:, None] - axes) < span - SHARED, 1)
    return round(float(common[abreast].max(initial=0)), 5)


def _gaps(vias: Vias, length: float, first: float, last: float) -> FloatArray:
    """They fill the `length`, and are at most `first`, pitches, and `last`.

    The outermost narrow first, by half the web between two vias unless more is needed.
    """
    inner = math.ceil((length - first - last) / vias.pitch - 1e-9)
    gaps = np.array([first, *[vias.pitch] * inner, last])
    excess, places = gaps.sum() - length, np.arange(len(gaps))
    most = max((vias.pitch - vias.diameter) / 2, excess / len(gaps))
    rank = np.minimum(places, places[::-1])
    return gaps - np.clip((excess - 2 * most * rank) / np.bincount(rank)[rank], 0, most)


def via_layer(top: int) -> str:
    return f"VIAS_L{top}_L{top + 1}"


def walled(
    guide: RectangularGuide, runs: list[Run], top: int = 1, along_y: bool = False
) -> list[Board]:
    """The board of these guides; none if their walls are solid."""
    return [Board(guide.vias, guide.span, runs, top, along_y)] if guide.vias else []


def outline(boards: list[Board], margin: float, circular: bool = False) -> Contour:
    vias = boards[0].vias
    rim = vias.diameter / 2 + max(vias.pitch, LEAST_RIM)
    return covering(np.concatenate([board.centres for board in boards]), rim + margin, circular)


def remarks(boards: list[Board]) -> Build:
    if not boards:
        return {}
    vias = boards[0].vias
    counts = "; ".join(f"{len(b.centres):,} join {b.joins} (DXF layer {b.layer})" for b in boards)
    return {
        "vias": (
            f"plated, drilled {size(vias.diameter)} across before plating, at a pitch of "
            f"{size(vias.pitch)}, or less near a short's corners. With the slotted copper as L1, "
            f"{counts}"
        )
        + ". No via goes through more than its own board" * (len(boards) > 1)
    }
