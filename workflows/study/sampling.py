"""Seeded samples. Raising the count keeps the earlier points, except for a Latin hypercube."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray

from workflows.model.declare import Value
from workflows.study.schema import CheckedValue

Shapes = dict[str, dict[str, list[CheckedValue]]]  # parameter -> kind of distribution -> values
Columns = dict[str, tuple[Value, ...]]
MOST_DRAWS = 64  # for each distinct row
KINDS = ("uniform", "normal", "log_uniform", "integers", "choice")


def unit_samples(method: str, count: int, dimensions: int, seed: int) -> NDArray[np.float64]:
    """Points [count, dimensions] inside the open unit cube."""
    from scipy.stats import qmc

    generator = np.random.default_rng(seed)
    if method == "random":
        points = generator.random((count, dimensions))
    elif method == "latin_hypercube":
        points = qmc.LatinHypercube(dimensions, rng=generator).random(count)
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="The balance properties")
            points = qmc.Sobol(dimensions, rng=generator).random(count)
    return np.clip(points, 1e-12, 1 - 1e-12)


@dataclass(frozen=True)
class Distribution:
    """`normal` has a mean and a sigma, `choice` its values, and the others a low and a high."""

    kind: str
    given: Sequence[Value]

    @property
    def levels(self) -> int:
        """How many values it has; 0 if it is continuous."""
        if self.kind == "integers":
            return int(self._pair[1] - self._pair[0]) + 1
        return len(self.given) if self.kind == "choice" else 0

    @property
    def is_ordered(self) -> bool:
        return type(self.given[0]) in (int, float)

    @property
    def varies(self) -> bool:
        if self.levels:
            return self.levels > 1
        return self._pair[1] > (0 if self.kind == "normal" else self._pair[0])

    def values(self, unit: NDArray[np.float64]) -> list[Value]:
        """Those at these quantiles, to twelve digits.

        Rounding keeps the last bit of a library's arithmetic from making new points.
        """
        from scipy.special import ndtri

        if self.levels:
            places = np.minimum(unit * self.levels, self.levels - 1).astype(int).tolist()
            return [
                self.given[i] if self.kind == "choice" else int(self._pair[0]) + i for i in places
            ]
        first, second = self._pair
        if self.kind == "normal":
            return [float(f"{value:.12g}") for value in first + second * ndtri(unit)]
        linear = self.kind == "uniform"
        values = first + (second - first) * unit if linear else first * (second / first) ** unit
        return [min(max(float(f"{value:.12g}"), first), second) for value in values]

    def quantiles(self, values: Sequence[Value]) -> NDArray[np.float64]:
        """The inverse of `values`; a discrete value has the middle of its share."""
        from scipy.special import ndtr

        if self.kind == "choice":
            return (np.array([self.given.index(value) for value in values]) + 0.5) / self.levels
        numbers, (first, second) = np.array(values, float), self._pair
        if self.levels or not self.varies:
            return (numbers - first + 0.5) / (self.levels or 1)
        if self.kind == "log_uniform":
            return np.log(numbers / first) / math.log(second / first)
        return (
            ndtr((numbers - first) / second)
            if self.kind == "normal"
            else (numbers - first) / (second - first)
        )

    @property
    def _pair(self) -> Sequence[float]:
        return cast(Sequence[float], self.given)


def distributions(shapes: Shapes) -> dict[str, Distribution]:
    return {name: Distribution(*each) for name, shape in shapes.items() for each in shape.items()}


def columns_at(shapes: Shapes, unit: NDArray[np.float64]) -> Columns:
    """Each parameter's values at points of the unit cube."""
    pairs = zip(distributions(shapes).items(), unit.T, strict=True)
    return {name: tuple(shape.values(quantiles)) for (name, shape), quantiles in pairs}


def row_count(shapes: Shapes) -> int:
    """How many distinct rows there are; 0 if there is no end to them."""
    return math.prod(each.levels or int(not each.varies) for each in distributions(shapes).values())


def distinct_rows(shapes: Shapes, count: int, seed: int) -> Columns:
    """The first Sobol points that differ; fewer than `count` if there are no more."""
    drawn = count
    while True:
        columns = columns_at(shapes, unit_samples("sobol", drawn, len(shapes), seed))
        rows = list(dict.fromkeys(zip(*columns.values(), strict=True)))[:count]
        if len(rows) == count or drawn > MOST_DRAWS * count:
            return dict(zip(columns, zip(*rows, strict=True), strict=True))
        drawn *= 2
