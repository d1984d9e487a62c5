"""The hypervolume, against closed forms and sums of cells."""

import math
import subprocess
import sys
from functools import reduce
from itertools import product

import numpy as np
import pytest

from workflows.search.hypervolume import hypervolume


def by_cells(costs, reference):
    """Cut the space at every cost, and add up the cells whose lowest corner is dominated."""
    edges = [np.unique([*c[c < r], r]) for c, r in zip(costs.T, reference, strict=True)]
    corners = np.array(list(product(*(edge[:-1] for edge in edges))))
    volumes = reduce(np.multiply.outer, map(np.diff, edges)).ravel()
    return volumes[(costs[:, None] <= corners).all(axis=2).any(axis=0)].sum()


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("digits", [1, 9], ids=["ties", "distinct"])
def test_up_to_three_objectives_are_exact(k, digits):
    generator = np.random.default_rng(k)
    for _ in range(10):
        costs = generator.dirichlet(np.ones(k + 1), 20)[:, :k].round(digits)
        costs[:12] = generator.dirichlet(np.ones(k), 12).round(digits)
        reference = generator.uniform(0.7, 1.2, k)
        assert hypervolume(costs, reference) == pytest.approx(by_cells(costs, reference), 1e-12)


@pytest.mark.parametrize("k", [4, 5, 6])
def test_more_objectives_are_estimated_repeatably_in_any_units(k):
    units = 1e3 ** np.arange(k)
    costs = np.random.default_rng(k).dirichlet(np.ones(k), 6) * units
    assert hypervolume(costs, units) == pytest.approx(by_cells(costs, units), 0.01)
    assert hypervolume(costs, units) == hypervolume(costs[::-1], units)


@pytest.mark.parametrize(("k", "n", "error"), [(2, 5000, 1e-12), (3, 60, 1e-12), (4, 12, 0.01)])
def test_a_lattice_on_a_plane(k, n, error):
    """It leaves out the unit cells whose corners sum to less than n: a figurate number."""
    lattice = [(*c, n - sum(c)) for c in product(range(n + 1), repeat=k - 1) if sum(c) <= n]
    left_out = n**k - hypervolume(np.array(lattice, float), [n] * k)
    assert left_out == pytest.approx(math.comb(n + k - 1, k), abs=error * n**k)


def test_the_front_of_zdt1():
    first = np.linspace(0, 1, 10_001)
    assert hypervolume(np.c_[first, 1 - np.sqrt(first)], (1, 1)) == pytest.approx(2 / 3, abs=1e-4)


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_rows_without_a_value_or_beyond_the_reference_add_nothing(k):
    idle = np.zeros((4, k))
    idle[:, 0] = np.nan, np.inf, 2, 3
    assert hypervolume(idle, [2] * k) == hypervolume(idle[:0], [2] * k) == 0
    assert hypervolume(np.vstack([idle, np.full(k, -1)]), [2] * k) == pytest.approx(3**k)
    assert hypervolume(np.full((2, k), -np.inf), [2] * k) == np.inf


def test_it_needs_no_extra():
    code = "import sys, workflows.search.hypervolume; sys.exit('pymoo' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
