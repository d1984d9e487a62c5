"""The bundled study that wraps a real outside program, by the commands that a user gives."""

import os
import shutil

import numpy as np
import pytest

from tests.support import reference
from workflows import open_results

pytestmark = pytest.mark.slow
STORE = "openems-slot.zarr"


def counting_runs(files):
    """An environment in which each run of openEMS is noted."""
    script = f'#!/bin/sh\npwd >>"{files.folder}/calls.log"\nexec "{shutil.which("openEMS")}" "$@"\n'
    program = files.write("bin/openEMS", script)
    program.chmod(0o755)
    return os.environ | {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}


def check_agreement(found):
    """By `benchmarks/openems.py`, these errors are the mesh's: they halve with the cells."""
    assert found.openems_resonance / found.resonance - 1 == pytest.approx(-0.019, abs=0.004)
    elements = reference("A1")
    frequencies = np.array(elements["frequency_ghz"]) * 1e9
    for name, tolerance in (("s11", 0.04), ("s21", 0.032)):
        expected = np.interp(found.frequency, frequencies, elements[name])
        assert np.abs(found[name].values - expected).max() < 0.002
        assert 0.01 < np.abs(found[f"openems_{name}"] - found[name]).max() < tolerance


@pytest.mark.skipif(not shutil.which("openEMS") and not os.getenv("CI"), reason="needs openEMS")
def test_openems_agrees_keeps_its_log_and_reruns_from_the_store(files):
    assert shutil.which("openEMS"), "CI must install openems"
    environment = counting_runs(files)
    files.cli("new", "openems_slot")
    copied = set(files.folder.glob("openems_slot.*"))
    files.cli("run", "openems_slot.yaml", "--workers", 1, env=environment)
    [folder] = files.calls()
    assert not os.path.exists(folder) and not (files.folder / "input.xml").exists()
    found = open_results(files.folder / STORE).load().squeeze("mesh")
    assert found.status.values.tolist() == [1] * 13
    check_agreement(found)
    assert "FDTD simulation size" in files.cli("status", STORE, "--at", "frequency=9.3 GHz")

    for path in copied:
        path.unlink()
    output = files.cli("rerun", STORE, "--allow-code", "--sample", 1, env=environment)
    assert "The results agree" in output
    assert len(files.calls()) == 1


def test_a_missing_openems_is_named_with_the_remedy(files):
    files.cli("new", "openems_slot")
    environment = os.environ | {"PATH": str(files.folder)}
    output = files.cli("run", "openems_slot.yaml", "--in-process", env=environment, code=1)
    assert "apt install openems" in output
