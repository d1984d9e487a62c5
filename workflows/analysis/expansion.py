"""Sobol indices from any independent sample, by fitting orthonormal polynomials.

Each term's squared coefficient is its share of the variance (polynomial chaos), so the trials of
a tolerance study serve, and no special design of runs is needed.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import hermite_e, legendre

from workflows.store.dtypes import Floats, Indices

MAX_DEGREE = 12
MAX_TERMS = 500
MAX_TRIALS = 4096  # fitted; the first ones, which for Sobol points are evenly spread
TRIALS_PER_TERM = 2
Term = tuple[tuple[int, int], ...]  # (input, degree) of each factor


@dataclass(frozen=True)
class Input:
    """A sampled parameter, and the `uniform` (low, high) or `normal` (mean, sigma) behind it."""

    values: Floats
    kind: str
    first: float
    second: float

    @property
    def varies(self) -> bool:
        return self.second > (self.first if self.kind == "uniform" else 0)

    def polynomials(self, rows: Indices) -> Floats:
        """Orthonormal polynomials [row, degree] under the distribution."""
        offset, degrees = self.values[rows] - self.first, np.arange(MAX_DEGREE + 1)
        if self.kind == "uniform":
            x = 2 * offset / (self.second - self.first) - 1
            return legendre.legvander(x, MAX_DEGREE) * np.sqrt(2 * degrees + 1)
        norms = np.sqrt([float(math.factorial(n)) for n in degrees])
        return hermite_e.hermevander(offset / self.second, MAX_DEGREE) / norms


def sampled_indices(inputs: Sequence[Input], output: Floats) -> tuple[Floats, Floats, float] | None:
    """First-order and total indices, and the share of variance that the fit predicts.

    That share comes from leaving out each trial in turn; the rest is given to no input.
    None if the output is constant or the trials are too few.
    """
    rows = np.flatnonzero(np.isfinite(output))[:MAX_TRIALS]
    if len(rows) < 4 or np.ptp(output[rows]) <= 1e-12 * np.abs(output[rows]).max():
        return None
    values = (output[rows] - output[rows].mean()) / output[rows].std()
    bases = {i: given.polynomials(rows) for i, given in enumerate(inputs) if given.varies}
    limit = min(len(rows) // TRIALS_PER_TERM, MAX_TERMS)
    fits = (fit for order in (1, 2, 3) for fit in _fits(bases, values, order, limit))
    if (best := min(fits, key=lambda fit: fit[0], default=None)) is None:
        return None
    error, terms, shares = best
    explained = max(1 - error, 0.0)
    first, total = np.zeros((2, len(inputs)))
    for term, share in zip(terms, shares * explained / max(shares.sum(), 1e-300), strict=True):
        total[[i for i, _ in term]] += share
        first[term[0][0]] += share * (len(term) == 1)
    return first, total, explained


def _fits(
    bases: dict[int, Floats], values: Floats, order: int, limit: int
) -> Iterator[tuple[float, list[Term], Floats]]:
    """Fits of rising degree with up to `order` inputs a term: error, terms and their variances."""
    terms: list[Term] = []
    counts = []
    for degree in range(1, MAX_DEGREE + 1 if order <= len(bases) else 0):
        added = list(itertools.islice(_terms(list(bases), degree, order), limit))
        if len(terms) + len(added) >= limit:
            break
        terms += added
        counts.append(len(terms) + 1)
    if not terms:
        return
    columns = [math.prod(bases[i][:, degree] for i, degree in term) for term in terms]
    q, r = np.linalg.qr(np.column_stack([np.ones(len(values)), *columns]))
    projected = q.T @ values
    for count in counts:  # the fits are nested, so one factorisation serves them all
        if np.abs(np.diag(r)[:count]).min() < 1e-8 * abs(r[0, 0]):
            return
        inverse = np.linalg.inv(r[:count, :count])
        leverage = np.minimum(np.sum(q[:, :count] ** 2, axis=1), 1 - 1e-12)
        error = np.mean(((values - q[:, :count] @ projected[:count]) / (1 - leverage)) ** 2)
        # Chapelle's correction counts against terms that the trials pin down poorly.
        error *= (1 + np.sum(inverse**2)) / (1 - count / len(values))
        yield float(error), terms[: count - 1], (inverse @ projected[:count])[1:] ** 2


def _terms(inputs: list[int], degree: int, order: int) -> Iterator[Term]:
    for size in range(1, min(order, degree) + 1):
        for chosen in itertools.combinations(inputs, size):
            for cuts in itertools.combinations(range(1, degree), size - 1):
                yield tuple(zip(chosen, np.diff([0, *cuts, degree]).tolist(), strict=True))
