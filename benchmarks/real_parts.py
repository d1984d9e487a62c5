"""What a probe, copper, a board and a cover cost, against the same antennas without them."""

import itertools
import sys
from collections.abc import Mapping
from dataclasses import replace

from ruamel.yaml import YAML

from benchmarks.release import run_seconds
from benchmarks.timing import ROOT, cpu_seconds, report
from slotcore.antennas.feeder import IDEAL
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from workflows import load_study
from workflows.engine.point import Point

DEMO = YAML(typ="safe").load(ROOT / "studies" / "rlsa_trade_off.yaml")
REAL = ("conductivity", "roughness", "loss_tangent", "sheet_", "cover_", "probe", "wall_")
DISC = {"diameter": "600 mm", "permittivity": 1.5}
BOARD = {"sheet_thickness": "0.8 mm", "cover_thickness": "0.5 mm", "permittivity": 1.2}
FREQUENCIES = itertools.count(11.8e9, 1e6)  # each is new, so that no table is shared


def ideal(fixed: Mapping[str, object]) -> dict[str, object]:
    """With a plate of no thickness too."""
    return {name: value for name, value in fixed.items() if not name.startswith(REAL)}


IDEAL_DEMO = DEMO | {"fixed": ideal(DEMO["fixed"])}


def solve_seconds(model: str, fixed: Mapping[str, object]) -> list[float]:
    """Ideal, then real, in turns. The former has the same slots, in one filling that is as slow."""
    real = Point(load_study({"model": model, "fixed": fixed}), {}).stage("built")
    plain = RadialGuide(
        real.guide.height, real.guide.index(11.85e9) ** 2, real.guide.wall_thickness
    )

    def once(antenna: FullWave) -> float:
        return cpu_seconds(lambda: antenna.solve(next(FREQUENCIES)).gain(), 1)

    times = [(once(replace(real, guide=plain, feeder=IDEAL)), once(real)) for _ in range(5)]
    return [min(each) for each in zip(*times, strict=True)]


def full_wave() -> None:
    fixed = DEMO["fixed"] | DISC
    double = {k: v for k, v in fixed.items() if k not in ("taper", "centre_peak")}
    for name, model, given in (
        ("the demo's parts", "rlsa.single_layer", fixed),
        ("a thick board and cover", "rlsa.single_layer", fixed | BOARD),
        ("a double layer with its bend", "rlsa.double_layer", double | {"bend": "solved"}),
    ):
        before, after = solve_seconds(model, given)
        report(f"Full wave, {name}: {after:.2f} s over {before:.2f} s", after / before, at_most=2)


def demo() -> None:
    before, after = (run_seconds(ROOT, study) for study in (IDEAL_DEMO, DEMO))
    report(f"The demo: {after:.0f} s over {before:.0f} s of CPU time", after / before, at_most=1.5)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("full_wave", "demo"):
        {"full_wave": full_wave, "demo": demo}[name]()
