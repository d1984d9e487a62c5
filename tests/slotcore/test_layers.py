"""Within slotcore, imports run one way, and shapes and regions know nothing of each other."""

import re

import pytest

from tests.support import ROOT

BASE = {"constants", "errors", "materials", "numerics", "currents", "reaction"}
CORE = BASE | {"shapes", "regions", "ports", "moments"}
MAY_IMPORT = {
    "numerics": {"constants", "errors"},
    "shapes": BASE,
    "regions": BASE,
    "ports": BASE | {"regions"},
    "moments": CORE,
    "radiation": BASE | {"shapes"},
    "antennas": CORE | {"radiation"},
    "design": CORE | {"radiation", "antennas"},
}


def imported(folder):
    texts = [path.read_text() for path in (ROOT / "slotcore" / folder).rglob("*.py")]
    assert texts
    return {
        name for text in texts for name in re.findall(r"(?:from|import) slotcore\.([\w.]+)", text)
    }


def test_every_package_has_its_layer():
    assert {p.parent.name for p in ROOT.glob("slotcore/*/__init__.py")} == MAY_IMPORT.keys()


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    assert {name.split(".")[0] for name in imported(layer)} <= MAY_IMPORT[layer] | {layer}


def test_the_method_knows_no_particular_shape_region_or_port():
    general = {"shape", "slots", "clearance", "profile", "region", "ewald", "port"}
    parts = [name.split(".") for name in imported("moments")]
    assert {p[1] for p in parts if p[0] in ("shapes", "regions", "ports")} <= general


@pytest.mark.parametrize(("family", "other"), [("rlsa", "waveguide"), ("waveguide", "rlsa")])
def test_the_families_of_designs_are_apart(family, other):
    assert not [n for n in imported(f"design/{family}") if n.startswith(f"design.{other}")]
