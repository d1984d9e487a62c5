"""What the planar array's stages return."""

from dataclasses import replace

from workflows.catalogue import common
from workflows.catalogue.common import real
from workflows.catalogue.waveguide import figures
from workflows.catalogue.waveguide.parameters import RADIATED
from workflows.model.declare import Dimension, Output

SLOT = Dimension("slot", meaning="Radiating slot, row by row from -y, and from -x in each row")
GUIDE = Dimension("guide", meaning="Radiating guide, in the order of its slots")
PORT = Dimension("port", meaning="Subarray, row by row from -y")
SOURCE = Dimension("source_port", meaning="The port that is driven")
COSINES = tuple(i / 100 for i in range(-100, 101))
U = Dimension("u", "", "Direction cosine along the guides", values=COSINES)
V = Dimension("v", "", "Direction cosine across the guides", values=COSINES)


def _complex(name: str, unit: str, meaning: str, *dims: Dimension, usual: bool = False) -> Output:
    return Output(name, unit, meaning, kind=complex, dims=dims, usual=usual)


PLATE = [
    Output("slot_count", "", "Number of radiating slots", kind=int),
    real("slot_offsets", "m", "From the guide's centre line, towards +y", dims=(SLOT,)),
    real("slot_lengths", "m", "From tip to tip, as drawn", dims=(SLOT,)),
    real("slot_x", "m", "Of each slot's centre", dims=(SLOT,), usual=False),
    real("slot_y", "m", "Of each slot's centre", dims=(SLOT,), usual=False),
    real(
        "coupling_angles",
        "degree",
        "Tilt of each guide's coupling slot from +y towards -x",
        dims=(GUIDE,),
        usual=False,
    ),
    real(
        "coupling_lengths", "m", "Length of each guide's coupling slot", dims=(GUIDE,), usual=False
    ),
    _complex("port_drive", "", "Incident waves that give the beam, for 1 W in all", PORT),
]
REPORT = [
    Output("converged", "", "Whether the design's iteration settled", kind=bool),
    Output(
        "design_iterations",
        "",
        "Full-wave solves, or updates of the mutual coupling",
        kind=int,
        usual=False,
    ),
    real(
        "excitation_error",
        "",
        "Greatest error in a slot's excitation, over the largest; NaN for a table",
    ),
    Output("unrealised_slots", "", "Slots that miss their excitation", kind=str, usual=False),
    _complex("slot_excitations", "", "Moments designed for, over the largest", SLOT),
]
WANTED = [
    real("wanted_ripple", "dB", "Ripple of the excitation itself, with no offsets", usual=False),
    real(
        "wanted_sidelobe_level",
        "dB",
        "Sidelobe level of the excitation itself, with no offsets",
        usual=False,
    ),
]
MATCH = [
    replace(
        figures.MATCH[0], meaning="Span in which every port's active reflection is below -10 dB"
    ),
    *figures.MATCH[1:],
]
POWER = [
    replace(
        common.GAIN, meaning="Co-polar realised gain at broadside, or amid a mask that excludes it"
    ),
    replace(common.DIRECTIVITY, meaning="Co-polar directivity in the same direction"),
    replace(
        common.S11,
        meaning="Reflection coefficient; with several ports, at an ideal divider's input",
    ),
    _complex(
        "port_s11", "", "Active reflection coefficient, with all ports driven", PORT, usual=True
    ),
    _complex("port_impedance", "", "Active input impedance, over the guide's", PORT),
    _complex("s_matrix", "", "S-parameters between the ports", PORT, SOURCE),
    RADIATED,
    _complex("slot_voltages", "V", "Across each slot's centre, rms, for 1 W incident", SLOT),
]
LOBES = [
    replace(
        common.SIDELOBE_LEVEL,
        meaning="Highest co-polar sidelobe; with a mask, beyond its transition",
    ),
    replace(common.BEAMWIDTH, meaning="Half-power beamwidth, the mean of that along u and along v"),
    real("ripple", "dB", "Ripple each way in the mask's shaped region; NaN with no mask"),
    real(
        "mask_margin",
        "dB",
        "To the mask's nearest limit; negative if one is broken",
        better="higher",
        usual=False,
    ),
    real(
        "maximum_gain",
        "dBi",
        "Co-polar realised gain of the highest lobe",
        better="higher",
        usual=False,
    ),
]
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
