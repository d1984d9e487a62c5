"""Lines as drawn, and the outlines that they join into."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from slotcore.constants import ComplexArray, IntArray
from workflows.catalogue.tables.drawing.polygons import halfway

NEAR = 1e-5  # m; points closer than this are one. Four decimals of an inch are 2.5 µm
EXACT = 1e-8  # m; ends that meet so well are joined first, as a curve's chords may be under NEAR
PASS_OVER = 'move it to a layer whose name begins with "note" to have it passed over'


@dataclass(frozen=True, eq=False)
class Stroke:
    """A polyline x + jy. A closed one ends where it starts."""

    points: ComplexArray
    layer: str
    aside: str = ""  # why it is not taken to be cut, if it is not: "dashed"

    @cached_property
    def middle(self) -> complex:
        x, y = self.points.real, self.points.imag
        return complex(x.min() + x.max(), y.min() + y.max()) / 2

    @cached_property
    def size(self) -> float:
        return 2 * float(np.abs(self.points - self.middle).max())


class Fault(Exception):
    """What is wrong at a place in a drawing, and the remedy."""

    def __init__(self, stroke: Stroke, problem: str, place: complex | None = None) -> None:
        super().__init__(problem)
        self.layer, self.place = stroke.layer, stroke.middle if place is None else place


def outlines(strokes: list[Stroke]) -> tuple[list[Stroke], list[Stroke]]:
    """The closed outlines, and the strokes that are left open."""
    loops, rest = [], []
    for aside in (False, True):
        chains = [stroke for stroke in strokes if bool(stroke.aside) == aside]
        for gap in (EXACT, NEAR):
            closed, chains = _parted(chains, gap)
            joined, chains = _parted(_joined(chains, gap), gap)
            loops += closed + joined
        rest += chains
    return loops, rest


def clusters(points: ComplexArray, gap: float) -> IntArray:
    """A label for each point, shared by those within a gap of each other."""
    pairs = KDTree(np.c_[points.real, points.imag]).query_pairs(gap, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points), len(points)))
    return connected_components(links, directed=False)[1]


def _parted(strokes: list[Stroke], gap: float) -> tuple[list[Stroke], list[Stroke]]:
    """Closed and open. A dot is neither."""
    closed, rest = [], []
    for stroke in strokes:
        points = stroke.points
        if abs(points[-1] - points[0]) > gap:
            rest.append(stroke)
        elif stroke.size > 2 * NEAR:
            closed.append(replace(stroke, points=np.append(points[:-1], points[0])))
    return closed, rest


def _joined(strokes: list[Stroke], gap: float) -> list[Stroke]:
    """Chains through the places where just two strokes meet. Of duplicates, one is kept."""
    if not strokes:
        return []
    nodes = clusters(np.array([s.points[[0, -1]] for s in strokes]).ravel(), gap).reshape(-1, 2)
    middles = clusters(np.array([halfway(s.points) for s in strokes]), gap)
    kept = np.unique(np.c_[np.sort(nodes), middles], axis=0, return_index=True)[1]
    ends, unused, meeting = nodes.tolist(), set(kept.tolist()), defaultdict(list)
    for i in unused:
        for node in ends[i]:
            meeting[node].append(i)

    def onward(node: int) -> list[ComplexArray]:
        parts = []
        while len(meeting[node]) == 2 and (following := unused.intersection(meeting[node])):
            unused.remove(i := following.pop())
            step = 1 if ends[i][0] == node else -1
            parts.append(strokes[i].points[::step][1:])
            node = ends[i][::step][1]
        return parts

    chains = []
    for i in (i for i in sorted(unused) if i in unused):
        unused.remove(i)
        after, before = onward(ends[i][1]), onward(ends[i][0])
        parts = [*(part[::-1] for part in before[::-1]), strokes[i].points, *after]
        chains.append(replace(strokes[i], points=np.concatenate(parts)))
    return chains
