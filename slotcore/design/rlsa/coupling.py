"""α, ζ and radiation phase of a circular pair against slot length, with row-to-row coupling."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.interpolate import PchipInterpolator

from slotcore.antennas.periodic_cell import MAX_WIDTH_RATIO
from slotcore.antennas.radial_guide import Cell
from slotcore.constants import LIGHT_SPEED, FloatArray
from slotcore.design.rlsa.equivalent import (
    WaveFactors,
    coupled_row_factors,
    fitted_decay,
    one_row_factors,
)
from slotcore.design.rlsa.sets import circular_pair
from slotcore.errors import Infeasible
from slotcore.shapes.clearance import periodic_gap

RowModel = Literal["coupled", "isolated"]
LEAST_GAP = 0.1  # of the slot width; closer slots count as touching
LEAST_DECAY = 0.004  # nepers a row that a fit over nine rows can resolve
MAX_DECAY = 1.0  # nepers a row; beyond it no wave travels


@dataclass(frozen=True)
class CouplingCurve:
    """A circular pair's factors at the design frequency, from short slots up to its strongest."""

    cell: Cell
    slot_width: float
    frequency: float
    length: FloatArray
    coupling: FloatArray  # α in an evenly lit aperture
    decay: FloatArray  # α fitted to like rows
    spacing: FloatArray  # S_ρ = ζ λ0
    phase: FloatArray  # of the radiation, against the mean of the waves into and out of the row
    pair_spacing: Chebyshev  # a polynomial in length, so that tables over length stay smooth
    limit: str  # what ends the curve

    def length_for(self, coupling: FloatArray) -> FloatArray:
        """Slot lengths for these α; weaker ones than the shortest slot gives get that slot."""
        return self._invert(self.length, self.coupling, np.maximum(coupling, self.coupling[0]))

    def length_for_decay(self, coupling: float) -> float:
        """The length of like slots whose amplitudes decay from row to row at this α."""
        self.require_reachable(coupling)
        usable = np.flatnonzero(self.decay > LEAST_DECAY / self.spacing)
        rising = np.cumprod(np.diff(self.decay[usable], prepend=0) > 0).astype(bool)
        length, decay = self.length[usable[rising]], self.decay[usable[rising]]
        if len(decay) < 2 or coupling < decay[0]:  # too weak to fit, and the same by any measure
            return float(self.length_for(np.array(coupling)))
        return float(self._invert(length, decay, np.array(coupling)))

    def require_reachable(self, coupling: float) -> None:
        """Refuse an α that even the shortest slots exceed."""
        if coupling < self.coupling[0]:
            raise Infeasible(
                "the coupling is out of reach: "
                f"slots this wide give at least {self.coupling[0]:.3g} /m"
            )

    def _invert(self, length: FloatArray, coupling: FloatArray, wanted: FloatArray) -> FloatArray:
        if np.max(wanted) > coupling[-1]:
            raise Infeasible(
                f"the coupling is out of reach: {self.limit} beyond {coupling[-1]:.3g} /m"
            )
        return PchipInterpolator(np.log(coupling), length)(np.log(wanted))

    def coupling_at(self, length: float) -> float:
        """The α for which `length_for` gives this length."""
        lengths = PchipInterpolator(np.log(self.coupling), self.length)
        inside = np.clip(length, self.length[0] * (1 + 1e-12), self.length[-1] * (1 - 1e-12))
        return float(np.exp(lengths.solve(inside, extrapolate=False)[0]))

    def spacing_at(self, length: FloatArray) -> FloatArray:
        return PchipInterpolator(self.length, self.spacing)(length)

    def phase_at(self, length: FloatArray) -> FloatArray:
        return PchipInterpolator(self.length, self.phase)(length)


def coupling_curve(
    cell: Cell, slot_width: float, frequency: float, rows: RowModel = "coupled"
) -> CouplingCurve:
    """Lengthen a pair until it nears resonance or its slots touch."""
    cell.require_single_mode(frequency)
    wavelength, guided = LIGHT_SPEED / frequency, cell.guide.wavelength(frequency)
    half_wave = cell.guide.slot_wavelength(frequency) / 2
    length = max(0.25 * half_wave, slot_width / MAX_WIDTH_RATIO)
    offset, strongest, points = guided / 4, 0.0, []
    limit = "the slots resonate"
    while True:
        try:
            offset, factors = _matched_pair(cell, length, slot_width, offset, frequency, rows)
        except Infeasible as reason:
            limit = str(reason).partition(":")[0]
            break
        spacing = factors.slow_wave * wavelength
        if not strongest < factors.coupling < MAX_DECAY / spacing:
            break
        strongest = factors.coupling
        phase = factors.radiation_phase + np.pi * (1 - spacing / guided)
        slots = circular_pair(length, slot_width, offset, cell.period)
        decay = (
            fitted_decay(cell, slots, frequency, spacing).real if rows == "coupled" else strongest
        )
        points.append((length, strongest, decay, spacing, phase, offset))
        length += half_wave * np.clip(0.005 / np.sqrt(strongest * spacing), 0.01, 0.06)
    if len(points) < 4:
        raise Infeasible(f"{limit} before they couple: narrow them or widen the angular spacing")
    lengths, coupling, decays, spacings, phases, offsets = np.array(points).T
    return CouplingCurve(
        cell=cell,
        slot_width=slot_width,
        frequency=frequency,
        length=lengths,
        coupling=coupling,
        decay=decays,
        spacing=spacings,
        phase=np.unwrap(phases),
        pair_spacing=Chebyshev.fit(lengths, offsets, 3),
        limit=limit,
    )


def _matched_pair(
    cell: Cell, length: float, width: float, guess: float, frequency: float, rows: RowModel
) -> tuple[float, WaveFactors]:
    """The spacing within a pair at which it reflects least, which also makes it purely circular.

    It is close to a quarter of the wavelength in the dielectric. The paper takes a quarter of S_ρ,
    about 6 % less; the rows' reflections then add up to nearly a tenth of the power.
    """
    solve = coupled_row_factors if rows == "coupled" else one_row_factors

    def factors(spacing: float) -> WaveFactors:
        slots = circular_pair(length, width, spacing, cell.period)
        if periodic_gap(slots, cell.period) < LEAST_GAP * width:
            raise Infeasible("slots overlap")
        return solve(cell, slots, frequency)

    quarter = cell.guide.wavelength(frequency) / 4
    step = 0.01 * quarter
    here, there = factors(guess).reflection, factors(guess + step).reflection
    best = float(np.clip(guess - step * (here / (there - here)).real, 0.7 * quarter, 1.3 * quarter))
    return best, factors(best)
