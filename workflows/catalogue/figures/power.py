"""An antenna's response at one frequency: where its input goes, and how much reaches the beam."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from slotcore.antennas.response import Antenna, Response
from slotcore.constants import decibels
from workflows.catalogue import common, materials
from workflows.catalogue.common import Results, real, with_usual
from workflows.catalogue.costs import Estimator, declared
from workflows.model.declare import Check, Output, Stage

MOST_SURFACE_WAVE = 0.05
EFFICIENCY = real("efficiency", "", "Gain over that of a uniform aperture of the same area")
POWER = [
    real("gain", "dBi", "Co-polar realised gain along the design beam", better="higher"),
    real("directivity", "dBi", "Co-polar directivity along the design beam"),
    EFFICIENCY,
    materials.BUDGET[0],
    real("termination_loss", "", "Power that passes all the slots, and does not return"),
    real("reflection_loss", "", "Power sent back and lost to the feed side"),
    *materials.BUDGET[1:],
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
        "termination_loss": response.powers.termination,
        "reflection_loss": response.powers.reflected,
        **materials.budget(response.powers),
        "axial_ratio": response.pattern.axial_ratio(),
        "s11": response.s11,
    }


def aperture_power(response: Response, aperture_diameter: float) -> Results:
    return power(response) | {"efficiency": response.efficiency(aperture_diameter)}


def surface_wave(response: Response) -> str | None:
    if (share := response.powers.surface_wave) < MOST_SURFACE_WAVE:
        return None
    return (
        f"{share:.0%} of the power runs along the cover or radome. It counts as lost, but a real "
        "plate's edge radiates it and spoils the pattern. Make that layer thinner or less dense"
    )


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
        Check(surface_wave, seconds=1e-6),
    ]
