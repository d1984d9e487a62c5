"""A Gaussian process for one result (Rasmussen and Williams, 2006, chapters 2 and 5).

The kernel is Matérn's of order 5/2, with a length for each parameter and a nugget for whatever is
not smooth. Rows are in the unit cube.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from workflows.store.dtypes import Floats, Mask

FITTED_ROWS = 160  # that set the lengths, at a cost of their cube for each step
FIT_STEPS = 25
LENGTHS, NUGGETS = (0.02, 100.0), (1e-8, 1.0)
FENCE = 3.0  # mean deviations, beyond which a value is an outlier


@dataclass(frozen=True)
class Warp:
    """A rising map to values of order one: linear in the bulk, and logarithmic in the tails."""

    centre: float
    scale: float

    @classmethod
    def of(cls, values: Floats) -> "Warp":
        centre = float(np.median(values))
        apart = np.abs(values - centre)
        scale = float(np.quantile(apart[apart > 0], 0.6, method="lower")) if apart.any() else 1.0
        return cls(centre, scale)

    def __call__(self, values: Floats) -> Floats:
        scaled = (values - self.centre) / self.scale
        bulk = np.clip(scaled, -FENCE, FENCE)
        return bulk + np.arcsinh(scaled - bulk)


@dataclass(frozen=True)
class Process:
    """The posterior, given `values` at `rows`."""

    rows: Floats
    values: Floats
    ordered: Mask  # two unequal values of any other parameter are a distance of one apart
    lengths: Floats
    nugget: float
    mean: float
    variance: float

    @classmethod
    def fit(cls, rows: Floats, values: Floats, ordered: Mask) -> "Process":
        """With the most probable lengths and nugget, given an even share of the rows."""
        d, mean = rows.shape[1], float(values.mean())
        some = np.linspace(0, len(rows) - 1, min(len(rows), FITTED_ROWS)).astype(int)
        apart = rows[some].T[:, :, None] - rows[some].T[:, None, :]
        squares = np.where(ordered[:, None, None], apart**2, apart != 0)
        found = minimize(
            _misfit,
            np.log([*[0.4 * np.sqrt(d)] * d, 1e-3]),
            (squares, values[some] - mean),
            "L-BFGS-B",
            jac=True,
            bounds=np.log([*[LENGTHS] * d, NUGGETS]),
            options={"maxfun": FIT_STEPS, "ftol": 1e-4},
        )
        unit = cls(rows, values, ordered, np.exp(found.x[:-1]), np.exp(found.x[-1]), mean, 1.0)
        return replace(unit, variance=max((values - mean) @ unit.weights / len(rows), 1e-12))

    def predict(self, rows: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        cross = self._correlation(rows)
        known = solve_triangular(self.factor, cross.T, lower=True, check_finite=False)
        left = np.maximum(1 - np.einsum("ij,ij->j", known, known), 1e-12)
        return self.mean + cross @ self.weights, np.sqrt(self.variance * left)

    def believing(self, rows: Floats) -> "Process":
        """As if these rows had come out as predicted (Ginsbourger et al., 2010)."""
        values = np.append(self.values, self.mean + self._correlation(rows) @ self.weights)
        return replace(self, rows=np.vstack([self.rows, rows]), values=values)

    @cached_property
    def factor(self) -> Floats:
        matrix = self._correlation(self.rows) + self.nugget * np.eye(len(self.rows))
        return cholesky(matrix, lower=True, check_finite=False)

    @cached_property
    def weights(self) -> Floats:
        return cho_solve((self.factor, True), self.values - self.mean, check_finite=False)

    def _correlation(self, rows: Floats) -> Floats:
        scale = self.ordered / self.lengths
        squares = cdist(rows * scale, self.rows * scale, "sqeuclidean")
        for j in np.flatnonzero(~self.ordered):
            squares += (rows[:, j, None] != self.rows[:, j]) / self.lengths[j] ** 2
        r = np.sqrt(5 * squares)
        return (1 + r * (1 + r / 3)) * np.exp(-r)


def _misfit(logs: Floats, squares: Floats, values: Floats) -> tuple[float, Floats]:
    """The negative log posterior and its gradient (eq. 5.9), with the variance at its best.

    The lengths have a log-normal prior that grows with the dimension (Hvarfner et al., 2024).
    """
    n, rates, nugget = len(values), np.exp(-2 * logs[:-1]), np.exp(logs[-1])
    r = np.sqrt(5 * np.tensordot(rates, squares, 1))
    decay = np.exp(-r)
    factor = cholesky((1 + r * (1 + r / 3)) * decay + nugget * np.eye(n), lower=True)
    inverse = cho_solve((factor, True), np.eye(n), check_finite=False)
    weights = inverse @ values
    variance = max(values @ weights / n, 1e-12)
    slope = (inverse - np.outer(weights, weights) / variance) / 2
    by_length = rates * np.tensordot(squares, slope * (5 / 3) * (1 + r) * decay, 2)
    prior = logs[:-1] - np.log(0.4 * np.sqrt(len(rates)))
    misfit = n / 2 * np.log(variance) + np.log(factor.diagonal()).sum() + prior @ prior / 4
    return misfit, np.append(by_length + prior / 2, nugget * slope.trace())
