"""What a row is expected to add to the front, from a surrogate of each cost and each limit.

The expected gain in hypervolume (Emmerich et al., 2006) is the integral, over the costs that no row
yet dominates, of the chance that this row will. It is summed on nodes along rays from the reference
point, for any number of objectives, and weighed by the chance of meeting the limits (Gardner et
al., 2014).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr
from scipy.stats import qmc

from workflows.analysis.dominance import non_dominated
from workflows.search.evidence import Evidence
from workflows.search.hypervolume import rays, reach
from workflows.search.surrogate import Process, Warp
from workflows.store.dtypes import Floats, Indices, Mask

KNOWN_ROWS = 400  # in a surrogate, which bounds its cost
BELIEVED_ROWS = 64  # the same for pending ones
NODES = 2**11
BEYOND = 0.2  # from the front's worst costs to the reference point, over the front's extent
OPTIMISM = 1.0  # standard deviations


@dataclass(frozen=True)
class Forecast:
    """Surrogates of the warped costs and margins, and the nodes that are left to dominate."""

    costs: list[Process]
    margins: list[Process]  # feasibility is one of them
    nodes: Floats  # [node, k], warped
    volumes: Floats  # [node]
    leaders: Floats  # the best rows so far

    @classmethod
    def of(cls, evidence: Evidence, generator: np.random.Generator) -> "Forecast":
        """From evidence with at least one feasible row."""
        rows, ordered = evidence.rows[: len(evidence.costs)], np.array(evidence.ordered)
        feasible = evidence.feasible
        costs, margins = _finite(evidence.costs[feasible]), _finite(evidence.margins[feasible])
        met = (evidence.margins[feasible] <= 0).all(axis=1)
        best = _best(costs, margins, met)
        kept = _sample(len(costs), best, generator)
        known, warps = rows[feasible][kept], [Warp.of(cost[kept]) for cost in costs.T]
        limits = [Process.fit(known, _limit(m[kept]), ordered) for m in margins.T if np.ptp(m)]
        if not feasible.all():
            some = _sample(len(rows), np.flatnonzero(~feasible), generator)
            limits.append(Process.fit(rows[some], np.where(feasible[some], -1.0, 1.0), ordered))
        nodes, volumes = _nodes(costs[best] if met.any() else costs[:0], costs, warps, generator)
        fits = [
            Process.fit(known, w(c[kept]), ordered) for w, c in zip(warps, costs.T, strict=True)
        ]
        return cls(fits, limits, nodes, volumes, rows[feasible][best])

    def hopes(self, rows: Floats) -> tuple[Floats, Floats]:
        """Optimistic costs [row, k], and by how much optimistic margins miss the limits [row]."""
        predicted = (process.predict(rows) for process in (*self.costs, *self.margins))
        bounds = np.column_stack([mean - OPTIMISM * deviation for mean, deviation in predicted])
        return bounds[:, : len(self.costs)], bounds[:, len(self.costs) :].clip(0).sum(axis=1)

    def log_gain(self, rows: Floats) -> Floats:
        """The logarithm of each row's expected gain; doubt decides between those that have none."""
        odds, doubt = np.ones((len(rows), len(self.nodes)), np.float32), np.zeros(len(rows))
        for process, nodes in zip(self.costs, self.nodes.T, strict=True):
            mean, deviation = process.predict(rows)
            # The normal distribution is taken as a logistic one, which is many times quicker.
            term = (mean[:, None] - nodes).astype(np.float32)
            term *= (1.702 / deviation[:, None]).astype(np.float32)
            np.exp(term.clip(-20, 80 / len(self.costs), out=term), out=term)
            odds *= 1 + term
            doubt += deviation / np.sqrt(process.variance)
        gain = (1 / odds) @ self.volumes.astype(np.float32)
        return np.log(gain + 1e-12 * doubt) + self._log_chance(rows)

    def believing(self, rows: Floats) -> "Forecast":
        """As if these rows had come out as predicted, so that the next ones go elsewhere."""
        means = np.column_stack([process.predict(rows)[0] for process in self.costs])
        volumes = self.volumes.copy()
        for mean, chance in zip(means, np.exp(self._log_chance(rows)), strict=True):
            volumes[(mean <= self.nodes).all(axis=1)] *= 1 - chance
        costs, margins = (
            [process.believing(rows[-BELIEVED_ROWS:]) for process in processes]
            for processes in (self.costs, self.margins)
        )
        return replace(self, costs=costs, margins=margins, volumes=volumes)

    def _log_chance(self, rows: Floats) -> Floats:
        """Of being feasible and meeting every limit."""
        predicted = (process.predict(rows) for process in self.margins)
        return sum((log_ndtr(-mean / spread) for mean, spread in predicted), np.zeros(len(rows)))


def _finite(table: Floats) -> Floats:
    """Columns scaled to at most one, with each infinity just beyond the finite values and zero."""
    finite = np.where(np.isfinite(table), table, 0)
    size = np.abs(finite).max(axis=0)
    return np.clip(table / np.where(size > 0, size, 1), -2, 2)


def _best(costs: Floats, margins: Floats, met: Mask) -> Indices:
    """The front of the rows that meet the limits; or else those that come nearest."""
    if not met.any():
        return non_dominated(margins.clip(0))
    return np.flatnonzero(met)[non_dominated(costs[met])]


def _sample(count: int, favoured: Indices, generator: np.random.Generator) -> Indices:
    """The rows for a surrogate: up to half are favoured ones, and later ones are likelier."""
    priority = generator.random(count) * np.arange(1, count + 1)
    priority[generator.permutation(favoured)[: KNOWN_ROWS // 2]] = np.inf
    return np.sort(np.argsort(-priority, kind="stable")[:KNOWN_ROWS])


def _limit(margins: Floats) -> Floats:
    """Warped, and zero at the limit. If rows lie right on it, it moves halfway to the next ones."""
    missed = margins[margins > 0]
    edge = missed.min() / 2 if len(missed) and (margins == 0).any() else 0.0
    warp = Warp.of(margins)
    return warp(margins) - warp(np.array(edge))


def _nodes(
    front: Floats, costs: Floats, warps: list[Warp], generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Warped points beyond the front, densest close to it, and the volume that each stands for."""
    k, spanned = costs.shape[1], front if len(front) else costs
    scales = np.array([warp.scale for warp in warps])
    extent = np.ptp(spanned, axis=0)
    extent = np.where(extent > 0, extent, scales) + scales / len(spanned)
    reference = spanned.max(axis=0) + BEYOND * extent
    unit = qmc.Sobol(k + 1, rng=generator).random(NODES).clip(1e-9)
    directions = rays(unit[:, 1:])
    depth = 3 * (1e-7 if k == 1 else 3e-4) ** unit[:, 0]
    radius = reach((reference - front) / extent, directions) + depth
    nodes = reference - radius[:, None] * directions * extent
    warped = [warp(column) for warp, column in zip(warps, nodes.T, strict=True)]
    return np.column_stack(warped), radius ** (k - 1) * depth / NODES
