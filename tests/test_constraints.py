"""The pinned versions agree with pyproject.toml."""

import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.support import ROOT


def versions(lines):
    requirements = (Requirement(line) for line in lines)
    return {
        canonicalize_name(r.name): Version(next(iter(r.specifier)).version) for r in requirements
    }


def test_the_lowest_constraints_are_exactly_the_lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    optional = [line for name in Requirement(extras["all"][0]).extras for line in extras[name]]
    bounds = versions([*project["dependencies"], *optional])
    pins = versions((ROOT / "constraints-lowest.txt").read_text().splitlines())
    assert {name: pins.get(name) for name in bounds} == bounds, "run: make constraints"


@pytest.mark.parametrize("name", ["constraints.txt", "constraints-lowest.txt"])
def test_constraints_name_no_registry(name):
    assert "://" not in (ROOT / name).read_text()
