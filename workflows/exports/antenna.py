"""One antenna of any family, as the file writers see it.

The plate lies in z = 0 and radiates towards +z. Lengths are in metres.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.radiation.pattern import Pattern
from workflows.engine.point import Point
from workflows.exports.boards import Board
from workflows.exports.shapes import Contour
from workflows.study.study import Study

SlotTable = dict[str, Iterable[float | str]]  # columns by heading
BOTTOM_SLOTS = "BOTTOM_SLOTS_FROM_ABOVE"  # among those `beneath`, the ones that radiate


@dataclass(frozen=True)
class Plate:
    """The metal as drawn, without the as-built errors."""

    outline: Contour
    slots: list[Contour]
    table: SlotTable  # the family's slot table; headings carry the units
    frame: str  # in words: where the feed lies
    beneath: dict[str, list[Contour]] = field(default_factory=dict)  # slots of lower plates
    build: dict[str, str] = field(default_factory=dict)  # what else a workshop needs, by label
    notes: tuple[str, ...] = ()  # what the design misses
    boards: list[Board] = field(default_factory=list)  # from the top down, if vias are the walls
    broad_wall: Contour | None = None  # the outline of one, if the plate is a narrow wall

    @property
    def bottom(self) -> list[Contour]:
        """The slots of a second radiating wall, as seen from above."""
        return self.beneath.get(BOTTOM_SLOTS, [])

    @property
    def build_lines(self) -> list[str]:
        return [
            f"Seen from the radiating side: {self.frame}.",
            *(f"{label.capitalize()}: {text}." for label, text in self.build.items()),
        ]

    @property
    def note_lines(self) -> list[str]:
        return [f"Note: {note}." for note in self.notes]

    @property
    def remarks(self) -> list[str]:
        """All that goes with the drawing, a line each."""
        return [*self.build_lines, *self.note_lines]


@dataclass(frozen=True)
class Radiation:
    """The antenna, as built, at one frequency."""

    frequency: float
    pattern: Pattern
    radiated: float  # fraction of the incident power
    excitations: ComplexArray  # [slot], the co-polar field along the beam; any `bottom` ones last
    s11: complex
    sidelobe_level: Callable[[], float]  # [dB], as the family's model defines it
    scattering: ComplexArray | None = None  # [port, port], if there may be several ports
    fan: bool = False  # the beam is a cone about the x axis

    def gain(self) -> float:
        """Co-polar realised gain along the design beam, as a ratio."""
        return self.radiated * self.pattern.directivity()

    def field(self, u: FloatArray, v: FloatArray) -> ComplexArray:
        """Ludwig-3 field [horizontal and vertical, ...], scaled so that |E|² is realised gain."""
        return np.sqrt(self.radiated) * self.pattern.fast_field(u, v)

    def on_sphere(self, theta: FloatArray, phi: FloatArray) -> ComplexArray:
        """`field` towards any angles [degrees], behind the plate too."""
        field = self.pattern.on_sphere(np.radians(theta), np.radians(phi))
        return np.sqrt(self.radiated) * field + 0.0

    @property
    def extent(self) -> float:
        """Diameter, in wavelengths, of the circle about the origin that holds the slots."""
        return 2 * float(np.hypot(self.pattern.dipoles.x, self.pattern.dipoles.y).max())


@dataclass(frozen=True)
class Family:
    """How to read one family's models. Each adapter in `families` defines one, as `FAMILY`."""

    plate_stage: str  # the plate varies with the parameters upstream of this stage
    plate: Callable[[Point, float], Plate]  # with a margin of metal added round the outline
    radiation: Callable[[Point, float], Radiation] | None = None  # at a frequency
    symmetric: Callable[[Study], bool] | None = None  # whether a two-port's S22 is its S11
    ports: Callable[[Point], int] | None = None  # their count, if it varies with the design
    span: Callable[[Point], float] | None = None  # [Hz] to plot each way, if the store has no sweep
    coax: bool = False  # whether Touchstone files refer to the line of a real `probe`
