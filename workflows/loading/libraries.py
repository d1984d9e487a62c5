"""Installed libraries: where they live, which ones a model imports, and their versions."""

import re
import site
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from importlib.metadata import (
    Distribution,
    PackageNotFoundError,
    distribution,
    packages_distributions,
)
from pathlib import Path

from workflows.loading.digests import digest

OWN_PACKAGES = ("workflows", "slotcore", "cluster")
NOT_INSTALLED = "not installed"
BUILD = " build"  # after a library's name: a digest of its files, if it was built from source


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python or to an installed library."""
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    return any(path.is_relative_to(folder) for folder in _folders())


def libraries_of(modules: Iterable[str]) -> set[str]:
    """The distributions that provide these modules. Python's own and ours are left out."""
    tops = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names - {*OWN_PACKAGES}
    found = {top for top in tops if top and _find(top)}
    if others := tops - found:
        providers = packages_distributions()  # slow, so only for those named otherwise
        found.update(name for top in others for name in providers.get(top, ()))
    return set(map(_normal, found))


def with_requirements(libraries: Iterable[str]) -> set[str]:
    """The libraries, and the installed ones that they need in turn."""
    queue = list(found := set(libraries))
    while queue:
        library = _find(queue.pop())
        for line in (library and library.requires) or ():
            name = _normal(re.split(r"[^\w.-]", line.strip())[0])
            if not re.search(r"extra\s*==", line) and name not in found and _find(name):
                found.add(name)
                queue.append(name)
    return found


def versions(libraries: Iterable[str]) -> dict[str, str]:
    """As installed now. One built from source may change and keep its number, so has a digest."""
    found = {}
    for name in (name.removesuffix(BUILD) for name in libraries):
        library = _find(name)
        found[name] = library.version if library else NOT_INSTALLED
        if library and name != "slotsweep" and library.read_text("direct_url.json"):
            rows = (library.read_text("RECORD") or "").splitlines()
            code = sorted(row for row in rows if not re.search(r"\.dist-info/|\.pyc,|^\.\./", row))
            found[name + BUILD] = digest("".join(code).encode())[:8]
    return found


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _find(name: str) -> Distribution | None:
    try:
        return distribution(name) if name else None
    except PackageNotFoundError:
        return None


@cache
def _folders() -> tuple[Path, ...]:
    folders = [sysconfig.get_path(key) for key in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(Path(folder).resolve() for folder in folders)
