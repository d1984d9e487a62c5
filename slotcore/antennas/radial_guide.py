"""The radial line, and the periodic cell that stands for a small part of it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from slotcore.antennas.filled_guide import FilledGuide
from slotcore.constants import LIGHT_SPEED, wavenumber
from slotcore.errors import Infeasible, refuse
from slotcore.materials import PERFECT, Layer, Losses, Metal, Stack, lossless, stack
from slotcore.radiation.cover import Cover
from slotcore.regions.layered import LayeredPlates
from slotcore.regions.plates import Plates
from slotcore.regions.stack_modes import lowest_wave, second_cutoff
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import Straight
from slotcore.shapes.straight_slot import Ends

CONVERGED_FUNCTIONS = 5  # resonance is then within 0.15 % of finite elements
CUTOFF_MARGIN = 0.98  # closer to a cut-off, the higher mode reaches across many rows


@dataclass(frozen=True)
class RadialGuide(FilledGuide):
    """Two parallel plates and the dielectric between them; the upper one has the slots.

    A `sheet` lies under the slots and within the height. The filling has the rest.
    """

    height: float
    permittivity: float
    wall_thickness: float = 0.0
    loss_tangent: float = 0.0
    sheet: Layer | None = None
    cover: Stack = ()
    metal: Metal = PERFECT

    def __post_init__(self) -> None:
        if self.sheet and self.sheet.thickness > self.height * (1 + 1e-9):
            raise Infeasible("the sheet is thicker than guide_height, which includes it")

    @cached_property
    def layers(self) -> Stack:
        if not self.sheet:
            return super().layers
        rest = round(self.height - self.sheet.thickness, 12)
        return stack(self.sheet, Layer(rest, self.lossy_permittivity))

    def with_losses(self, losses: Losses) -> Self:
        sheet = self.sheet and self.sheet.lossy(losses.sheet)
        return replace(super().with_losses(losses), sheet=sheet)

    def region(self, frequency: float) -> Plates:
        self.require_metal(frequency)
        return self._plates(frequency)

    def _plates(self, frequency: float) -> Plates:
        if len(self.layers) > 1:
            return LayeredPlates(frequency, self.layers, self.metal)
        return Plates(frequency, self.layers[0].permittivity, self.height, self.metal)

    def wavenumber(self, frequency: float) -> complex:
        """Of the guide's wave without slots; its imaginary part is minus the loss."""
        return complex(self._plates(frequency).wavenumber)

    def index(self, frequency: float) -> float:
        """Its effective refractive index without loss."""
        if len(self.layers) == 1:
            return math.sqrt(self.layers[0].permittivity.real)
        return lowest_wave(lossless(self.layers), frequency).wavenumber.real / wavenumber(frequency)

    def shape(self, slots: Slots, model: SlotModel, ends: Ends, frequency: float) -> Straight:
        """Slots in the upper plate."""
        if model == "sinusoid":
            return Straight(slots, ends, self.wall_thickness, 1, wavenumber(frequency))
        return Straight(slots, ends, self.wall_thickness, CONVERGED_FUNCTIONS)

    def wavelength(self, frequency: float) -> float:
        """Of the guide's wave without slots."""
        return 2 * np.pi / self.wavenumber(frequency).real

    @property
    def cutoff(self) -> float:
        """Frequency above which a second mode travels between the plates."""
        if len(self.layers) > 1:
            return second_cutoff(lossless(self.layers))
        return LIGHT_SPEED / (2 * self.height * self.index(1))

    def higher_modes(self, frequency: float, name: str = "guide") -> str:
        """Why the guide's wave is not alone at this frequency; empty if it is."""
        if frequency <= (highest := CUTOFF_MARGIN * self.cutoff):
            return ""
        sheet = ", with its sheet in proportion" if len(self.layers) > 1 else ""
        return (
            f"the {name} carries higher modes: at {frequency / 1e9:.4g} GHz its height must be "
            f"under {self.height * highest / frequency * 1e3:.3g} mm{sheet}"
        )


@dataclass(frozen=True)
class Cell:
    """One period of an endless row of slot sets. The wave travels along x; the row repeats in y."""

    guide: RadialGuide
    period: float
    slot_model: SlotModel = "converged"
    slot_ends: Ends = "square"

    @cached_property
    def cutoff(self) -> float:
        """Lowest frequency at which a higher mode travels, across the height or along the row."""
        along_row = LIGHT_SPEED / self.period
        for _ in range(4):
            along_row = LIGHT_SPEED / (
                self.period * self._slowest(min(along_row, self.guide.cutoff))
            )
        return min(self.guide.cutoff, along_row)

    def _slowest(self, frequency: float) -> float:
        """The greatest index of a wave in the guide, or in a cover that lies on it."""
        cover = Cover.of(self.guide.cover[:1], frequency)
        waves = cover.surface_waves if cover else []
        return max([self.guide.index(frequency), *(wave.slowness for wave in waves)])

    def higher_modes(self, frequency: float) -> list[str]:
        """Why the guide's wave is not alone, across the height and along the row."""
        widest = CUTOFF_MARGIN * LIGHT_SPEED / (frequency * self._slowest(frequency))
        along_row = ""
        if self.period > widest:
            along_row = (
                f"the rows carry higher modes: at {frequency / 1e9:.4g} GHz the angular spacing "
                f"must be under {widest * 1e3:.3g} mm"
            )
        return [self.guide.higher_modes(frequency), along_row]

    def require_single_mode(self, frequency: float) -> None:
        """Refuse a frequency at which the guide's wave is not alone."""
        refuse(*self.higher_modes(frequency))
