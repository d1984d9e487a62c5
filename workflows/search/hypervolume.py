"""The volume of cost space that some rows dominate (Zitzler and Thiele, 1999)."""

from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike

from workflows.analysis.dominance import non_dominated
from workflows.store.dtypes import Floats
from workflows.study.sampling import unit_samples

RAYS = 2**14
PAIRS = 2**20  # of a row and a ray, held at once


def hypervolume(costs: Floats, reference: ArrayLike) -> float:
    """What rows [n, k] dominate below `reference`; lower is better, and rows with NaN add nothing.

    Exact for k ≤ 3, and a repeatable estimate above, within about 1 %.
    """
    sides = np.asarray(reference, float) - costs
    sides = sides[(sides > 0).all(axis=1)]
    if not len(sides):
        return 0.0
    if np.isinf(sides).any():
        return np.inf
    sides = sides[non_dominated(-sides)]
    if sides.shape[1] > 3:
        return _by_rays(sides)
    return _by_sweep(np.pad(sides, [(0, 0), (0, 3 - sides.shape[1])], constant_values=1))


def _by_sweep(sides: Floats) -> float:
    """The union of boxes [n, 3] at the origin, by a falling plane (Beume et al., 2009)."""
    xs, ys = [0.0, np.inf], [np.inf, 0.0]  # the section's corners: x rises as y falls
    volume = 0.0
    for x, y, z in sides[np.argsort(-sides[:, 2])].tolist():
        first = last = bisect_left(xs, x)
        if ys[last] >= y:
            continue
        volume += z * (x - xs[last - 1]) * (y - ys[last])
        while ys[first - 1] <= y:
            first -= 1
            volume += z * (xs[first] - xs[first - 1]) * (y - ys[first])
        covered = slice(first, last + (xs[last] == x))
        xs[covered], ys[covered] = [x], [y]
    return volume


def _by_rays(sides: Floats) -> float:
    """The same in k dimensions, as the mean k-th power of the reach (Deng and Zhang, 2019)."""
    k, box = sides.shape[1], sides.max(axis=0)
    directions = rays(unit_samples("sobol", RAYS, k, 0))
    return float(box.prod() * np.mean(reach(sides / box, directions) ** k))


def rays(unit: Floats) -> Floats:
    """Samples [n, k] of the unit cube, moved outwards to its faces: each has an equal cone."""
    return unit / unit.max(axis=1, keepdims=True)


def reach(sides: Floats, directions: Floats) -> Floats:
    """The multiple of each direction at which it leaves the union of boxes at the origin."""
    farthest, step = np.zeros(len(directions)), max(1, PAIRS // len(directions))
    for start in range(0, len(sides), step):
        each = np.full((len(sides[start : start + step]), len(directions)), np.inf)
        for side, along in zip(sides[start : start + step].T, directions.T, strict=True):
            np.minimum(each, side[:, None] / along, out=each)
        farthest = np.maximum(farthest, each.max(axis=0))
    return farthest
