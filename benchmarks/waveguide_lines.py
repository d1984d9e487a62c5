"""Each kind of slotted line: its design at 20 slots, and its analysis beside finite elements."""

import time
from functools import partial

import numpy as np

from benchmarks.timing import finite_element_seconds, report
from slotcore.antennas.response import Response
from slotcore.constants import decibels
from slotcore.radiation.fan_beam import FanBeam
from tests.slotcore.cases import arc_pair, guide_probe, line_case, slot_case
from tests.support import point, reference

LINE, RINGS = "waveguide.linear_array", "waveguide.semicircular_array"
BOARD = {"design_frequency": "24.125 GHz", "permittivity": 3.66, "wall_thickness": "0.018 mm"}
BOARD |= {"guide_width": "5.2 mm", "guide_height": "0.254 mm", "slot_width": "0.2 mm"}
SHARES = np.linspace(-0.5, 0.5, 5)
KINDS = {
    "board with vias": (LINE, BOARD | {"via_diameter": "0.4 mm", "via_pitch": "0.7 mm"}),
    "free-standing": (LINE, {"exterior": "free"}),
    "two walls": (LINE, {"slotted_walls": 2}),
    "probe": (LINE, {"probe": "plain"}),
    "travelling wave": (LINE, {"termination": "load"}),
    "half rings": (RINGS, {}),
    "optimised over 300 MHz": (LINE, {"design_bandwidth": "300 MHz"}),
}


def designs() -> None:
    for name, (model, fixed) in KINDS.items():
        found, start = point(model, slot_count=20, **fixed), time.process_time()
        found.stage("design")
        report(f"{name}: design [s]", time.process_time() - start, at_most=10)


def analyses() -> None:
    """The mean over each reference's frequencies, with any set-up in the first."""
    guide, probe = guide_probe("N1")
    solvers = {case: line_case(case).solve for case in ("F3", "M1", "M3", "F2")}
    solvers |= {"J3": slot_case("J3").solve, "C5": arc_pair().solve}
    for case, solve in (solvers | {"N1": partial(probe.scattering, guide)}).items():
        frequencies, start = reference(case)["frequency_ghz"], time.process_time()
        for frequency in frequencies:
            solve(frequency * 1e9)
        ours, theirs = (
            (time.process_time() - start) / len(frequencies),
            finite_element_seconds(case),
        )
        report(f"{case}: {theirs:.1f} s against {ours * 1e3:.1f} ms; ratio", theirs / ours, 300)


def bands() -> None:
    for model, ratio in ((LINE, 1.55), ("waveguide.planar_array", 1.6)):
        plain = point(model)
        wide = point(model, design_bandwidth=ratio * plain.output("bandwidth"))
        start = time.process_time()
        wide.stage("design")
        print(f"{model}: optimised in {time.process_time() - start:.0f} s")
        report(
            "  matched band, over that before",
            wide.output("bandwidth") / plain.output("bandwidth"),
            1.5,
        )
        for name, found in (("before", plain), ("after", wide)):
            edges = found.parameter("frequency") + wide.parameter("design_bandwidth") * SHARES
            at = [found.stage("antenna").solve(f) for f in edges]
            print(f"  {name}, at {SHARES} of the band:", *(_figures(each, model) for each in at))


def _figures(response: Response, model: str) -> str:
    beam = FanBeam(response.pattern) if model == LINE else response.pattern
    return f"{decibels(response.gain()):.1f} dBi, {beam.sidelobe_level():.1f} dB;"


if __name__ == "__main__":
    analyses()
    designs()
    bands()
