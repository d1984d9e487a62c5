"""`refine` takes a count in every model that designs; the planar array takes true and false too."""

import numpy as np
import pytest

from slotcore.antennas.planar_array import PlanarArray
from tests.support import point
from workflows import InputError, load_study, run
from workflows.loading.loader import bundled_models
from workflows.study.load import parse_settings

PLANAR = "waveguide.planar_array"
SMALL = {"rows": 4}


@pytest.mark.parametrize(
    "name", [n for n, m in bundled_models().items() if "refine" in m.parameters]
)
def test_every_model_takes_a_count(name):
    study = load_study({"model": name, "sweep": {"refine": {"start": 0, "stop": 2, "step": 1}}})
    assert study.column("refine")[1] == (0, 1, 2)


@pytest.mark.parametrize(("text", "value"), [("true", True), ("false", False), ("1", 1), ("0", 0)])
def test_a_file_and_an_override_keep_true_apart_from_one(text, value, tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(f"model: {PLANAR}\nfixed: {{refine: {text}}}")
    overridden = load_study({"model": PLANAR}, parse_settings([f"refine={text}"]))
    assert repr(load_study(path).fixed["refine"]) == repr(overridden.fixed["refine"]) == repr(value)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (-1, "outside the valid range"),
        (1.5, "not a whole number"),
        ("maybe", "not a number"),
        ([1, True], "mix numbers with true or false"),
    ],
)
def test_other_values_are_refused(value, message):
    with pytest.raises(InputError, match=message):
        load_study({"model": PLANAR}, {"refine": value})


def test_one_refinement_takes_two_analyses_and_asks_for_more(monkeypatch):
    solve, calls = PlanarArray.solve, []
    monkeypatch.setattr(PlanarArray, "solve", lambda *given: calls.append(1) or solve(*given))
    found = point(PLANAR, **SMALL, refine=1)
    assert found.output("design_iterations") == len(calls) == 2
    assert any("not converged" in note and "Raise refine" in note for note in found.notes())


@pytest.mark.slow
def test_a_count_leads_from_false_to_true():
    found = {repr(n): point(PLANAR, **SMALL, refine=n) for n in (False, 0, 1, 4, 20, True)}
    for count, switch in (("0", "False"), ("20", "True")):
        np.testing.assert_array_equal(*(found[n].output("slot_lengths") for n in (count, switch)))
    errors = [found[n].stage("design").found.worst for n in ("1", "4", "True")]
    assert errors[0] > errors[1] > errors[2]
    widest = [np.abs(found[n].output("slot_offsets")).max() for n in ("1", "4", "True")]
    assert widest == pytest.approx([widest[-1]] * 3, rel=0.15)  # the same design, less settled


@pytest.mark.slow
def test_a_store_keeps_true_and_false_as_its_coordinates(client, tmp_path):
    study = {"model": PLANAR, "fixed": SMALL, "outputs": ["design_iterations"]}
    run(load_study(study), tmp_path / "out.zarr", cluster=client)
    both = run(load_study(study, {"refine": [True, False]}), tmp_path / "out.zarr", cluster=client)
    assert both.refine.dtype == bool
    assert both.design_iterations.sel(refine=True) > 2
