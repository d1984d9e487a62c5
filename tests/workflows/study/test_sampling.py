"""Sampled axes: seeded, well spread, and able to grow."""

import numpy as np
import pytest
from scipy import stats

from workflows import InputError, load_study

METHODS = ["sobol", "latin_hypercube", "random"]
OVER = {"slot_length": {"normal": ["9 mm", "50 um"]}, "slot_angle": {"uniform": [30, 60]}}


def drawn(method, count, seed=1, over=OVER):
    axis = {"sample": method, "count": count, "seed": seed, "over": over}
    study = load_study({"model": "rlsa.slot_set", "sweep": {"trial": axis}})
    return np.array(list(study.axes[0].columns.values()))


@pytest.mark.parametrize("method", METHODS)
def test_samples_follow_their_seed_and_their_distributions(method):
    length, angle = points = drawn(method, 500)
    assert (points == drawn(method, 500)).all()
    assert not np.isin(points, drawn(method, 500, seed=2)).any()
    assert stats.kstest(length, stats.norm(9e-3, 50e-6).cdf).pvalue > 0.01
    assert stats.kstest(angle, stats.uniform(30, 30).cdf).pvalue > 0.01
    assert abs(np.corrcoef(points)[0, 1]) < 0.12


@pytest.mark.parametrize("method", METHODS[:2])
def test_each_stratum_has_one_point(method):
    assert sorted((drawn(method, 64)[1] - 30) / 30 * 64 // 1) == list(range(64))


@pytest.mark.parametrize(("method", "calls"), [*zip(METHODS, [7, 12, 7], strict=True)])
def test_raising_the_count_computes_only_new_points(work, method, calls):
    work.model("def f(a, b):\n    note(a)\n    return {'y': a + b}")
    over = "{a: {normal: [0, 1]}, b: {uniform: [0, 1]}}"
    body = f"sweep: {{trial: {{sample: {method}, count: %d, over: {over}}}}}"
    work.run(body % 5)
    work.calls()
    if method == "latin_hypercube":
        with pytest.raises(InputError, match="--overwrite"):
            work.run(body % 12)
    results = work.run(body % 12, overwrite=method == "latin_hypercube")
    assert len(set(work.calls())) == calls
    np.testing.assert_allclose(results.y, results.a + results.b)


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({"slot_length": {"normal": ["1 mm", "5 mm"]}}, "outside the valid range"),
        ({"slot_length": {"normal": ["9 mm", "-1 mm"]}}, "sigma is negative"),
        ({"slot_angle": {"uniform": [60, 30]}}, "high is below low"),
        ({"slot_set": {"uniform": [0, 1]}}, "only continuous"),
    ],
)
def test_bad_distributions(over, message):
    with pytest.raises(InputError, match=message):
        drawn("sobol", 32, over=over)
