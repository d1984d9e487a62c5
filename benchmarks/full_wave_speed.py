"""Full-wave studies beside the first release's, the largest antennas, and finite elements."""

import sys
from functools import partial
from pathlib import Path

from benchmarks.timing import finite_element_seconds, cpu_seconds, report  # isort: skip (it sets the threads)

from benchmarks.full_wave import ANTENNA_F, fresh_solve
from benchmarks.release import compare, python, run_seconds
from tests.slotcore.cases import whole_antenna

FIXED = ANTENNA_F | {"analysis": "full_wave"}
FIGURES = ["gain", "sidelobe_level", "s11"]
ANALYSIS = f"""
import sys, time
from workflows import load_study
from workflows.engine.point import Point
point = Point(load_study(dict(model="rlsa.single_layer", fixed={FIXED})), {{}})
point.stage("design")
start, band = time.process_time(), sys.argv[1] == "band"
for frequency in [11.1e9 + 50e6 * i for i in range(31)] if band else [11.85e9]:
    response = point.stage("antenna").solve(frequency)
    response.gain(), response.pattern.sidelobe_level(), response.s11
if band:
    point.output("peak_gain"), point.output("bandwidth")
print(time.process_time() - start)
"""
BAND = {
    "model": "rlsa.single_layer",
    "fixed": FIXED,
    "sweep": {"frequency": {"start": "11.1 GHz", "stop": "12.6 GHz", "step": "50 MHz"}},
    "outputs": [*FIGURES, "peak_gain", "bandwidth"],
}
ERRORS = {
    "permittivity_error": {"normal": [0, 0.02]},
    "guide_height_error": {"normal": [0, 1e-4]},
    "slot_length_error": {"uniform": [-5e-5, 5e-5]},
}
TRIALS = BAND | {
    "sweep": {"trial": {"sample": "sobol", "count": 32, "seed": 1, "over": ERRORS}},
    "outputs": FIGURES,
}


def analysis(root: Path, over: str) -> float:
    return float(python(root, "-c", ANALYSIS, over))


def whole_run(root: Path, study: dict[str, object]) -> float:
    """On one worker, with start-up and design."""
    return run_seconds(root, study, "--workers", "1")


def one() -> None:
    compare("600 mm, one frequency", partial(analysis, over="one"), at_least=2.5, repeats=3)


def band() -> None:
    compare("31 frequencies, peak and bandwidth", partial(analysis, over="band"), at_least=10)
    compare("The same as a whole run", partial(whole_run, study=BAND), at_least=10)


def trials() -> None:
    compare("32 tolerance trials, a whole run", partial(whole_run, study=TRIALS), at_least=4)


def sizes() -> None:
    small, large = (fresh_solve({"diameter": diameter}) for diameter in (0.892, 2.81))
    for slots, _, seconds, memory in (small, large):
        print(f"{slots} slots: {seconds:.2f} s, {memory / 2**20:.0f} MiB")
    report("memory for the larger [GiB]", large[3] / 2**30, at_most=8)
    report("its time over the smaller's", large[2] / small[2], at_most=15)


def finite_elements() -> None:
    antenna = whole_antenna("H1")
    for mesh in ("coarse", "medium"):
        theirs = finite_element_seconds("H1", mesh)
        ours = cpu_seconds(lambda: antenna.solve(12e9).gain())
        report(f"H1, {mesh} mesh: {theirs:.1f} s against {ours:.4f} s; ratio", theirs / ours, 1000)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("one", "band", "trials", "sizes", "finite_elements"):
        globals()[part]()
