"""The pinned versions agree with pyproject.toml."""

import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.support import ROOT


def versions(lines):
    """The lower bound, or the pin, of each requirement."""
    return {
        canonicalize_name(requirement.name): Version(bound.version)
        for requirement in map(Requirement, lines)
        for bound in requirement.specifier
        if bound.operator in (">=", "==")
    }


def requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    optional = [line for name in Requirement(extras["all"][0]).extras for line in extras[name]]
    return [*project["dependencies"], *optional]


def test_the_lowest_constraints_are_exactly_the_lower_bounds():
    bounds = versions(requirements())
    pins = versions((ROOT / "constraints-lowest.txt").read_text().splitlines())
    assert {name: pins.get(name) for name in bounds} == bounds, "run: make constraints"


@pytest.mark.parametrize("name", ["distributed", "dask-jobqueue"])
def test_a_library_whose_insides_are_used_is_bounded_at_the_tested_release(name):
    [allowed] = (r.specifier for r in map(Requirement, requirements()) if r.name == name)
    tested = versions((ROOT / "constraints.txt").read_text().splitlines())[name]
    assert tested in allowed
    assert Version(f"{tested.major}.{tested.minor + 1}") not in allowed


@pytest.mark.parametrize("name", ["constraints.txt", "constraints-lowest.txt"])
def test_constraints_name_no_registry(name):
    assert "://" not in (ROOT / name).read_text()
