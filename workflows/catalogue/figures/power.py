"""An antenna's response at one frequency: where its input goes, and how much reaches the beam."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from slotcore.antennas.response import Antenna, Response
from slotcore.constants import decibels
from workflows.catalogue import common
from workflows.catalogue.common import Results, real, with_usual
from workflows.catalogue.costs import Estimator, declared
from workflows.model.declare import Output, Stage

EFFICIENCY = real("efficiency", "", "Gain over that of a uniform aperture of the same area")
POWER = [
    real("gain", "dBi", "Co-polar realised gain along the design beam", better="higher"),
    real("directivity", "dBi", "Co-polar directivity along the design beam"),
    EFFICIENCY,
    common.RADIATED,
    real("termination_loss", "", "Power that passes all the slots, and does not return"),
    real("reflection_loss", "", "Power sent back and lost to the feed side"),
    common.DIELECTRIC_LOSS,
    real("axial_ratio", "dB", "Axial ratio along the design beam"),
    replace(
        common.S11,
        meaning="Reflection coefficient; with several ports, at an ideal divider's input",
    ),
]
Reader = Callable[[Response], Results] | Callable[[Response, float], Results]


def response(antenna: Antenna, frequency: float) -> Response:
    return antenna.solve(frequency)


def power(response: Response) -> Results:
    return {
        "gain": decibels(response.gain()),
        "directivity": decibels(response.pattern.directivity()),
        "radiated_fraction": response.powers.radiated,
        "termination_loss": response.powers.termination,
        "reflection_loss": response.powers.reflected,
        "dielectric_loss": response.powers.dielectric,
        "axial_ratio": response.pattern.axial_ratio(),
        "s11": response.s11,
    }


def aperture_power(response: Response, aperture_diameter: float) -> Results:
    return power(response) | {"efficiency": response.efficiency(aperture_diameter)}


def stages(
    estimator: Estimator,
    usual: Collection[str],
    read: Reader = aperture_power,
    outputs: Sequence[Output] = POWER,
) -> list[Stage]:
    """A family that reads more from its response passes its own `read`, and all its `outputs`."""
    return [
        Stage(response, **declared(estimator, lambda c: c.solve)),
        Stage(
            read,
            with_usual(outputs, usual),
            name="power",
            seconds=estimator(lambda c: c.power),
        ),
    ]
