"""The radial line, and the periodic cell that stands for a small part of it."""

from dataclasses import dataclass

import numpy as np

from slotcore.antennas.filled_guide import FilledGuide
from slotcore.constants import LIGHT_SPEED, wavenumber
from slotcore.errors import refuse
from slotcore.regions.plates import Plates
from slotcore.shapes.basis import SlotModel
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import Straight
from slotcore.shapes.straight_slot import Ends

CONVERGED_FUNCTIONS = 5  # resonance is then within 0.15 % of finite elements
CUTOFF_MARGIN = 0.98  # closer to a cut-off, the higher mode reaches across many rows


@dataclass(frozen=True)
class RadialGuide(FilledGuide):
    """Two parallel plates and the dielectric between them; the upper one has the slots."""

    height: float
    permittivity: float
    wall_thickness: float = 0.0
    loss_tangent: float = 0.0

    def wavenumber(self, frequency: float) -> complex:
        """Wavenumber of the TEM wave without slots; its imaginary part is minus the loss."""
        return complex(wavenumber(frequency) * np.sqrt(self.lossy_permittivity))

    def region(self, frequency: float) -> Plates:
        return Plates(frequency, self.lossy_permittivity, self.height)

    def shape(self, slots: Slots, model: SlotModel, ends: Ends, frequency: float) -> Straight:
        """Slots in the upper plate."""
        if model == "sinusoid":
            return Straight(slots, ends, self.wall_thickness, 1, wavenumber(frequency))
        return Straight(slots, ends, self.wall_thickness, CONVERGED_FUNCTIONS)

    def wavelength(self, frequency: float) -> float:
        """Wavelength of the TEM wave without slots."""
        return 2 * np.pi / self.wavenumber(frequency).real

    @property
    def cutoff(self) -> float:
        """Frequency above which a second mode travels between the plates."""
        return float(LIGHT_SPEED / (2 * self.height * np.sqrt(self.permittivity)))

    def higher_modes(self, frequency: float) -> str:
        """Why the TEM wave is not alone at this frequency; empty if it is."""
        if frequency <= CUTOFF_MARGIN * self.cutoff:
            return ""
        return (
            f"the guide carries higher modes: at {frequency / 1e9:.4g} GHz its height must be "
            f"under {CUTOFF_MARGIN * self.wavelength(frequency) / 2e-3:.3g} mm"
        )


@dataclass(frozen=True)
class Cell:
    """One period of an endless row of slot sets. The wave travels along x; the row repeats in y."""

    guide: RadialGuide
    period: float
    slot_model: SlotModel = "converged"
    slot_ends: Ends = "square"

    @property
    def cutoff(self) -> float:
        """Lowest frequency at which a higher mode travels, across the height or along the row."""
        along_row = LIGHT_SPEED / (self.period * np.sqrt(self.guide.permittivity))
        return min(self.guide.cutoff, float(along_row))

    def higher_modes(self, frequency: float) -> list[str]:
        """Why the TEM wave is not alone, across the height and along the row."""
        widest = CUTOFF_MARGIN * LIGHT_SPEED / (frequency * np.sqrt(self.guide.permittivity))
        along_row = ""
        if self.period > widest:
            along_row = (
                f"the rows carry higher modes: at {frequency / 1e9:.4g} GHz the angular spacing "
                f"must be under {widest * 1e3:.3g} mm"
            )
        return [self.guide.higher_modes(frequency), along_row]

    def require_single_mode(self, frequency: float) -> None:
        """Refuse a frequency at which the TEM wave is not alone."""
        refuse(*self.higher_modes(frequency))
