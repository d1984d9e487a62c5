"""Moment method for one endless row of slot sets; Takada (1991), §2-2 and appendix A.

The paper sums guide modes and Floquet modes. Here the same Green's functions are summed in space:
near images one by one, and the rest under a window (`far_images`).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from slotcore.antennas.radial_guide import Cell
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, wavenumber
from slotcore.errors import refuse
from slotcore.kernels.green import HalfSpace, ParallelPlates, Region, far_images
from slotcore.kernels.reaction import Sources, mutual_admittance, sample_slots, self_admittance
from slotcore.kernels.wall import wall_admittance
from slotcore.shapes.basis import Basis, slot_basis
from slotcore.shapes.clearance import periodic_gap
from slotcore.shapes.profile import edge_profile
from slotcore.shapes.slots import Slots

MAX_WIDTH_RATIO = 0.4  # wider slots carry a crosswise current that the basis lacks
MAX_WAVELENGTHS = 1.0  # longest slot, in wavelengths in the dielectric
FORWARD, BACKWARD, BROADSIDE = range(3)


@dataclass(frozen=True)
class RowMatrices:
    """How a row's n unknown voltages couple to each other and to waves. Leading axes are batches.

    With a thick plate the unknowns are those of the inner faces, then those of the outer ones.
    """

    admittance: ComplexArray  # [n, n]
    radiation: ComplexArray  # [n, n], the outside's conductance
    guide_waves: ComplexArray  # [direction, mode, n]: TEM, then the two first evanescent modes
    moments: ComplexArray  # [direction, slot, n]: outside, about each slot's centre
    conductance: ComplexArray  # [n, n], the guide's; kept only if it is lossy, and else empty


@dataclass(frozen=True)
class RowSolution:
    """Response of one row to a TEM wave of unit power, with reference planes at x = 0."""

    s11: complex
    s21: complex
    s22: complex
    s12: complex
    radiated: float  # fraction of the power incident at port 1
    moments: ComplexArray  # [slot], magnetic dipole moments for incidence at port 1


def solve_row(cell: Cell, slots: Slots, frequency: float) -> RowSolution:
    """S-parameters, for the transverse electric field, of one row of any set of slots."""
    row = row_matrices(cell, slots, frequency)
    forward, backward = row.guide_waves[:, 0]
    from_left, from_right = np.linalg.solve(row.admittance, row.guide_waves[:, 0].T).T
    return RowSolution(
        s11=complex(forward @ from_left / 2),
        s21=complex(1 - backward @ from_left / 2),
        s22=complex(backward @ from_right / 2),
        s12=complex(1 - forward @ from_right / 2),
        radiated=float((from_left.conj() @ row.radiation @ from_left).real),
        moments=row.moments[BROADSIDE] @ from_left,
    )


def row_matrices(cell: Cell, slots: Slots, frequency: float) -> RowMatrices:
    """Fill the moment-method system of one row."""
    gap = _checked_gap(cell, slots, frequency)
    k0 = wavenumber(frequency)
    bases = [
        slot_basis(cell.slot_model, length, k0, edge_profile(cell.guide.wall_thickness / width))
        for length, width in zip(slots.length, slots.width, strict=True)
    ]
    along = min(8 + int(slots.length.max() / (4 * gap)), 40)
    across = min(2 + int(slots.width.max() / (2 * gap)), 5)
    sources = sample_slots(slots, bases, along, across)

    plates = ParallelPlates(cell.guide.wavenumber(frequency), cell.guide.height)
    inside = _region_admittance(plates, cell.period, slots, bases, sources, k0)
    outside = _region_admittance(HalfSpace(k0), cell.period, slots, bases, sources, k0)
    waves = _guide_waves(plates, cell.period, sources, k0)
    moments = _moments(slots, sources, k0)
    conductance = inside.real + 0j if cell.guide.loss_tangent else np.zeros((0, 0), complex)
    if cell.guide.wall_thickness == 0:
        return RowMatrices(inside + outside, outside.real + 0j, waves, moments, conductance)

    holes = [
        wall_admittance(basis, length, width, cell.guide.wall_thickness, k0)
        for basis, length, width in zip(bases, slots.length, slots.width, strict=True)
    ]
    own, through = (block_diag(*blocks) for blocks in zip(*holes, strict=True))
    return RowMatrices(
        admittance=np.block([[inside + own, through], [through, outside + own]]),
        radiation=block_diag(0 * inside, outside.real),
        guide_waves=np.concatenate([waves, 0 * waves], axis=-1),
        moments=np.concatenate([0 * moments, moments], axis=-1),
        conductance=np.pad(conductance, (0, len(conductance))),
    )


def misfits(slots: Slots, wavelength: float, least_length: float = 0.0) -> list[str]:
    """Why slots are too wide, of those over `least_length`, or too long for this wavelength."""
    problems, longest = [], MAX_WAVELENGTHS * wavelength
    wide = slots.width > MAX_WIDTH_RATIO * slots.length * (1 + 1e-9)
    if (wide := wide & (slots.length > least_length)).any():
        problems.append(
            f"a slot is not narrow: its width must be under {MAX_WIDTH_RATIO} of its length, "
            f"{MAX_WIDTH_RATIO * slots.length[wide].min() * 1e3:.3g} mm"
        )
    if slots.length.max() > longest:
        problems.append(
            f"a slot is longer than the wavelength in the guide: {longest * 1e3:.3g} mm"
        )
    return problems


def _checked_gap(cell: Cell, slots: Slots, frequency: float) -> float:
    gap = periodic_gap(slots, cell.period)
    refuse(
        *cell.higher_modes(frequency),
        *misfits(slots, cell.guide.wavelength(frequency)),
        "slots overlap: shorten them or widen the angular spacing" if gap <= 0 else "",
    )
    return gap


def _region_admittance(
    region: Region, period: float, slots: Slots, bases: list[Basis], sources: Sources, k0: float
) -> ComplexArray:
    """Admittances through one side of the plate."""
    i, j = np.triu_indices(len(sources.x))
    x, y = sources.x[i] - sources.x[j], sources.y[i] - sources.y[j]
    span = max(np.abs(x).max(), np.abs(y).max())
    near = int((np.abs(y).max() + 0.8 * span) / period)
    distance = np.hypot(x, y - period * np.arange(-near, near + 1)[:, None])
    same_slot = sources.slot[i] == sources.slot[j]
    distance[near, same_slot] = span  # any finite value: `self_admittance` has these terms
    kernel = region.fast(max(distance.max(), 1.1 * slots.length.max()))
    values = kernel(distance)
    values[near, same_slot] = 0

    green = np.empty((len(sources.x),) * 2, complex)
    green[i, j] = green[j, i] = values.sum(axis=0) + far_images(region, period, near + 1, x, y)
    own = [
        self_admittance(basis, length, width, kernel, region.wavenumber, k0)
        for basis, length, width in zip(bases, slots.length, slots.width, strict=True)
    ]
    return mutual_admittance(sources, green, region.wavenumber, k0) + block_diag(*own)


def _guide_waves(
    plates: ParallelPlates, period: float, sources: Sources, k0: float
) -> ComplexArray:
    """Overlaps with the modes that are uniform along the row.

    They are scaled so that two rows a distance d apart couple by forward · backward exp(-γd) / 2.
    """
    k, rate = plates.wavenumber, plates.decay_rate(1)
    scale = np.sqrt(k / (k0 * FREE_IMPEDANCE * period * plates.height))
    higher = scale * np.sqrt(2j * k / rate)
    sin, cos = np.sin(sources.angle), np.cos(sources.angle)
    weights = np.array([scale * sin, higher * sin, higher * np.pi / (k * plates.height) * cos])
    phase = np.multiply.outer([-1, 1], np.outer([1j * k, rate, rate], sources.x))
    return np.exp(phase) @ sources.current * weights


def _moments(slots: Slots, sources: Sources, k0: float) -> ComplexArray:
    """Each slot's dipole moment as seen from along the plate, either way, and from broadside."""
    offset = sources.x - slots.x[sources.slot]
    phase = np.exp(np.multiply.outer([-1j * k0, 1j * k0, 0], offset))
    member = sources.slot == np.arange(len(slots))[:, None]
    return (phase[:, None, :] * member) @ sources.current
