"""Choose a search's next rows. This module alone needs the `search` extra.

pymoo's NSGA-II (Deb et al., 2002) searches optimistic surrogates, and of the rows that it tries,
those of the greatest expected gain in hypervolume are taken in turn (after Belakaria et al., 2020).
"""

import math
import threading
from collections.abc import Iterator
from itertools import islice, product

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from workflows.search.evidence import Evidence
from workflows.search.forecast import Forecast
from workflows.store.dtypes import Floats

__all__ = ["Evidence", "choose"]

POPULATION, GENERATIONS = 64, 20
OVERHANG = 0.05  # of the genes beyond the cube, so that rows can lie right on its faces
SHORTLIST = 256
BATCH = 16  # rows taken from one shortlist
FEWEST_FEASIBLE = 3  # rows to fit a surrogate to

_blas = threading.Lock()  # its thread count is the whole process's


def choose(evidence: Evidence, count: int, seed: int) -> Floats:
    """The next rows [count, d], all new; fewer if a discrete space runs out.

    They depend on the arguments alone, and a greater `count` only adds to them.
    """
    generator = np.random.default_rng([seed, len(evidence.rows)])
    with _blas, threadpool_limits(1, "blas"):  # rounding must not vary with the number of cores
        rows = list(islice(_rows(evidence, generator), count))
    return np.reshape(rows, (len(rows), len(evidence.levels)))


def _rows(evidence: Evidence, generator: np.random.Generator) -> Iterator[Floats]:
    known = len(evidence.costs)
    informed = evidence.feasible.sum() >= FEWEST_FEASIBLE
    forecast = Forecast.of(evidence, generator) if informed else None
    used = evidence.rows
    while len(fresh := _fresh(evidence, used, generator)):
        if forecast is None:
            batch = _farthest(fresh, used)
        else:
            believed = forecast.believing(used[known:]) if len(used) > known else forecast
            batch = _most_promising(
                believed, _shortlist(evidence, believed, fresh, used, generator)
            )
        for row in islice(batch, BATCH):
            used = np.vstack([used, row])
            yield row


def _fresh(evidence: Evidence, used: Floats, generator: np.random.Generator) -> Floats:
    """Some unused rows at random; none only if there are none."""
    if 0 < math.prod(evidence.levels) <= 2 * len(used) + SHORTLIST:
        centres = [(np.arange(count) + 0.5) / count for count in evidence.levels]
        points = generator.permutation(list(product(*centres)))
    else:
        points = generator.random((SHORTLIST, len(evidence.levels)))
    return _unused(evidence, points, used)[:SHORTLIST]


def _unused(evidence: Evidence, points: Floats, used: Floats) -> Floats:
    """The distinct new rows at these points, in their order."""
    rows = evidence.snapped(np.vstack([used, points]))
    first = np.sort(np.unique(rows, axis=0, return_index=True)[1])
    return rows[first[first >= len(used)]]


def _farthest(rows: Floats, used: Floats) -> Iterator[Floats]:
    """Each in turn the farthest from all before it (Johnson et al., 1990)."""
    distance = cdist(rows, used).min(axis=1, initial=np.inf)
    for _ in rows:
        row = rows[distance.argmax()]
        yield row
        distance = np.minimum(distance, np.linalg.norm(rows - row, axis=1))


def _most_promising(forecast: Forecast, rows: Floats) -> Iterator[Floats]:
    """Each in turn the one that adds most to those before it."""
    while len(rows):
        best = forecast.log_gain(rows).argmax()
        yield rows[best]
        forecast, rows = forecast.believing(rows[[best]]), np.delete(rows, best, axis=0)


def _shortlist(
    evidence: Evidence,
    forecast: Forecast,
    fresh: Floats,
    used: Floats,
    generator: np.random.Generator,
) -> Floats:
    """NSGA-II's last population, which spans the front, and the best others that it tried."""
    problem = _Hopes(evidence, forecast)
    start = np.vstack([generator.permutation(forecast.leaders)[:POPULATION], fresh])
    method = NSGA2(POPULATION, start, mutation=PM(eta=5), eliminate_duplicates=False)
    last = minimize(problem, method, ("n_gen", GENERATIONS), seed=generator.integers(2**32)).pop
    tried = _unused(evidence, np.vstack([*problem.tried, _near(forecast.leaders, generator)]), used)
    ranked = tried[np.argsort(-forecast.log_gain(tried), kind="stable")]
    return _unused(evidence, np.vstack([last.get("X"), ranked]), used)[:SHORTLIST]


def _near(rows: Floats, generator: np.random.Generator) -> Floats:
    """Steps of all sizes from some of these rows, each in about half of the parameters."""
    starts = generator.choice(rows, SHORTLIST)
    steps = generator.normal(0, 10 ** generator.uniform(-2.5, -0.5, (SHORTLIST, 1)), starts.shape)
    return starts + steps * generator.integers(2, size=starts.shape)


class _Hopes(Problem):
    """A forecast as pymoo's problem, which notes the points that are tried."""

    def __init__(self, evidence: Evidence, forecast: Forecast) -> None:
        d, k = len(evidence.levels), len(forecast.costs)
        super().__init__(n_var=d, n_obj=k, n_ieq_constr=1, xl=-OVERHANG, xu=1 + OVERHANG)
        self.evidence, self.forecast = evidence, forecast
        self.tried: list[Floats] = []

    def _evaluate(self, points: Floats, out: dict[str, Floats], **_: object) -> None:
        self.tried.append(points)
        out["F"], out["G"] = self.forecast.hopes(self.evidence.snapped(points))
