"""Imports run in one direction, the public interface is declared, and `--help` is light."""

import ast
import subprocess
import sys

import pytest

import workflows
from tests.support import ROOT

FORBIDDEN = {
    "slotcore": ("workflows", "cluster", "dask", "distributed", "xarray", "zarr", "pint"),
    "cluster": ("workflows", "slotcore"),
    "workflows": ("slotcore",),
    "workflows/model": ("workflows.engine", "workflows.store", "workflows.cli"),
    "workflows/study": ("workflows.engine", "workflows.store", "workflows.cli"),
    "workflows/store": ("workflows.engine", "workflows.cli"),
    "workflows/engine": ("workflows.cli", "workflows.analysis", "workflows.exports"),
    "workflows/catalogue": ("workflows.engine", "workflows.store", "workflows.cli"),
}
MAY_USE_SLOTCORE = ("workflows/catalogue", "workflows/exports")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_import_direction(folder):
    banned = tuple(f"{name}." for name in FORBIDDEN[folder])
    paths = {p.relative_to(ROOT).as_posix(): p for p in (ROOT / folder).rglob("*.py")}
    assert paths
    assert not [
        (name, imported)
        for name, path in paths.items()
        if not (folder == "workflows" and name.startswith(MAY_USE_SLOTCORE))
        for imported in imports(path)
        if f"{imported}.".startswith(banned)
    ]


def test_the_public_interface():
    """Names may be added here, but none may ever go."""
    released = {"load_study", "run", "open_results", "InputError", "RunStopped", "Infeasible"}
    released |= {"Model", "Stage", "Parameter", "Output", "Dimension", "InputFile"}
    released |= {"InputWarning"}
    assert set(workflows.__all__) == released
    assert all(getattr(workflows, name).__doc__ for name in released)


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "workflows", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"dask", "distributed", "scipy", "numpy", "xarray", "zarr", "matplotlib"}
