"""Specifications that the optimiser is held to, and a fresh analysis of a plate against one."""

from dataclasses import dataclass

import numpy as np

from tests.support import point
from workflows.exports.families.radial import plate
from workflows.exports.plates import write_table
from workflows.exports.workpiece import Workpiece

TRANSFERRED = ("diameter", "permittivity", "guide_height", "polarization", "design_frequency")
TRANSFERRED += ("mask_radius", "mask_transition")


@dataclass(frozen=True)
class Case:
    """Figures are the worst over the band, but `efficiency`, which is at its middle."""

    fixed: dict
    least: dict
    most: dict
    model: str = "rlsa.single_layer"

    def misses(self, figures):
        low = {name: figures[name] for name, least in self.least.items() if figures[name] < least}
        return low | {
            name: figures[name] for name, most in self.most.items() if figures[name] > most
        }


def _disc(diameter, band, optimize, **more):
    fixed = {"diameter": diameter, "design_bandwidth": band, "optimize": optimize}
    return fixed | {"inner_radius": 0.012} | more


FLAT_TOP = {"mask_radius": 0.25, "sidelobe_limit": 20, "cross_polarization_limit": 15}
FLAT = {"ripple": 0.5, "sidelobe_level": -20, "cross_polarization": -15}
CASES = {
    "band": Case(_disc(0.25, 3e8, 70), {"worst_gain": 29.1, "efficiency": 0.9}, {}),
    "wide": Case(_disc(0.25, 12e8, 90), {"worst_gain": 28.0}, {}),
    "sidelobes": Case(
        _disc(0.25, 0, 120, taper_level=30), {"efficiency": 0.72}, {"sidelobe_level": -30}
    ),
    "large_sidelobes": Case(
        _disc(0.6, 1e8, 145, taper_level=30), {"efficiency": 0.75}, {"sidelobe_level": -29}
    ),
    "large": Case(_disc(0.6, 1e8, 100), {"efficiency": 0.94}, {}),
    "linear": Case(
        _disc(0.2, 3e8, 80, s11_limit=18, inner_radius=0.015),
        {"efficiency": 0.88},
        {"s11": -18},
        "rlsa.linear",
    ),
    "flat_top": Case(_disc(0.25, 0, 170, mask_transition=0.17, **FLAT_TOP), {}, FLAT),
    "steep_top": Case(_disc(0.25, 0, 300, inner_radius=0.0105, **FLAT_TOP), {}, FLAT),
}


def exported(found, folder):
    """The settings with which `rlsa.layout` analyses a design's slot table."""
    write_table(path := folder / "plate.csv", Workpiece("", plate(found, 0.0)))
    given = {name: found.parameter(name) for name in TRANSFERRED}
    return {"layout": path} | {name: value for name, value in given.items() if value is not None}


def judged(case, layout, count=15):
    """At `count` frequencies, of which only the edges and the middle were ever optimised."""
    band = case.fixed["design_bandwidth"] * np.linspace(-0.5, 0.5, count)
    points = [
        point("rlsa.layout", **layout, frequency=float(layout["design_frequency"] + offset))
        for offset in np.unique(band)
    ]
    names = {"sidelobe_level", "cross_polarization", "axial_ratio", *case.most} - {"s11"}
    return {name: max(p.output(name) for p in points) for name in sorted(names)} | {
        "s11": max(20 * np.log10(abs(p.output("s11"))) for p in points),
        "worst_gain": min(p.output("gain") for p in points),
        "efficiency": points[len(points) // 2].output("efficiency"),
    }
