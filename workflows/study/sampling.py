"""Seeded samples. Raising the count keeps the earlier points, except for a Latin hypercube."""

import warnings

import numpy as np
from numpy.typing import NDArray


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


def distributed(unit: NDArray[np.float64], kind: str, first: float, second: float) -> list[float]:
    """Unit samples mapped to `uniform` (low, high) or `normal` (mean, sigma), to twelve digits.

    Rounding keeps the last bit of a library's arithmetic from making new points.
    """
    from scipy.special import ndtri

    values = first + (second * ndtri(unit) if kind == "normal" else (second - first) * unit)
    return [float(f"{value:.12g}") for value in values]
