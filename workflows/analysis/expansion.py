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

from workflows.model.declare import Value
from workflows.store.dtypes import Floats, Indices
from workflows.study.sampling import Distribution

MAX_DEGREE = 12
MAX_LEVELS = 10_000  # of whole numbers; more are as good as continuous
MAX_TERMS = 500
MAX_TRIALS = 4096  # fitted; the first ones, which for Sobol points are evenly spread
TRIALS_PER_TERM = 2
Term = tuple[tuple[int, int], ...]  # (input, degree) of each factor


@dataclass(frozen=True)
class Input:
    """A sampled parameter's values, and what they were drawn from."""

    values: Sequence[Value]
    distribution: Distribution

    @property
    def degree(self) -> int:
        """The highest that can tell its values apart."""
        return min(MAX_DEGREE, (self.distribution.levels or MAX_DEGREE + 1) - 1)

    def polynomials(self, rows: Indices) -> Floats:
        """Orthonormal polynomials [row, degree] under the distribution."""
        shape, degrees = self.distribution, np.arange(self.degree + 1)
        values = [self.values[row] for row in rows]
        if shape.kind == "normal":
            mean, sigma = np.array(shape.given, float)
            norms = np.sqrt([float(math.factorial(n)) for n in degrees])
            return hermite_e.hermevander((np.array(values) - mean) / sigma, self.degree) / norms
        found = legendre.legvander(2 * shape.quantiles(values) - 1, self.degree)
        if not 0 < shape.levels <= MAX_LEVELS:
            return found * np.sqrt(2 * degrees + 1)
        levels = legendre.legvander(
            2 * (np.arange(shape.levels) + 0.5) / shape.levels - 1, self.degree
        )
        return found @ np.linalg.inv(np.linalg.qr(levels / np.sqrt(shape.levels))[1])  # Gram's


def sampled_indices(inputs: Sequence[Input], output: Floats) -> tuple[Floats, Floats, float] | None:
    """First-order and total indices, and the share of variance that the fit predicts.

    That share comes from leaving out each trial in turn; the rest is given to no input.
    None if the output is constant or the trials are too few.
    """
    rows = np.flatnonzero(np.isfinite(output))[:MAX_TRIALS]
    if len(rows) < 4 or np.ptp(output[rows]) <= 1e-12 * np.abs(output[rows]).max():
        return None
    values = (output[rows] - output[rows].mean()) / output[rows].std()
    bases = {
        i: given.polynomials(rows) for i, given in enumerate(inputs) if given.distribution.varies
    }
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
    counts, highest = [], {i: basis.shape[1] - 1 for i, basis in bases.items()}
    for degree in range(1, MAX_DEGREE + 1 if order <= len(bases) else 0):
        added = list(itertools.islice(_terms(highest, degree, order), limit))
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


def _terms(highest: dict[int, int], degree: int, order: int) -> Iterator[Term]:
    for size in range(1, min(order, degree) + 1):
        for chosen in itertools.combinations(highest, size):
            for cuts in itertools.combinations(range(1, degree), size - 1):
                term = tuple(zip(chosen, np.diff([0, *cuts, degree]).tolist(), strict=True))
                if all(power <= highest[i] for i, power in term):
                    yield term
