"""The manual is current: generated pages, links and examples."""

import json
import re
import runpy

import jsonschema
import pytest
from ruamel.yaml import YAML

from tests.support import ROOT
from workflows import load_study

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_generated_pages_are_current():
    for name, text in runpy.run_path(str(DOCS / "generate.py"))["pages"]().items():
        assert (DOCS / name).read_text() == text, "run python docs/generate.py"


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *DOCS.rglob("*.md")]
    links = [(p, link) for p in pages for link in re.findall(r"\]\(([^):#]+)[)#]", p.read_text())]
    assert [(p.name, link) for p, link in links if not (p.parent / link).exists()] == []


def test_the_schema_takes_the_bundled_studies_and_no_misspelling():
    validator = jsonschema.Draft7Validator(json.loads((DOCS / "study.schema.json").read_text()))
    validator.check_schema(validator.schema)
    for path in (ROOT / "studies").glob("*.yaml"):
        validator.validate(YAML(typ="safe").load(path))
    for wrong in ({"fixed": {"diamter": 1}}, {"sweep": {"diameter": {"start": 1}}}, {"swep": {}}):
        assert not validator.is_valid({"model": "rlsa.single_layer", **wrong})


def test_the_example_study(files):
    assert load_study(files.write("study.yaml", blocks("studies.md", "yaml")[0])).points == 1701


def test_the_example_models(work):
    found = []
    for i, code in enumerate(blocks("own-models.md", "python")):
        work.write("my_file.py", code)
        work.write("study.yaml", blocks("own-models.md", "yaml")[i])
        found.append(work.run(overwrite=True))
    assert found[0].status.values.tolist() == [2, 1]
    assert found[0].guide_wavelength[1] == pytest.approx(0.0397, abs=1e-4)
    assert (found[1].taper_efficiency.dims, found[1].field.dims) == (("count",), ("count", "angle"))
