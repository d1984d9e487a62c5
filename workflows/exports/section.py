"""What lies above and below the slots: the stack-up, the feed, and the holes that it needs."""

import math
from dataclasses import dataclass
from typing import Literal

from slotcore.antennas.bend import Bend
from slotcore.antennas.filled_guide import FilledGuide
from slotcore.antennas.probe import Probe
from slotcore.materials import PERFECT, Layer, Metal, Stack
from workflows.catalogue.tables.drawing.recorded import HOLES
from workflows.exports.build import Build, material, size

SLOTTED, BOTTOM = "slotted plate", "bottom plate"
TOUCHING = 1e-9  # m


@dataclass(frozen=True)
class Part:
    """One layer of the stack-up."""

    name: str
    thickness: float | None = None  # None where the model leaves it free
    permittivity: complex | None = None  # None for metal

    @classmethod
    def of(cls, name: str, layer: Layer) -> "Part":
        return cls(name, layer.thickness, layer.permittivity)

    @property
    def is_metal(self) -> bool:
        return self.permittivity is None

    def __str__(self) -> str:
        words = [self.name, *([] if self.thickness is None else [size(self.thickness)])]
        if self.permittivity is not None and self.thickness is not None:
            words.append(material(self.permittivity))
        return ", ".join(words)


@dataclass(frozen=True)
class Hole:
    """On the axis, in a `part` of `HOLES`. None is in the slotted plate."""

    part: str
    diameter: float
    reach: str  # in words

    def __str__(self) -> str:
        return f"{size(self.diameter)} across at the origin, {self.reach}"


@dataclass(frozen=True)
class Radial:
    """A radial line's centre and rim. A probe or a bend that is None is ideal."""

    diameter: float
    rim: Literal["absorbing", "reflecting", "bend"]
    probe: Probe | None = None
    bend: Bend | None = None


@dataclass(frozen=True)
class Section:
    """As drawn, with its materials' losses but none of the as-built errors."""

    parts: tuple[Part, ...]  # from the radiating side, down to the bottom plate
    metal: Metal = PERFECT
    radial: Radial | None = None

    @property
    def overhang(self) -> float:
        """How far the outer plates must reach beyond the guide."""
        return self.radial.bend.gap if self.radial and self.radial.bend else 0.0

    @property
    def fed(self) -> list[Part]:
        """The layers of the lowest guide, from the bottom plate up."""
        upwards = self.parts[-2::-1]
        return list(upwards[: [part.is_metal for part in upwards].index(True)])

    @property
    def holes(self) -> list[Hole]:
        if not self.radial or not (probe := self.radial.probe):
            return []
        holes = [Hole(BOTTOM, probe.coax.outer, "through the bottom plate alone")]
        floor, top, solid = 0.0, probe.height - probe.disc_thickness, []
        for part in self.fed:
            if floor < top - TOUCHING and part.permittivity != 1:
                solid.append(part.name)
            floor += part.thickness or 0
        if solid:
            reach = f"in the {' and the '.join(solid)}, up to {size(top)} above the bottom plate"
            holes.append(Hole("filling", probe.coax.inner, reach))
        return holes

    @property
    def remarks(self) -> Build:
        listed = "; ".join(f"({number}) {part}" for number, part in enumerate(self.parts, 1))
        found = {"stack-up": f"from the radiating side, {listed}"}
        if math.isfinite(self.metal.conductivity):
            rough = self.metal.roughness
            finish = f"an rms roughness of {rough * 1e6:g} um" if rough else "taken as smooth"
            found["metal"] = f"conductivity {self.metal.conductivity / 1e6:g} MS/m, {finish}"
        if self.radial and self.radial.probe:
            found |= self._probe(self.radial.probe)
            holes = "; ".join(f"{hole} (DXF layer {HOLES[hole.part]})" for hole in self.holes)
            found["holes"] = f"{holes}. The slotted plate has none"
        return found

    def _probe(self, probe: Probe) -> Build:
        coax, room = probe.coax, sum(part.thickness or 0 for part in self.fed) - probe.height
        text = f"a pin {size(coax.inner)} across"
        if probe.disc_diameter:
            disc = f"{size(probe.disc_diameter)} across and {size(probe.disc_thickness)} thick"
            text += f", under a disc {disc}"
        text += f"; its top is {size(probe.height)} above the bottom plate's inner face"
        text += ", and is joined to the plate above" * (room < TOUCHING)
        if any(part.permittivity != 1 for part in self.fed):
            text += ". No air is left between it and a dielectric"
        return {
            "probe": text,
            "coaxial line": (
                f"{size(coax.outer)} across, {material(coax.permittivity)}, "
                f"{coax.impedance:.1f} ohm; it ends flush with that face"
            ),
        }


def slotted(guide: FilledGuide, radome: Stack = ()) -> list[Part]:
    """From the radiating side down to the slotted plate. A `radome` is its gap and its sheet."""
    above = [Part.of("cover", layer) for layer in guide.cover]
    above += [Part.of(*each) for each in zip(("gap", "radome"), radome, strict=False)]
    return [*(part for part in above[::-1] if part.thickness), Part(SLOTTED, guide.wall_thickness)]


def rectangular(guide: FilledGuide, depth: float, *lower: Part) -> Section:
    """A guide that is `depth` deep behind its slots, over any `lower` parts."""
    filling = Part("filling", depth, guide.lossy_permittivity)
    return Section((*slotted(guide), filling, *lower, Part("back wall")), guide.metal)
