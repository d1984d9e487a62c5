"""CPU seconds of one direct solve of a whole antenna: python timed.py H1.json coarse|medium."""

import json
import sys
from pathlib import Path

import fem3d
import ngsolve
import numpy as np
import rlsa

LEAN = {"factor": 0.15, "h_rim": 0.27, "grading": 0.95, "segments": 0.2, "curvature": 1.0}
PRESETS = {
    "coarse": fem3d.Settings(3, (1, 1, 2), 2, **LEAN),
    "medium": fem3d.Settings(
        3, (1, 2, 2, 3), 3, h_coax=1.3, air=0.25, pml=0.4, stretch=1.4 - 2j, **LEAN
    ),
}

if __name__ == "__main__":
    ngsolve.SetNumThreads(1)
    case = json.loads(Path(sys.argv[1]).read_text())["generator_input"]
    _, info = rlsa.solve(case["geometry"], PRESETS[sys.argv[2]], np.linspace(*case["band_ghz"]))
    print(info["cpu_direct"])
