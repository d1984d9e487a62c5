"""Radial line antennas: a `design` with slots, and an `antenna` that solves it."""

import math
from contextlib import suppress

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.shapes.slots import Slots
from workflows.catalogue.tables.radial import slot_table
from workflows.engine.point import Point
from workflows.errors import InputError
from workflows.exports import build
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.shapes import Contour, disc, straight_slots

GUIDE = ("guide_height", "permittivity", "wall_thickness", "loss_tangent")


def slotted_plate(
    outline: Contour, slots: Slots, ends: str, frame: str, sizes: build.Build
) -> Plate:
    """A plate with the radial line slot table, which does not say what the slots' ends are."""
    sizes = sizes | (build.straight(slots.width, ends) if ends != "square" else {})
    return Plate(outline, straight_slots(slots, ends), dict(slot_table(slots)), frame, build=sizes)


def plates_apart(guide: RadialGuide) -> build.Build:
    return {
        "filling": build.filling(guide.permittivity, guide.loss_tangent),
        "height": f"{build.size(guide.height)} between the plates' inner faces",
        "thickness": build.thickness(guide.wall_thickness),
    }


def plate(point: Point, margin: float) -> Plate:
    design, sizes = point.stage("design"), build.Build()
    if point.model.parameters.keys() >= {*GUIDE, "rim", "polarization"}:  # a user's model may not
        sizes = plates_apart(RadialGuide(*map(point.parameter, GUIDE)))
        sizes |= _ends(point) | _beam(point) | _radome(point) | build.frequency(point)
    outline = disc(design.diameter + 2 * margin)
    ends = point.parameter("slot_ends") if "slot_ends" in point.model.parameters else "square"
    ends = getattr(design, "slot_ends", ends)  # a drawing's own
    return slotted_plate(outline, design.slots, ends, "feed at the origin", sizes)


def _ends(point: Point) -> build.Build:
    """Where the wave enters the slotted guide, and what ends it."""
    design = point.stage("design")
    inward = getattr(design, "feed", "centre") == "edge"
    at = f"at a diameter of {build.size(design.diameter)}"
    if inward or ("feed" in point.model.parameters and point.parameter("feed") == "edge"):
        clear = build.size(round(2 * float(design.slots.inner_radii().min()), 4))
        return {
            "rim": f"a matched bend {at}, from a lower guide with a matched probe at its centre",
            "centre": f"an absorber, within a diameter of {clear}",
        }
    end = "a conducting wall" if point.parameter("rim") == "reflecting" else "an absorber"
    return {"rim": f"{end} {at}", "centre": "a matched probe, which is not designed here"}


def _beam(point: Point) -> build.Build:
    if (hand := point.parameter("polarization")) == "auto":
        with suppress(InputError):  # infeasible at this frequency
            hand = point.stage("response").polarization
    sizes = {"polarisation": build.POLARIZATIONS.get(hand, "not known")}
    if any(beam := getattr(point.stage("design"), "beam", (0.0, 0.0))):
        tilt, towards = math.asin(math.hypot(*beam)), math.atan2(beam[1], beam[0])
        sizes["beam"] = (
            f"{math.degrees(tilt):.3g} degrees from broadside, at an azimuth of "
            f"{math.degrees(towards):.4g} degrees from +x towards +y"
        )
    return sizes


def _radome(point: Point) -> build.Build:
    if not isinstance(layers := point.outcome("radome_layers"), tuple) or not layers:
        return {}
    (gap, slab), cover = layers, point.parameter("cover_thickness")
    sheet = f"{build.size(slab.thickness)} of relative permittivity {slab.permittivity:g}"
    spacing = build.size(gap.thickness + cover)
    return {"radome": f"{sheet}, with its near face {spacing} above the plate"}


def radiation(point: Point, frequency: float) -> Radiation:
    response = point.stage("antenna").solve(frequency)
    pattern, s11, excitations = response.pattern, response.s11, response.beam_shares()
    return Radiation(
        frequency, pattern, response.powers.radiated, excitations, s11, pattern.sidelobe_level
    )


FAMILY = Family("design", plate, radiation)
