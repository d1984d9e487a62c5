"""`new`."""

import numpy as np
import pytest

from workflows import InputError, load_study
from workflows.catalogue import MODELS
from workflows.engine.point import Point
from workflows.study.starters import bundled_studies, new_files, question, write_new


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name):
    write_new(files := new_files(name))
    return next(iter(files))


@pytest.mark.parametrize("name", bundled_studies())
def test_a_bundled_study_comes_with_its_inputs_and_its_question(name):
    assert load_study(written(name.replace("_", "-"))).points >= 1
    assert question(bundled_studies()[name]).endswith("?")


@pytest.mark.parametrize("name", MODELS)
def test_a_starter_has_its_models_defaults_and_real_materials(name):
    path = written(name)
    if "\n  layout: " in path.read_text():  # there is no default table
        with pytest.raises(InputError, match="layout: no value is given"):
            load_study(path)
        return
    plain = load_study(path)
    assert plain.source.reference == name
    real = {"wall_thickness": 5e-4, "loss_tangent": 5e-4}
    real |= {"taper": "synthesized"} if name.endswith((".single_layer", ".linear")) else {}
    radial = name.startswith(("rlsa.", "link.")) and name != "link.budget"
    assert plain.fixed == load_study({"model": name}).fixed | (real if radial else {})


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in MODELS if name != "rlsa.layout"])
def test_a_starter_runs(name):
    found = Point(load_study(written(name)), {})
    assert np.isfinite(found.output("s11" if "s11" in found.model.outputs else "link_margin"))


def test_the_command(files):
    assert "rlsa_trade_off" in files.cli("new")
    assert "slotsweep run mine.yaml" in files.cli("new", "mine")
    assert load_study("mine.yaml").sizes == {"diameter": 4}
    files.write("mine.yaml", "edited")
    assert "left alone" in files.cli("new", "mine", code=2)
    assert (files.folder / "mine.yaml").read_text() == "edited"
    assert 'Did you mean "rlsa_trade_off"' in files.cli("new", "rlsa_tradeoff", code=2)
