"""CPU seconds of one direct solve of a whole antenna: python timed.py H1.json coarse|medium."""

import json
import sys
from pathlib import Path

import ngsolve
import numpy as np
import rlsa
from cases import PRESETS

if __name__ == "__main__":
    ngsolve.SetNumThreads(1)
    case = json.loads(Path(sys.argv[1]).read_text())["generator_input"]
    _, info = rlsa.solve(
        case["geometry"], PRESETS["rlsa"][sys.argv[2]], np.linspace(*case["band_ghz"])
    )
    print(info["cpu_direct"])
