"""The cost and the error of openEMS and of `waveguide.slot` on one slot, against finite elements.

Arguments are cell sizes in mm. The default, 0.4 0.2 0.1, takes some minutes.
"""

import contextlib
import os
import shutil
import sys
import tempfile
import time

import numpy as np

from benchmarks.timing import ROOT
from studies import openems_slot as study
from tests.slotcore.cases import slot_case
from tests.support import reference

CASE = reference("A1")
FREQUENCIES = np.array(CASE["frequency_ghz"]) * 1e9
SIZES = ("length_mm", "width_mm", "offset_mm", "wall_mm")
SLOT = study.slot(*(CASE["geometry"][name] / 1e3 for name in SIZES))
Result = tuple[np.ndarray, float]  # S11 and S21 at each frequency, and the resonance


def ours() -> tuple[float, Result]:
    """CPU seconds, with the tables that a first solve sets up, and the result."""
    slot, start = slot_case("A1"), time.process_time()
    waves = np.array([slot.solve(frequency).scattering[:, 0] for frequency in FREQUENCIES])
    result = waves, slot.resonant_frequency()
    return time.process_time() - start, result


def openems(mesh: float) -> tuple[float, Result]:
    """CPU seconds of the program alone, and the result. Its log goes to standard error."""
    duration, length = study.model.parameters["duration"].default, SLOT["slot_length"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(ROOT / "studies" / "openems_slot.xml", folder)
        start, output = sum(os.times()[2:4]), os.dup(1)
        os.dup2(2, 1)
        try:
            signals = study.fdtd(SLOT, mesh, duration)
        finally:
            os.dup2(output, 1)
            os.close(output)
    seconds = sum(os.times()[2:4]) - start
    waves = np.array([study.scattering(signals, length, frequency) for frequency in FREQUENCIES])
    return seconds, (waves, float(study.openems_tuning(signals, length)["openems_resonance"]))


def differences(found: Result, other: Result) -> str:
    s11, s21 = np.abs(found[0] - other[0]).max(axis=0)
    return f"resonance {100 * (found[1] / other[1] - 1):+.2f} %, S11 {s11:.4f}, S21 {s21:.4f}"


def main() -> None:
    elements = np.column_stack([CASE["s11"], CASE["s21"]]), CASE["derived"]["resonance_ghz"] * 1e9
    cost, moments = ours()
    print(f"{len(FREQUENCIES)} frequencies and the resonance; the largest differences in S")
    print(f"waveguide.slot: {cost:.2f} s of CPU")
    print(f"  from finite elements: {differences(moments, elements)}", flush=True)
    for mesh in sys.argv[1:] or ["0.4", "0.2", "0.1"]:
        seconds, found = openems(float(mesh) / 1e3)
        print(f"openEMS, {mesh} mm: {seconds:.1f} s of CPU, {seconds / cost:.0f} times as much")
        print(f"  from finite elements: {differences(found, elements)}")
        print(f"  from waveguide.slot:  {differences(found, moments)}", flush=True)


if __name__ == "__main__":
    main()
