"""Small slotted guides of each kind, solved once, and readers of their drawings."""

from functools import cache

import ezdxf
import gerbonara
import numpy as np

from tests.support import point
from workflows.exports.families import family_of, section_of
from workflows.exports.workpiece import Workpiece

LINEAR, RINGS = "waveguide.linear_array", "waveguide.semicircular_array"
SUBSTRATE = {
    "guide_width": 6.2e-3,
    "guide_height": 0.787e-3,
    "permittivity": 2.2,
    "wall_thickness": 35e-6,
    "slot_width": 0.3e-3,
    "via_diameter": 0.5e-3,
    "via_pitch": 0.9e-3,
}
BOARD = SUBSTRATE | {"design_frequency": 24e9}
PROBE = {"probe": "plain", "probe_height": 6e-3, "back_short": 5.5e-3}
THIN_PROBE = {"probe": "plain", "probe_diameter": 0.3e-3, "coax_diameter": 1e-3}
THIN_PROBE |= {"probe_height": 0.75e-3, "back_short": 2.2e-3}
X_BAND, UNREFINED = {"design_frequency": 9.375e9}, {"taper": "uniform", "refine": False}
# Each kind's model, what describes its guide, and what designs its slots.
KINDS = {
    "slot": ("waveguide.slot", SUBSTRATE, {"slot_length": 4.6e-3, "slot_offset": 4e-4}),
    "board": (LINEAR, BOARD | THIN_PROBE, {"slot_count": 2}),
    "stack": ("waveguide.planar_array", BOARD, {"rows": 2, "columns": 4, "feed": "centre"}),
    "free": (LINEAR, X_BAND | {"exterior": "free", "termination": "load"}, {"slot_count": 5}),
    "walls": (LINEAR, X_BAND | PROBE, {"slot_count": 2, "slotted_walls": 2}),
    "rings": (RINGS, {"design_frequency": 10.6e9} | PROBE, {"slot_count": 2}),
}


@cache
def solved(kind):
    model, guide, slots = KINDS[kind]
    return point(model, **guide, **slots, **(UNREFINED if kind == "stack" else {}))


def workpiece(found):
    return Workpiece("", family_of(found.model).plate(found, 0.0), section=section_of(found))


def radiation(found):
    return family_of(found.model).radiation(found, found.parameter("frequency"))


def circles(path, layer):
    """Centres x + jy and diameters [mm] on a DXF's layer."""
    found = ezdxf.readfile(path).modelspace().query(f'CIRCLE[layer=="{layer}"]')
    return [(complex(*c.dxf.center.vec2), 2 * c.dxf.radius) for c in found]


def holes(path, plated=False):
    """The same of an Excellon file."""
    found = gerbonara.ExcellonFile.open(path).objects
    assert all(hole.unit == gerbonara.utils.MM and hole.plated == plated for hole in found)
    return [(complex(hole.x, hole.y), hole.tool.diameter) for hole in found]


def copper(path):
    """A Gerber file's function, its pads as `circles` gives them, and its openings' bounds."""
    file, pads, openings = gerbonara.GerberFile.open(path), [], []
    for each in file.objects:
        if isinstance(each, gerbonara.graphic_objects.Flash):
            assert each.polarity_dark and dict(each.aperture.attrs)[".AperFunction"] == ("ViaPad",)
            pads.append((complex(each.x, each.y), each.aperture.diameter))
        elif not each.polarity_dark:
            openings.append(np.array(each.bounding_box()) @ [1, 1j])
    return ",".join(file.file_attrs[".FileFunction"]), pads, np.array(openings)
