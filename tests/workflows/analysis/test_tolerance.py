"""Sobol indices and yields, against functions for which they are known."""

import numpy as np
import pytest
from scipy.stats import norm

from tests.decisions import command, make_store, read_csv, unfinish
from workflows import InputError
from workflows.analysis import blocks
from workflows.analysis.expansion import Input, sampled_indices
from workflows.study.sampling import Distribution, unit_samples

ISHIGAMI = """
    from math import sin
    def f(a, b, c):
        return {"y": sin(a) + 7 * sin(b) ** 2 + 0.1 * c**4 * sin(a), "flat": 1.0}
"""
# The closed form of the variances of Ishigami's function with coefficients 7 and 0.1.
V1, V2, V13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
FIRST, TOTAL = np.array([[V1, V2, 0], [V1 + V13, V2, V13]]) / (V1 + V2 + V13)
LINEAR = """
    def f(a, b, shift, frequency):
        if a > 2:
            raise Infeasible("too large")
        return {"y": 3 * a + 4 * b + shift + frequency}
"""


def indices(store, folder):
    text = command("sensitivity", store, "--to", folder / "s.csv")
    assert "flat: does not vary" in text
    rows = sorted(read_csv(folder / "s.csv"), key=lambda row: row["parameter"])
    return [[float(row[kind]) for row in rows] for kind in ("first_order", "total")]


def test_ishigami_on_a_grid(tmp_path, client, monkeypatch):
    end = np.pi * (1 - 1 / 32)  # the midpoint rule
    axes = "".join(f"\n  {name}: {{start: {-end}, stop: {end}, num: 32}}" for name in "abc")
    store = make_store(tmp_path, client, f"sweep:{axes}", code=ISHIGAMI)
    monkeypatch.setattr(blocks, "BLOCK_POINTS", 9000)
    np.testing.assert_allclose(indices(store, tmp_path), [FIRST, TOTAL], atol=0.005)


def test_ishigami_on_a_sampled_axis(tmp_path, client):
    over = ", ".join(f"{name}: {{uniform: [{-np.pi}, {np.pi}]}}" for name in "abc")
    study = f"sweep: {{trial: {{sample: sobol, count: 512, over: {{{over}}}}}}}"
    store = make_store(tmp_path, client, study, code=ISHIGAMI)
    np.testing.assert_allclose(indices(store, tmp_path), [FIRST, TOTAL], atol=0.005)


@pytest.mark.parametrize("method", ["latin_hypercube", "random"])
def test_a_product_of_normal_inputs(method):
    """y = a + 2 b + a c has variances 1, 4 and 1."""
    a, b, c = x = norm.ppf(unit_samples(method, 64, 3, 1)).T
    inputs = [Input(5 + 0.1 * column, Distribution("normal", [5, 0.1])) for column in x]
    first, total, explained = sampled_indices(inputs, a + 2 * b + a * c)
    np.testing.assert_allclose([6 * first, 6 * total], [[1, 4, 0], [2, 4, 1]], atol=1e-6)
    assert explained > 0.999


def test_noise_is_given_to_no_parameter():
    x = unit_samples("random", 200, 4, 0).T
    _, total, explained = sampled_indices(
        [Input(c, Distribution("uniform", [0, 1])) for c in x[:3]], x[3]
    )
    assert max(*total, explained) < 0.05


def test_spread_and_yield_of_a_sum_of_normals(tmp_path, client):
    study = """
        sweep:
          trial: {sample: sobol, count: 1024, over: {a: {normal: [0, 0.2]}, b: {normal: [0, 0.2]}}}
          shift: [0, 1]
          frequency: [1, 2, 3]
    """
    store = make_store(tmp_path, client, study, code=LINEAR)
    text = command("tolerance", store, "--where=y < 3", "--band=1:2", "--to", tmp_path / "y.csv")
    assert "b (64%)" in text
    for row, mean in zip(read_csv(tmp_path / "y.csv"), (2, 3), strict=True):
        found = [float(row[name]) for name in ("yield", "mean", "sigma", "95%")]
        expected = [norm.cdf(3 - mean), mean, 1, mean + norm.ppf(0.95)]
        np.testing.assert_allclose(found, expected, atol=0.02)
        assert float(row["yield_low"]) < expected[0] < float(row["yield_high"])


def test_infeasible_trials_fail_and_unfinished_ones_do_not_count(tmp_path, client):
    study = """
        fixed: {b: 0, shift: 0, frequency: 0}
        sweep: {trial: {sample: sobol, count: 64, over: {a: {uniform: [0, 4]}}}}
    """
    store = make_store(tmp_path, client, study, code=LINEAR)
    unfinish(store, trial=slice(32, None))
    text = command("tolerance", store, "--where", "y < 3")
    assert "16 infeasible" in text
    assert "32 failed or unfinished" in text
    assert "8 of 32  25.0%" in text


def test_a_grid_has_no_yield_and_holes_are_declared(toy):
    with pytest.raises(InputError, match="no sampled axis"):
        command("tolerance", toy)
    assert "only 24 of the grid's 30" in command("sensitivity", toy, "gain")
