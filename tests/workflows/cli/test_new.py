"""`new`."""

from pkgutil import resolve_name

import pytest

from workflows import load_study
from workflows.catalogue import MODELS
from workflows.engine.point import Point
from workflows.study.starters import bundled_studies, new_files, question, write_new


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, frequency=None):
    write_new(files := new_files(name, frequency))
    return next(iter(files))


@pytest.mark.parametrize("name", bundled_studies())
def test_a_bundled_study_comes_with_its_inputs_and_its_question(name):
    assert load_study(written(name.replace("_", "-"))).points >= 1
    assert question(bundled_studies()[name]).endswith("?")


@pytest.mark.parametrize("name", sorted(MODELS.keys() - {"link.budget"}))
def test_a_starter_has_real_materials_and_its_models_frequency(name):
    study, plain = load_study(written(name)), resolve_name(MODELS[name]).parameters
    assert study.source.reference == name
    own = plain.get("design_frequency", plain["frequency"])
    assert study.fixed[own.name] == own.default
    assert 2e7 < study.fixed["conductivity"] < 6e7
    assert study.fixed.get("wall_thickness") != 0
    assert study.fixed.get("probe") != "ideal"


@pytest.mark.slow
@pytest.mark.parametrize("ghz", [2.4, 24, 77])
@pytest.mark.parametrize("name", [name for name in MODELS if "link.d" not in name])
def test_a_starter_gives_a_good_antenna(name, ghz):
    found = Point(load_study(written(name, ghz * 1e9)), {})
    known, frequency = found.model.outputs, found.parameter("frequency")
    assert frequency == ghz * 1e9
    assert found.notes() == []
    if "efficiency" in known:
        assert found.output("efficiency") > 0.58
    if "gain" in known or name == "rlsa.probe":
        assert abs(found.output("s11")) < 0.18
    if "resonant_frequency" in known:
        assert found.output("resonant_frequency") == pytest.approx(frequency, rel=0.005)
    if "link_margin" in known:
        assert found.output("link_margin") > 0


@pytest.mark.slow
def test_a_frequency_that_no_starter_suits(files):
    assert "2 GHz to 90 GHz" in files.cli("new", "rlsa.linear", "--frequency", "24", code=2)
    assert "--frequency" in files.cli("new", "rlsa.linear", "--frequency", "3 mm", code=2)
    assert "its own" in files.cli("new", "rlsa_trade_off", "--frequency", "24GHz", code=2)
    assert not list(files.folder.glob("*.yaml"))


def test_the_command(files):
    assert "rlsa_trade_off" in files.cli("new")
    assert "slotsweep run mine.yaml" in files.cli("new", "mine")
    assert load_study("mine.yaml").sizes == {"diameter": 4}
    files.write("mine.yaml", "edited")
    assert "left alone" in files.cli("new", "mine", code=2)
    assert (files.folder / "mine.yaml").read_text() == "edited"
    assert 'Did you mean "rlsa_trade_off"' in files.cli("new", "rlsa_tradeoff", code=2)
