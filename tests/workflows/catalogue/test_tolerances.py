"""What an upgrade may move: each output has a tolerance, and rounding alone stays inside it."""

import numpy as np
import pytest

from slotcore.design.rlsa.linear.layout import lay_out
from slotcore.design.rlsa.linear.planning import ring_plan
from slotcore.design.rlsa.tilt import Tilt
from tests.linear import tables
from tests.support import point
from workflows.catalogue.tolerances import tolerance
from workflows.loading.loader import bundled_models
from workflows.model.tolerance import ROUNDING
from workflows.store.compare import excess

SMALL = {"diameter": 0.2, "row_model": "isolated"}


def test_every_real_or_complex_output_has_a_tolerance():
    outputs = {o for model in bundled_models().values() for o in model.outputs.values()}
    inexact = (o for o in outputs if o.kind in (float, complex, None))
    assert [o.name for o in inexact if tolerance(o.name, o.unit) is ROUNDING] == []


@pytest.mark.parametrize(
    ("name", "unit", "stored", "same", "moved"),
    [
        ("gain", "dBi", 30.0, 30.009, 30.011),
        ("s11", "", 0.1j, 0.1j + 4e-4, 0.1j + 6e-4),
        ("slot_lengths", "m", [0.01, np.nan], [0.010001], [0.01, 0.01]),
        ("sidelobe_level", "dB", -70.0, -90.0, -59.0),
        ("slot_angles", "degree", 179.999, 0.001, 0.02),
        ("bandwidth", "Hz", np.nan, np.nan, 1e6),
        ("slot_count", "", 474, 474, 475),
    ],
)
def test_what_counts_as_moved(name, unit, stored, same, moved):
    assert not excess(stored, same, tolerance(name, unit))
    assert excess(stored, moved, tolerance(name, unit))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        ("rlsa.single_layer", SMALL),
        ("rlsa.double_layer", SMALL | {"coupling": 12}),
        ("waveguide.linear_array", {"slot_count": 6}),
        ("waveguide.planar_array", {"rows": 4, "columns": 4}),
    ],
)
def test_rounding_does_not_choose_the_plate(model, fixed):
    """Another processor changes the last digits, as these nudges do."""
    declared = bundled_models()[model]
    frequency = declared.parameters["design_frequency"].default
    first, *others = (
        point(model, **fixed, design_frequency=frequency * (1 + k * 1e-14)) for k in range(4)
    )
    outputs = [o for n, o in declared.outputs.items() if n.startswith("slot_") or n == "gain"]
    assert len(outputs) > 1
    for other in others:
        for o in outputs:
            gap = excess(first.output(o.name), other.output(o.name), tolerance(o.name, o.unit))
            assert not gap, o.name


@pytest.mark.slow
@pytest.mark.parametrize("slot_set", ["plain", "cancelling", "parallel"])
def test_rounding_does_not_choose_the_rings(slot_set):
    sets, rng = tables(slot_set), np.random.default_rng(2)
    for tilt in (0, 0, 0, 0.1):
        diameter, coupling = rng.uniform(0.2, 0.3), rng.uniform(0.5, 0.9) * sets.strongest
        first, *others = (
            lay_out(sets, ring_plan(sets, size, 0.03, coupling, tilt=Tilt(tilt))).slots
            for size in diameter * (1 + 1e-14 * np.arange(4))
        )
        for other in others:
            np.testing.assert_allclose([other.x, other.y], [first.x, first.y], atol=1e-9)
