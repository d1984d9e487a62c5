"""The choice of rows: what it promises the engine, and what it finds on known problems."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist, pdist
from threadpoolctl import threadpool_info, threadpool_limits

from workflows.search import forecast, surrogate
from workflows.search.choose import BATCH, Evidence, choose
from workflows.search.hypervolume import hypervolume
from workflows.study.sampling import unit_samples


def nothing(x):
    return x[:, :0]


def bowl(x):
    return ((x - 0.3) ** 2).sum(axis=1, keepdims=True)


def zdt1(x):
    g = 1 + 9 * x[:, 1:].mean(axis=1)
    return np.c_[x[:, 0], g - np.sqrt(x[:, 0] * g)]


def sampled(costs, levels=(0, 0), count=16, margins=nothing, ordered=None, pending=0):
    space = Evidence(levels, ordered or (True,) * len(levels), *np.empty((3, 0, len(levels))))
    rows = space.snapped(unit_samples("sobol", count, len(levels), 7))
    known = rows[: count - pending]
    return replace(space, rows=rows, costs=costs(known), margins=margins(known))


def searched(costs, levels, count, margins=nothing, ordered=None):
    """The rows after the first 16, in rounds of 8 that are chosen while the last is pending."""
    evidence = sampled(costs, levels, 16, margins, ordered, pending=8)
    while len(known := evidence.rows) < count:
        rows = np.vstack([known, choose(evidence, 8, 7)])
        evidence = replace(evidence, rows=rows, costs=costs(known), margins=margins(known))
    return evidence.rows[16:]


def assert_new(rows, evidence, count):
    assert rows.shape == (count, len(evidence.levels))
    assert ((rows >= 0) & (rows <= 1)).all()
    assert len(np.unique(rows, axis=0)) == count
    assert not count or (cdist(rows, evidence.rows) > 1e-9).all()
    for column, levels in zip(rows.T, evidence.levels, strict=True):
        assert not levels or set(column) <= set((np.arange(levels) + 0.5) / levels)


def test_rows_depend_on_the_arguments_alone(capfd):
    evidence = sampled(zdt1, (0, 0, 4), pending=4)
    before = pickle.dumps((evidence, np.random.get_state()))
    rows = choose(evidence, BATCH + 2, 1)
    assert pickle.dumps((evidence, np.random.get_state())) == before
    assert_new(rows, evidence, BATCH + 2)
    with ThreadPoolExecutor(2) as pool:
        same, other = pool.map(lambda seed: choose(evidence, 3, seed), [1, 2])
    np.testing.assert_array_equal(same, rows[:3])
    assert not np.array_equal(same, other)
    assert choose(evidence, 0, 1).shape == (0, 3)
    assert capfd.readouterr() == ("", "")


def test_rows_do_not_depend_on_the_threads_of_blas(monkeypatch):
    seen, fit = [], forecast.Forecast.of

    def watched(*arguments):
        seen.extend(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return fit(*arguments)

    monkeypatch.setattr(forecast.Forecast, "of", watched)
    with threadpool_limits(2, "blas"):
        choose(sampled(bowl), 1, 1)
    assert set(seen) <= {1}  # none, where it cannot be limited


@pytest.mark.parametrize("costs", [bowl, lambda x: bowl(x) * np.nan], ids=["feasible", "not"])
def test_a_discrete_space_is_used_up_and_no_row_comes_twice(costs):
    evidence = sampled(costs, (3, 7), 8, ordered=(False, True), pending=2)
    left = 21 - len(np.unique(evidence.rows, axis=0))
    rows = choose(evidence, 30, 1)
    assert_new(rows, evidence, left)
    assert_new(choose(replace(evidence, rows=np.vstack([evidence.rows, rows])), 8, 1), evidence, 0)


def spoilt(value, rows=slice(None, None, 3)):
    def table(x):
        values = zdt1(x)
        values[rows, 1] = value
        return values

    return table


AWKWARD = {
    "no results": {"costs": zdt1, "pending": 16},
    "one feasible row": {"costs": spoilt(np.nan, slice(1, None))},
    "constant": {"costs": lambda x: 0 * x},
    "infinite costs": {"costs": spoilt([np.inf, -np.inf] * 3)},
    "an infinite objective": {"costs": spoilt(np.inf, slice(None))},
    "huge and tiny": {"costs": lambda x: (x - 0.5) * [1.7e308, 1e-300]},
    "one outlier": {"costs": spoilt(1e300, 0)},
    "infinite margins": {"costs": zdt1, "margins": spoilt([np.inf, -np.inf] * 3)},
    "a limit that nothing changes": {"costs": zdt1, "margins": lambda x: 1 + 0 * x},
    "one value of a parameter": {"costs": zdt1, "levels": (0, 1)},
    "one parameter": {"costs": bowl, "levels": (0,)},
    "many integers": {"costs": zdt1, "levels": (10**5,) * 5},
    "the most of everything": {"costs": lambda x: x[:, :6], "levels": (0, 3) * 16},
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_evidence_still_gives_new_rows(case):
    evidence = sampled(**AWKWARD[case])
    assert_new(choose(evidence, 3, 1), evidence, 3)


def test_with_no_feasible_row_the_gaps_are_filled():
    evidence = sampled(lambda x: x * np.nan)
    evidence = replace(evidence, rows=evidence.rows * [0.5, 1])
    rows = choose(evidence, 4, 1)
    assert min(pdist(rows).min(), cdist(rows, evidence.rows).min()) > 0.2


def test_units_do_not_matter():
    evidence = sampled(zdt1, margins=lambda x: x[:, :1] - 0.5)
    scaled = replace(evidence, costs=evidence.costs * [2**30, 2**-30], margins=evidence.margins * 8)
    np.testing.assert_array_equal(choose(evidence, 3, 1), choose(scaled, 3, 1))


def test_rows_keep_clear_of_pending_ones_and_of_each_other():
    evidence = sampled(lambda x: np.c_[x, 1 - x], (0,), 4)
    first = choose(evidence, 4, 1)
    second = choose(replace(evidence, rows=np.vstack([evidence.rows, first])), 4, 1)
    assert pdist(np.vstack([evidence.rows, first, second])).min() > 0.02


def test_the_front_of_zdt1_is_found():
    assert hypervolume(zdt1(searched(zdt1, (0,) * 5, 56)), (1, 1)) > 0.9 * 2 / 3


def test_one_objective_is_minimised():
    """As many Sobol points would come within about 0.17."""
    assert bowl(searched(bowl, (0,) * 3, 40)).min() < 0.04**2


@pytest.mark.slow
@pytest.mark.parametrize("shape", [lambda y: np.exp(30 * y), lambda y: y + (y > 0.2)])
def test_a_heavy_tail_or_a_step_does_not_hide_the_minimum(shape):
    assert bowl(searched(lambda x: shape(bowl(x)), (0,) * 3, 56)).min() < 0.04**2


@pytest.mark.slow
def test_a_heavy_tail_does_not_hide_the_front():
    def costs(x):
        return np.c_[x[:, 0], np.exp(15 * bowl(x[:, 1:])) - x[:, :1]]

    assert hypervolume(costs(searched(costs, (0,) * 3, 56)), (1, 1)) > 0.35  # of 0.5


def test_a_small_region_that_meets_a_limit_is_found_and_searched():
    """It holds 0.2 % of the cube."""
    rows = searched(lambda x: -x[:, :1], (0,) * 3, 48, lambda x: bowl(x) - 0.08**2)
    assert rows[bowl(rows)[:, 0] <= 0.08**2, 0].max() > 0.37


def test_an_equality_limit_on_a_category_is_kept():
    def unequal(x):
        return 1.0 * (x[:, 1:2] != 0.5)

    rows = searched(zdt1, (0, 5, 0), 40, unequal, (True, False, True))
    assert unequal(rows[8:]).mean() < 0.3


def test_a_value_right_on_a_strict_limit_misses_it():
    """Its margin is as small as can be, and its cost the best."""

    def margins(x):
        return np.where(x[:, :1] == 0.125, 1e-300, 0.125 - x[:, :1])

    rows = searched(lambda x: x[:, :1] + bowl(x[:, 1:]), (4, 0, 0), 32, margins)
    assert (rows[:, 0] == 0.375).mean() > 0.7


def test_a_hidden_infeasible_region_is_avoided():
    """The costs fall towards it. At its edge g = 1.9, which gives the front."""

    def costs(x):
        return np.where(x[:, 1:2] < 0.2, np.nan, zdt1(x))

    found = costs(searched(costs, (0,) * 3, 56))
    assert np.isnan(found[16:, 0]).mean() < 0.6  # 0.8 without learning
    assert hypervolume(found, (1, 2)) > 0.8 * (0.1 + 2 / 3 * 1.9**0.5)


def test_categories_have_no_order():
    rows, values = np.array([[0.1], [0.9]]), np.array([1.0, -1.0])
    process = surrogate.Process.fit(rows, values, np.array([False]))
    mean, deviation = process.predict(np.array([[0.3], [0.7], [0.9]]))
    assert (mean[0], deviation[0]) == (mean[1], deviation[1])
    assert mean[2] < mean[1]


def test_the_gradient_of_a_surrogate_s_misfit():
    rows, logs = unit_samples("sobol", 16, 2, 1), np.log([0.3, 2, 0.01])
    given = (rows.T[:, :, None] - rows.T[:, None]) ** 2, zdt1(rows)[:, 1]
    differences = approx_fprime(logs, lambda at: surrogate.misfit(at, *given)[0])
    np.testing.assert_allclose(surrogate.misfit(logs, *given)[1], differences, 1e-4)


@pytest.mark.parametrize("k", [2, 3])
def test_a_sure_row_s_expected_gain_is_what_it_adds_to_the_hypervolume(k, monkeypatch):
    """Only ratios count, and these rows leave the reference point out of it."""
    monkeypatch.setattr(forecast, "REFERENCES", [(0.1, 2**16), (2.0, 2**14)])
    evidence = sampled(lambda x: x, (0,) * k, 64)
    known = np.vstack([np.eye(k), evidence.rows[evidence.rows.sum(axis=1) > 1]])
    evidence = replace(evidence, rows=known, costs=known, margins=nothing(known))
    rows = np.vstack([np.full(k, 0.5 / k), np.full(k, 0.9 / k)])
    gains = np.exp(forecast.Forecast.of(evidence, np.random.default_rng(1)).log_gain(rows))
    volumes = [hypervolume(np.vstack([known, row]), [2] * k) for row in (*rows, known[0])]
    added = np.subtract(volumes[:2], volumes[2])
    assert gains[0] / gains[1] == pytest.approx(added[0] / added[1], 0.03)


@pytest.mark.slow
def test_thousands_of_rows_make_no_larger_surrogates(monkeypatch):
    sizes, factor = [], surrogate.cholesky

    def watched(matrix, **options):
        sizes.append(len(matrix))
        return factor(matrix, **options)

    monkeypatch.setattr(surrogate, "cholesky", watched)
    evidence = sampled(zdt1, (0,) * 5, 10_000, pending=600)
    rows = choose(evidence, 40, 1)
    assert_new(rows, evidence, 40)
    assert max(sizes) < 500
    assert hypervolume(zdt1(rows), (1, 1)) > 0.9 * 2 / 3
