"""Anywhere in a model's declared ranges, a point is sensible or infeasible; it never fails."""

from contextlib import suppress

import numpy as np
import pytest

from tests.support import point
from workflows import InputError, InputFile, load_study
from workflows.loading.loader import bundled_models

MODELS = {n: m for n, m in bundled_models().items() if n != "rlsa.layout" and "link." not in n}
COSTLY = {
    "analysis",
    "refine",
    "optimize",
    "design_bandwidth",
    "diameter",
    "slot_count",
    "rows",
    "columns",
    "design_frequency",
}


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


def require_sensible(name, fixed):
    """Every output that a study stores can be had, and the point is passive and plainly noted."""
    parameters = MODELS[name].parameters
    small = {"diameter": 0.25} if name.startswith("rlsa") and "diameter" in parameters else {}
    found = point(name, **small, **fixed)
    values = {n: found.output(n) for n in load_study({"model": name, "fixed": fixed}).outputs}
    assert np.max(np.abs(values["s11"])) <= 1, fixed
    assert not [n for n in found.notes() if len(n) > 300 or n.startswith("not checked")], fixed


def free_parameters(name):
    """Those that cost little to change, and that a study may give on their own."""
    model = MODELS[name]
    for parameter in model.parameters.values():
        if parameter.kind is not InputFile and parameter.name not in COSTLY:
            with suppress(ValueError):
                if model.check:
                    model.check({parameter.name})
                yield parameter


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_points_near_the_defaults_are_all_solved(name):
    rng = np.random.default_rng(1)
    sizes = [p for p in free_parameters(name) if isinstance(p.default, float) and p.default]
    assert sizes
    for _ in range(3):
        near = {p.name: np.clip(p.default * rng.uniform(0.98, 1.02), p.low, p.high) for p in sizes}
        if "outer_radius" in near:  # the default ring is within 2 % of the narrow wall's edges
            near["outer_radius"] = min(near["outer_radius"], 10.16e-3 / 2)
        require_sensible(name, near)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_random_points_are_solved_or_refused(name):
    rng, free, solved = np.random.default_rng(1), list(free_parameters(name)), 0
    for _ in range(8):
        fixed = {p.name: drawn(p, rng) for p in rng.choice(free, 2, replace=False)}
        try:
            require_sensible(name, fixed)
            solved += 1
        except InputError as error:
            assert "is failed" not in str(error), fixed
    assert solved
