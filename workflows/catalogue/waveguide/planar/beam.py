"""A planar array's beam, against its mask and against the pattern that was wanted."""

import numpy as np

from slotcore.antennas.response import Response
from slotcore.constants import FloatArray, decibels
from slotcore.radiation import mask
from slotcore.radiation.mask import Mask
from workflows.catalogue import costs
from workflows.catalogue.common import Results, explained, merged, real
from workflows.catalogue.figures.pattern import LOBES, lobes
from workflows.catalogue.figures.shape import MASKED, MaskedBeam, figures
from workflows.catalogue.waveguide.planar.plate import Aim, PlanarDesign
from workflows.model.declare import Dimension, Stage

NO_DESIGN = "a slot table has no wanted excitation"
COSINES = tuple(i / 100 for i in range(-100, 101))
U = Dimension("u", "", "Direction cosine along the guides", values=COSINES)
V = Dimension("v", "", "Direction cosine across the guides", values=COSINES)


def wanted(aim: Aim | None, beam_mask: Mask | None, design_frequency: float) -> Results:
    fit = mask.fit(aim.pattern(design_frequency), beam_mask) if aim else mask.Fit(*[np.nan] * 3)
    values = {"wanted_ripple": fit.ripple, "wanted_sidelobe_level": fit.sidelobe_level}
    if aim is None:
        return explained(values, NO_DESIGN)
    return explained(values, "there are no sidelobes", wanted_ripple="there is no mask")


def beam(response: Response, beam_mask: Mask | None) -> MaskedBeam:
    return MaskedBeam(response.pattern, beam_mask)


def shape(response: Response, beam: MaskedBeam) -> Results:
    return merged(lobes(beam), figures(response, beam))


def departure(design: PlanarDesign, response: Response, beam_mask: Mask | None) -> Results:
    error = np.nan
    if design.aim:
        error = mask.pattern_error(
            response.pattern, design.aim.pattern(design.frequency), beam_mask
        )
    return explained({"pattern_error": error}, pattern_error=NO_DESIGN)


def uv_map(response: Response) -> dict[str, FloatArray]:
    line, pattern = np.array(COSINES), response.pattern
    points = line[:, None] + 1j * line
    scale = decibels(4 * np.pi * response.powers.radiated / pattern.radiated_power)
    levels = mask.levels(pattern, points.ravel()).reshape(points.shape) + scale
    return {"uv_pattern": np.where(np.abs(points) <= 1, levels, np.nan)}


WANTED = [
    real("wanted_ripple", "dB", "Ripple of the excitation itself, with no offsets", usual=False),
    real(
        "wanted_sidelobe_level",
        "dB",
        "Sidelobe level of the excitation itself, with no offsets",
        usual=False,
    ),
]
SHAPE = [*LOBES, *MASKED]
ERROR = real(
    "pattern_error",
    "dB",
    "Greatest departure from the wanted pattern, in the shaped region",
    better="lower",
    usual=False,
)
MAP = real(
    "uv_pattern", "dBi", "Co-polar realised gain; NaN outside real space", dims=(U, V), usual=False
)
BEAM = Stage(beam, seconds=1e-6)
STAGES = [
    Stage(wanted, WANTED, seconds=0.05),
    Stage(departure, [ERROR], seconds=costs.planar_array(lambda c: 2 * c.lobes)),
    Stage(uv_map, [MAP], seconds=costs.planar_array(lambda c: c.lobes)),
]
