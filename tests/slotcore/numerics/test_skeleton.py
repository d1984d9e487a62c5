"""The skeletonised inverse against a dense solve."""

import numpy as np
import pytest
from scipy.special import hankel2

from slotcore.numerics import skeleton


@pytest.mark.parametrize(("count", "tolerance", "error"), [(90, 0.02, 1e-5), (1400, 1e-3, 0.02)])
def test_scatterers_in_a_plane(monkeypatch, count, tolerance, error):
    monkeypatch.setattr(skeleton, "TOLERANCE", tolerance)
    random = np.random.default_rng(count)
    points = (random.uniform(0, 1, (count, 2)) @ [1, 1j]) * np.sqrt(count)
    matrix = 0.3 * hankel2(0, np.abs(points[:, None] - points) + 1e-3)
    np.fill_diagonal(matrix, 1)
    matrix, given = matrix.astype(np.complex64), random.normal(size=(count, 2)) + 0j
    found = skeleton.Skeletonized(points, lambda i, j: matrix[np.ix_(i, j)]).solve(given)
    exact = np.linalg.solve(matrix, given)
    assert np.linalg.norm(found - exact) < error * np.linalg.norm(exact)
