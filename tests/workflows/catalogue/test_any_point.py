"""Anywhere in a model's declared ranges, a point is sensible or infeasible; it never fails."""

import numpy as np
import pytest

from tests.support import point
from workflows import InputError, InputFile
from workflows.loading.loader import bundled_models

MODELS = {n: m for n, m in bundled_models().items() if n != "rlsa.layout" and "link." not in n}
COSTLY = {"analysis", "refine", "diameter", "slot_count", "rows", "columns", "design_frequency"}


def drawn(parameter, rng):
    if parameter.choices:
        return str(rng.choice(parameter.choices))
    if parameter.kind is bool:
        return True
    if isinstance(parameter.default, int | float) and parameter.default:
        value = parameter.default * rng.lognormal(0, 0.25)
    else:
        value = parameter.low + (parameter.high - parameter.low) * rng.random() ** 4
    return round(value) if parameter.kind is int else value


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_random_points(name):
    rng, parameters, solved = np.random.default_rng(1), MODELS[name].parameters, 0
    free = [p for p in parameters.values() if p.kind is not InputFile and p.name not in COSTLY]
    small = {"diameter": 0.25} if name.startswith("rlsa") and "diameter" in parameters else {}
    for _ in range(8):
        fixed = {p.name: drawn(p, rng) for p in rng.choice(free, 2, replace=False)}
        try:
            found = point(name, **small, **fixed)
            values = {n: found.output(n) for n, o in MODELS[name].outputs.items() if o.usual}
        except InputError as error:
            assert "is failed" not in str(error), fixed
            continue
        assert np.max(np.abs(values["s11"])) <= 1, fixed
        assert not [n for n in found.notes() if len(n) > 300 or n.startswith("not checked")], fixed
        solved += 1
    assert solved
