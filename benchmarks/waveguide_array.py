"""Design and analysis of linear arrays, from 10 to 200 slots, and beside the first release."""

import json
from functools import partial
from pathlib import Path

from benchmarks.release import compare, python
from benchmarks.timing import cpu_seconds
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.design.waveguide.elements import Longitudinal
from slotcore.design.waveguide.elliott import resonant
from slotcore.radiation.tapers import line_taper
from slotcore.shapes.straight import SlotForm

# Only what every release has. Imports and the study's loading are not timed.
STAGES = """
import itertools, json, pathlib, sys, time
from workflows import load_study
from workflows.engine.point import Point

(path := pathlib.Path("study.yaml")).write_text(sys.argv[1])
study, (grid, outputs), seconds = load_study(path), json.loads(sys.argv[2]), 0
for values in itertools.product(*grid.values()):
    point, start = Point(study, dict(zip(grid, values))), time.process_time()
    [point.output(name) for name in outputs], getattr(point, "notes", list)()
    seconds += time.process_time() - start
print(seconds)
"""
STICK = """
name: stick
model: waveguide.linear_array
fixed: {waveguide: WR-90, design_frequency: 9.375 GHz, slot_width: 1.5875 mm, slot_ends: round,
        taper: taylor, taper_level: 30}
"""


def stage_seconds(root: Path, study: str, grid: dict[str, list], outputs: list[str]) -> float:
    """CPU time of some outputs and the checks, over a grid of SI values, in a fresh process."""
    return float(python(root, "-c", STAGES, study, json.dumps([grid, outputs])))


def main() -> None:
    guide, frequency = RectangularGuide.standard("WR-90"), 9.375e9
    form = SlotForm(1.5875e-3, "round", guide.wall_thickness)
    for count in (10, 32, 100, 200):
        weights, short = line_taper("taylor", count, 30), guide.guide_wavelength(frequency) / 4
        design = partial(resonant, Longitudinal(guide, form, frequency), weights, short)
        seconds, solve = cpu_seconds(design, 1), partial(design().solve, frequency)
        print(f"{count} slots: design {seconds:.2f} s, analysis {cpu_seconds(solve, 2):.3f} s")
    for count, at_least in ((10, 1), (200, 5)):
        grid, outputs = {"slot_count": [count]}, ["slot_lengths"]
        seconds = partial(stage_seconds, study=STICK, grid=grid, outputs=outputs)
        compare(f"design of {count} slots", seconds, at_least, repeats=2)


if __name__ == "__main__":
    main()
