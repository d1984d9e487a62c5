"""Equivalent circuits of a row of slot sets; Takada (1991), chapters 3 and 4."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from slotcore.antennas.periodic_cell import RowMatrices, row_matrices, solve_row
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.constants import LIGHT_SPEED, ComplexArray
from slotcore.design.rlsa.rows import like_rows, solve_in_phase, solve_rows
from slotcore.design.rlsa.sets import circular_pair, linear_fields, right_hand_field
from slotcore.errors import Infeasible
from slotcore.shapes.slots import Slots

COUPLED_ROWS = 9


@dataclass(frozen=True)
class WaveFactors:
    """What a travelling-wave design needs to know of a slot set."""

    coupling: float  # α [1/m], the decay of the wave's amplitude
    slow_wave: float  # ζ, the guide wavelength over that of free space
    radiation_phase: float  # [rad], against the arriving wave; of the co-polar field
    reflection: complex


def series_impedance(s11: complex) -> complex:
    """A single slot as a series element, over the line's impedance; eq. 3-14."""
    return 2 * s11 / (1 - s11)


def row_spacing(s21: complex, guide: RadialGuide, frequency: float) -> float:
    """The spacing at which like rows are in phase; eq. 4-16 solved for S_ρ = ζ λ0."""
    return float((1 + np.angle(s21) / (2 * np.pi)) * guide.wavelength(frequency))


def quarter_wave_pair(
    cell: Cell, length: float, width: float, angle: float, frequency: float
) -> Slots:
    """The paper's circular pair, its slots a quarter of its own row spacing apart."""
    spacing = cell.guide.wavelength(frequency)
    for _ in range(3):
        slots = circular_pair(length, width, spacing / 4, cell.period, angle)
        spacing = row_spacing(
            solve_row(cell, slots, frequency).scattering[0, 1, 0], cell.guide, frequency
        )
    return circular_pair(length, width, spacing / 4, cell.period, angle)


def one_row_factors(
    cell: Cell, slots: Slots, frequency: float, azimuth: float | None = None
) -> WaveFactors:
    """The factors of a row that stands alone; §4-4. A linear set has an `azimuth`."""
    row = solve_row(cell, slots, frequency)
    s11, s21 = row.scattering[0, :, 0]
    return _factors(cell, slots, frequency, s11, s21, row.moments()[0], azimuth)


def coupled_row_factors(
    cell: Cell, slots: Slots, frequency: float, azimuth: float | None = None
) -> WaveFactors:
    """The factors of a row among nine that radiate alike, as in an evenly lit aperture.

    This is the array of §4-3 with its voltages held equal, which is smooth from the weakest slots
    to resonance where `fitted_decay` is not.
    """
    matrices = like_matrices(cell, slots, frequency)
    spacing = cell.guide.wavelength(frequency)
    for _ in range(40):
        if spacing <= np.ptp(slots.corners()[..., 0] if azimuth is None else slots.x):
            raise Infeasible("neighbouring rows of slots reach into each other")
        rows = replace(like_rows(slots, spacing, COUPLED_ROWS), by_slot=azimuth is not None)
        s11, s21, moments = solve_in_phase(cell, rows, matrices, frequency)
        previous, spacing = spacing, row_spacing(s21, cell.guide, frequency)
        if abs(spacing / previous - 1) < 1e-6:
            return _factors(cell, slots, frequency, s11, s21, moments, azimuth)
    raise Infeasible("no spacing puts the rows in phase: the slots are too near resonance")


def fitted_decay(cell: Cell, slots: Slots, frequency: float, spacing: float) -> complex:
    """The α + jβ of eq. 4-9, fitted to nine like rows along which the wave decays; §4-3.

    The ends of the array swamp an α below about 0.1 /m, and the fit fails near resonance.
    """
    rows = like_rows(slots, spacing, COUPLED_ROWS)
    moments = solve_rows(cell, rows, like_matrices(cell, slots, frequency), frequency).moments
    field = right_hand_field(moments[0], slots.angle)
    logarithm = np.log(np.abs(field)) + 1j * np.unwrap(np.angle(field))
    return complex(-np.polyfit(rows.position[0], logarithm, 1, w=np.abs(field))[0])


def like_matrices(cell: Cell, slots: Slots, frequency: float) -> RowMatrices:
    """One row's matrices, for every row of a line."""
    return RowMatrices(*(m[None, None] for m in astuple(row_matrices(cell, slots, frequency))))


def _factors(
    cell: Cell,
    slots: Slots,
    frequency: float,
    s11: complex,
    s21: complex,
    moments: ComplexArray,
    azimuth: float | None,
) -> WaveFactors:
    """α is -ln|S21| / S_ρ, of which the paper's eq. 4-14 is the first order."""
    spacing = row_spacing(s21, cell.guide, frequency)
    if azimuth is None and len(slots) > 1:
        field = complex(right_hand_field(moments, slots.angle))
    else:
        field = linear_fields(moments, slots.angle + (azimuth or 0))[0]
    return WaveFactors(
        coupling=float(-np.log(abs(s21)) / spacing),
        slow_wave=spacing * frequency / LIGHT_SPEED,
        radiation_phase=float(np.angle(field)),
        reflection=s11,
    )
