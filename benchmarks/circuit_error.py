"""How far the fast analysis lies from a direct full-wave solve, over spreads of single layers."""

import sys
from typing import Any

from benchmarks.full_wave import FREQUENCY, point  # isort: skip (it sets the thread counts)

import numpy as np
from scipy.stats import qmc

from benchmarks.real_parts import DEMO as STUDY
from benchmarks.real_parts import ideal
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import decibels
from workflows import InputError

DEMO = {
    "diameter": (0.3, 0.9),
    "taper_level": (18, 30),
    "coupling": (10, 20),
    "permittivity": (1.3, 1.9),
    "guide_height": (5e-3, 5e-3),
}
WIDE = DEMO | {
    "diameter": (0.2, 0.9),
    "taper_level": (17.6, 40),
    "coupling": (8, 25),
    "guide_height": (3e-3, 7.5e-3),
    "inner_radius": (0.012, 0.05),
    "wall_thickness": (0, 6e-4),
}
PARTS = {name: value for name, value in STUDY["fixed"].items() if name not in DEMO}
SAMPLES = {
    "hansen": (DEMO, 64, {}),
    "demo": (DEMO, 64, ideal(PARTS)),
    "wide": (WIDE, 128, {}),
    "real": (DEMO, 16, PARTS),
}


def errors(fixed: dict[str, Any], place: float) -> list[list[float]]:
    """In gain, sidelobes [dB] and S11; at the design frequency, and at a place in the 3 dB band.

    There are none for a design that the fast analysis solves in full.
    """
    fast, full = (point(analysis=analysis, **fixed) for analysis in ("circuit", "full_wave"))
    if isinstance(fast.stage("antenna").antenna, FullWave):
        return []
    found = []
    for frequency in (FREQUENCY, fast.output("peak_frequency") + place * fast.output("bandwidth")):
        a, b = (
            fast.stage("antenna").solve(frequency),
            full.stage("antenna").antenna.solve(frequency),
        )
        level = a.pattern.sidelobe_level() - b.pattern.sidelobe_level()
        found.append([abs(decibels(a.gain() / b.gain())), abs(level), abs(a.s11 - b.s11)])
    return found


def compare(name: str) -> None:
    (ranges, count, fixed), found, refused = SAMPLES[name], [], 0
    low, high = np.array([*ranges.values(), (-0.5, 0.5)]).T
    for *values, place in low + (high - low) * qmc.Sobol(len(low), seed=0).random(count):
        try:
            found.append(errors(fixed | dict(zip(ranges, map(float, values), strict=True)), place))
        except InputError:
            refused += 1
    table = np.array([each for each in found if each])
    print(
        f"{name}: {len(table)} in harmonics, {len(found) - len(table)} in full, {refused} refused"
    )
    for where, part in zip(("design frequency", "in the band"), table.swapaxes(0, 1), strict=True):
        for what, column in zip(("gain", "sidelobes", "S11"), part.T, strict=True):
            print(f"  {where}, {what}: median, 95 %, most", np.percentile(column, [50, 95, 100]))


if __name__ == "__main__":
    np.set_printoptions(precision=3, suppress=True)
    for choice in sys.argv[1:] or SAMPLES:
        compare(choice)
