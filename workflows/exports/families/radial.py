"""Radial line antennas: a `design` with slots, and an `antenna` that solves it."""

import math
from contextlib import suppress

from slotcore.antennas.bend import Bend
from slotcore.antennas.feeder import IDEAL, Feeder
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.materials import Stack, total_thickness
from slotcore.shapes.slots import Slots
from workflows.catalogue.tables.radial import slot_table
from workflows.engine.point import Point
from workflows.errors import InputError
from workflows.exports import build
from workflows.exports.antenna import Family, Plate, Radiation
from workflows.exports.section import BOTTOM, Part, Radial, Section, slotted
from workflows.exports.shapes import Contour, disc, straight_slots

GUIDE = ("guide_height", "permittivity", "wall_thickness", "loss_tangent")


def slotted_plate(
    outline: Contour, slots: Slots, ends: str, frame: str, sizes: build.Build
) -> Plate:
    """A plate with the radial line slot table, which does not say what the slots' ends are."""
    sizes = sizes | (build.straight(slots.width, ends) if ends != "square" else {})
    return Plate(outline, straight_slots(slots, ends), dict(slot_table(slots)), frame, build=sizes)


def plates_apart(guide: RadialGuide) -> build.Build:
    filling = build.filling(guide.permittivity, guide.loss_tangent, bool(guide.sheet))
    return {
        "filling": filling if _below_board(guide) else "the board alone",
        "height": f"{build.size(guide.height)} between the plates' inner faces",
        "thickness": build.thickness(guide.wall_thickness),
    }


def slotted_guide(guide: RadialGuide, radome: Stack) -> list[Part]:
    """From the radiating side down to the slotted guide's floor."""
    board = [Part.of("board", guide.sheet)] if guide.sheet else []
    filling = Part("filling", _below_board(guide), guide.lossy_permittivity)
    return [*slotted(guide, radome), *board, *[filling] * bool(filling.thickness)]


def _below_board(guide: RadialGuide) -> float:
    return max(round(guide.height - (guide.sheet.thickness if guide.sheet else 0), 12), 0)


def plate(point: Point, margin: float) -> Plate:
    design, sizes = point.stage("design"), build.Build()
    if guide := _guide(point):
        sizes = plates_apart(guide) | _ends(point) | _beam(point)
        sizes |= _radome(point, guide) | build.frequency(point)
    outline = disc(design.diameter + 2 * margin)
    ends = point.parameter("slot_ends") if "slot_ends" in point.model.parameters else "square"
    ends = getattr(design, "slot_ends", ends)  # a drawing's own
    return slotted_plate(outline, design.slots, ends, "feed at the origin", sizes)


def section(point: Point) -> Section | None:
    if not (guide := _guide(point)):
        return None
    feeder, parts = _feeder(point).like(guide), slotted_guide(guide, _radome_layers(point))
    if inward := _is_inward(point):
        parts.append(Part("divider", feeder.bend.divider if feeder.bend else None))
        ideal = Part("lower guide, which is ideal", None, 1)
        parts.append(Part.of("lower guide", *feeder.lower.layers) if feeder.lower else ideal)
    diameter, rim = point.stage("design").diameter, point.parameter("rim")
    ends = Radial(diameter, "bend" if inward else rim, feeder.probe, feeder.bend)
    return Section((*parts, Part(BOTTOM)), guide.metal, ends)


def _guide(point: Point) -> RadialGuide | None:
    """As drawn, with its losses. A user's model may lack the stages, or the parameters too."""
    if not point.model.parameters.keys() >= {*GUIDE, "rim", "polarization"}:
        return None
    if point.model.stages.keys() >= {"drawn_guide", "losses"}:
        return point.stage("drawn_guide").with_losses(point.stage("losses"))
    return RadialGuide(*map(point.parameter, GUIDE))


def _feeder(point: Point) -> Feeder:
    return point.stage("feeder") if "feeder" in point.model.stages else IDEAL


def _radome_layers(point: Point) -> Stack:
    covered = "radome_layers" in point.model.stages and point.stage("radome")
    return point.stage("radome_layers") if covered else ()


def _is_inward(point: Point) -> bool:
    given = "feed" in point.model.parameters and point.parameter("feed") == "edge"
    return given or getattr(point.stage("design"), "feed", "centre") == "edge"


def _ends(point: Point) -> build.Build:
    """Where the wave enters the slotted guide, and what ends it."""
    design, feeder = point.stage("design"), _feeder(point)
    at = f"at a diameter of {build.size(design.diameter)}"
    probe = "a coaxial probe" if feeder.probe else "a matched probe"
    if not _is_inward(point):
        end = "a conducting wall" if point.parameter("rim") == "reflecting" else "an absorber"
        centre = probe + ", which is not designed here" * (not feeder.probe)
        return {"rim": f"{end} {at}", "centre": centre}
    clear = build.size(round(2 * float(design.slots.inner_radii().min()), 4))
    bend = "a bend" if feeder.bend else "a matched bend"
    return {
        "rim": f"{bend} {at}, from a lower guide with {probe} at its centre",
        **({"bend": _bend(feeder.bend, design.diameter)} if feeder.bend else {}),
        "centre": f"an absorber, within a diameter of {clear}",
    }


def _bend(bend: Bend, diameter: float) -> str:
    wall, step = build.size(diameter + 2 * bend.gap), build.size(bend.step)
    return (
        f"the divider ends at that diameter, {build.size(bend.gap)} short of a wall that is {wall} "
        "across inside. The ring between them is filled as the lower guide is"
    ) + f", and has a metal step {step} square in each of the wall's two corners" * bool(bend.step)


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


def _radome(point: Point, guide: RadialGuide) -> build.Build:
    if not (layers := _radome_layers(point)):
        return {}
    gap, slab = layers
    sheet = f"{build.size(slab.thickness)} of {build.material(slab.permittivity)}"
    if (reflection := point.parameter("radome_reflection")) is not None:
        sheet = f"a thin sheet that reflects {-reflection:.3g} dB, analysed as {sheet}"
    spacing = build.size(total_thickness((*guide.cover, gap)))
    return {"radome": f"{sheet}, with its near face {spacing} above the plate"}


def radiation(point: Point, frequency: float) -> Radiation:
    response = point.stage("antenna").solve(frequency)
    pattern, s11, excitations = response.pattern, response.s11, response.beam_shares()
    return Radiation(
        frequency, pattern, response.powers.radiated, excitations, s11, pattern.sidelobe_level
    )


FAMILY = Family("design", plate, radiation, coax=True)
