"""CPU seconds of one direct solve of a published case: python timed.py H1.json PRESET."""

import json
import sys
from pathlib import Path

import ngsolve
import numpy as np
from cases import presets

if __name__ == "__main__":
    ngsolve.SetNumThreads(1)
    case = json.loads(Path(sys.argv[1]).read_text())["generator_input"]
    solver, settings = __import__(case["solver"]), presets(case)[sys.argv[2]]
    _, info = solver.solve(case["geometry"], settings, np.linspace(*case["band_ghz"]))
    print(info["cpu_direct"])
