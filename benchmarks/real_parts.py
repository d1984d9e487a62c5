"""What a probe, copper, a board and a cover cost, against the same antennas without them."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

from benchmarks.release import run_seconds
from benchmarks.timing import ROOT, cpu_seconds, report
from slotcore.antennas.feeder import IDEAL
from workflows import load_study
from workflows.engine.point import Point
from workflows.study.yaml_file import read_yaml

DEMO = read_yaml(ROOT / "studies" / "rlsa_trade_off.yaml").data
REAL = ("conductivity", "roughness", "loss_tangent", "sheet_", "cover_", "probe", "bend")
DISC = {"diameter": "600 mm", "permittivity": 1.5}
BOARD = {"sheet_thickness": "0.8 mm", "cover_thickness": "0.5 mm", "permittivity": 1.2}
FREQUENCIES = itertools.count(11.8e9, 1e6)  # each is new, so that no table is shared


def ideal(fixed: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in fixed.items() if not name.startswith(REAL)}


def solve_seconds(model: str, fixed: Mapping[str, object], real: bool) -> float:
    """The ideal antenna has the same slots, in one filling that is as slow."""
    full = Point(load_study({"model": model, "fixed": fixed}), {}).stage("built")
    if not real:
        guide = full.guide
        plain = type(guide)(guide.height, guide.index(11.85e9) ** 2, guide.wall_thickness)
        full = replace(full, guide=plain, feeder=IDEAL)
    return cpu_seconds(lambda: full.solve(next(FREQUENCIES)).gain(), 3)


def main() -> None:
    assert isinstance(DEMO, dict)
    fixed = DEMO["fixed"] | DISC
    double = {k: v for k, v in fixed.items() if k not in ("taper", "centre_peak")}
    for name, model, given in (
        ("the demo's parts", "rlsa.single_layer", fixed),
        ("a thick board and cover", "rlsa.single_layer", fixed | BOARD),
        ("a double layer with its bend", "rlsa.double_layer", double | {"bend": "solved"}),
    ):
        before, after = (solve_seconds(model, given, real) for real in (False, True))
        report(f"Full wave, {name}: {after:.2f} s over {before:.2f} s", after / before, at_most=2)
    before, after = (run_seconds(ROOT, DEMO | {"fixed": f(DEMO["fixed"])}) for f in (ideal, dict))
    report(f"The demo: {after:.0f} s over {before:.0f} s of CPU time", after / before, at_most=1.5)


if __name__ == "__main__":
    main()
