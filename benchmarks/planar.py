"""Design and analysis of square planar arrays, and the bundled study beside the first release."""

import time
from functools import partial

from benchmarks.timing import ROOT, cpu_seconds, report  # isort: skip (it sets the thread counts)

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from benchmarks.release import compare, run_seconds
from benchmarks.waveguide_array import stage_seconds
from slotcore.antennas.planar_array import COUPLED
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.design.waveguide.closed_form import usual_width
from slotcore.design.waveguide.planar.design import design
from slotcore.design.waveguide.planar.feeding import Feeding
from slotcore.design.waveguide.planar.lattice import Lattice, steps, usual_feed
from slotcore.moments.direct import Direct
from slotcore.shapes.straight import SlotForm

FREQUENCY = 9.375e9
SIZES = (8, 16, 24, 32)
STUDY = ROOT / "studies" / "waveguide_planar_trade_off.yaml"
GRID = {"diameter": [0.2, 0.3, 0.4], "taper_level": [20.0, 25.0], "subarrays": [1, 2, 4]}
OUTPUTS = ["slot_count", "gain", "sidelobe_level", "bandwidth"]  # one of each of its stages


def dense_seconds(unknowns: int) -> float:
    """To factorise and solve a complex system of this size, with no copy."""
    matrix = np.random.default_rng(0).normal(size=(unknowns, 2 * unknowns)).view(complex).T
    start = time.process_time()
    factors = lu_factor(matrix, overwrite_a=True, check_finite=False)
    lu_solve(factors, np.ones(unknowns), check_finite=False)
    return time.process_time() - start


def measure(size: int) -> float:
    """Print one row, and return the analysis's time over that of its dense solve."""
    guide = RectangularGuide.standard("WR-90")
    feed, form = (
        usual_feed(guide, FREQUENCY),
        SlotForm(usual_width(guide), "square", guide.wall_thickness),
    )
    lattice = Lattice(np.ones((size, size), bool), *steps(guide, feed, FREQUENCY))
    start = time.process_time()
    found = design(
        guide, feed, form, FREQUENCY, Feeding.of(lattice), lattice.taper("taylor", 25) + 0j
    )
    designing = time.process_time() - start
    unknowns = Direct(found.array.system(FREQUENCY), COUPLED).size
    analysis = cpu_seconds(lambda: found.array.solve(1.001 * FREQUENCY).gain(), 2)
    dense = min(dense_seconds(unknowns) for _ in range(2))
    print(
        f"{size} x {size}: design {designing:.1f} s in {found.iterations} solves, "
        f"to {found.worst:.1g}; analysis {analysis:.2f} s; "
        f"dense solve of {unknowns} unknowns {dense:.3f} s",
        flush=True,
    )
    return analysis / dense


if __name__ == "__main__":
    ratios = [measure(size) for size in SIZES]
    report("analysis at 32 x 32 over its dense solve", ratios[-1], at_most=3)
    stages = partial(stage_seconds, study=STUDY.read_text(), grid=GRID, outputs=OUTPUTS)
    compare(f"{STUDY.stem}, its stages", stages, at_least=4)
    compare(f"{STUDY.stem}, whole", partial(run_seconds, study=STUDY), at_least=4)
