"""Variance-based sensitivity: how much of an output's variance each parameter accounts for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workflows.analysis.band import Band
from workflows.analysis.expansion import Input, sampled_indices
from workflows.analysis.quantities import Quantity
from workflows.analysis.selection import axis_named
from workflows.store.dtypes import Floats
from workflows.store.layout import Index
from workflows.study.sampling import distributions
from workflows.study.study import Axis

WELL_FITTED = 0.9


@dataclass(frozen=True)
class Sensitivity:
    """Sobol indices, the largest total first. `total` counts interactions, and `first` does not."""

    quantity: Quantity
    factors: list[str]
    first: list[float]
    total: list[float]
    method: str  # with any warning

    def leader(self) -> str:
        """The parameter that matters most, with its total index."""
        doubt = "" if sum(self.total) >= WELL_FITTED else ", rough"
        return f"{self.factors[0]} ({self.total[0]:.0%}{doubt})"

    def rows(self) -> list[tuple[str, float, float]]:
        return list(zip(self.factors, self.first, self.total, strict=True))


def sensitivity(
    band: Band, quantity: Quantity, at: Index, better: str | None = None
) -> Sensitivity | None:
    """Indices over the axes that `at` leaves free; None if the output does not vary along them.

    A sampled axis alone is resolved into its parameters; beside other axes it is one factor.
    """
    study, better = band.store.layout.study, better or quantity.better
    dims = band.design_dims([quantity])
    free = [dim for dim in dims if dim not in at and study.sizes[dim] > 1]
    if len(free) == 1 and (axis := axis_named(study, free[0])).distributions:
        parts = [band.worst(quantity, block, better).ravel() for block in band.blocks(dims, at)]
        found = _sampled(axis, np.concatenate(parts))
    else:
        found = _gridded(band, quantity, better, at, free) if free else None
    if found is None:
        return None
    factors, first, total, method = found
    if band.varies(quantity):
        how = "at" if len(band.places) == 1 else "worst over" if better else "mean over"
        method = f"{how} {band}; {method}"
    order = np.argsort(-total, kind="stable")
    names = [factors[i] for i in order]
    return Sensitivity(quantity, names, first[order].tolist(), total[order].tolist(), method)


def _sampled(axis: Axis, values: Floats) -> tuple[list[str], Floats, Floats, str] | None:
    shapes = distributions(axis.distributions)
    inputs = [Input(column, shapes[name]) for name, column in axis.columns.items()]
    if (found := sampled_indices(inputs, values)) is None:
        return None
    first, total, explained = found
    count = int(np.isfinite(values).sum())
    method = f"a fit to the trials predicts {explained:.1%} of the variance"
    if explained < WELL_FITTED:
        method += ", so the indices are rough: raise the count"
    if axis.search:
        method += "; a search's rows crowd near its front, so the fit holds best there"
    if count < len(values):
        method += f"; only {count:,} of {len(values):,} trials have a value"
    return list(axis.columns), first, total, method


def _gridded(
    band: Band, quantity: Quantity, better: str | None, at: Index, free: list[str]
) -> tuple[list[str], Floats, Floats, str] | None:
    """The analysis of variance of a grid whose points weigh alike; one pass for each axis."""
    dims, sizes = band.design_dims([quantity]), band.store.layout.study.sizes

    def lines(dim: str) -> Iterator[Floats]:
        for block in band.blocks(dims, at, whole=[dim]):
            values = np.moveaxis(band.worst(quantity, block, better), dims.index(dim), -1)
            yield values.reshape(-1, sizes[dim])

    origin = next((v[np.isfinite(v)][0] for v in lines(free[-1]) if np.isfinite(v).any()), None)
    if origin is None:
        return None
    first, total = np.zeros((2, len(free)))
    for i, dim in enumerate(free):
        counts, sums = np.zeros((2, sizes[dim]))
        squares = 0.0
        for values in lines(dim):
            known = np.isfinite(values)
            values = np.where(known, values - origin, 0)  # shifted, so that little cancels
            counts += known.sum(axis=0)
            sums += values.sum(axis=0)
            squares += (square := float(np.vdot(values, values)))
            total[i] += square - np.sum(values.sum(axis=1) ** 2 / np.maximum(known.sum(axis=1), 1))
        centre = sums.sum() ** 2 / counts.sum()
        first[i] = np.sum(sums**2 / np.maximum(counts, 1)) - centre
    if (variation := squares - centre) <= counts.sum() * (1e-12 * origin) ** 2:
        return None
    points, count = int(np.prod([sizes[dim] for dim in free])), int(counts.sum())
    method = f"exact for the grid of {points:,} designs"
    if count < points:
        method = f"rough, as only {count:,} of the grid's {points:,} designs have a value"
    return free, np.clip(first / variation, 0, 1), np.clip(total / variation, 0, 1), method
