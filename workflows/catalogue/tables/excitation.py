"""A user's excitations for a planar array: a list of slots, or grids of amplitude and phase."""

from dataclasses import dataclass

import numpy as np

from slotcore import Infeasible
from slotcore.constants import BoolArray, ComplexArray, FloatArray
from slotcore.design.waveguide.planar.lattice import MOST_LINES
from workflows.catalogue.tables.checks import is_first
from workflows.catalogue.tables.read import read_grid, read_table
from workflows.errors import InputError
from workflows.model.declare import InputFile

LIST_COLUMNS = ("row", "column", "amplitude")
WEAKEST = 1e-4  # amplitude, over the largest


@dataclass(frozen=True)
class Excitation:
    """Values [row, column], zero where there is no slot."""

    values: ComplexArray
    phased: bool  # whether its own file gives phases


def read_excitation(file: InputFile) -> Excitation:
    """Slots listed by row, column, amplitude and phase_deg; or else a grid of amplitudes."""
    if not _is_list(file):
        return Excitation(_amplitude_grid(file) + 0j, phased=False)
    table = read_table(file, LIST_COLUMNS, ("phase_deg",))
    row, column, amplitude = table["row"], table["column"], table["amplitude"]
    for name in ("row", "column"):
        whole = np.isin(table[name], np.arange(1, MOST_LINES + 1))
        table.require(whole, f"{name} must be a whole number from 1 to {MOST_LINES}")
    table.require(is_first(row + 1j * column), "this slot is in an earlier row too")
    table.require(_usable(amplitude), _AMPLITUDE)
    phase = table.columns.get("phase_deg", 0 * row)
    table.require(np.abs(phase) <= 720, "phase_deg must be from -720 to 720")
    values = np.zeros((int(row.max()), int(column.max())), complex)
    values[row.astype(int) - 1, column.astype(int) - 1] = amplitude * np.exp(1j * np.radians(phase))
    return Excitation(values, "phase_deg" in table.columns)


def _is_list(file: InputFile) -> bool:
    """Whether a header names one of a list's columns, and is not just a grid's title."""

    def named(*columns: str) -> bool:
        try:
            read_table(file, columns)
        except InputError as error:
            return "has no column" not in str(error)
        return True

    if named("row") or named("column"):
        return True
    return named("amplitude") and read_grid(file).shape[1] in (3, 4) and _counts(read_grid(file))


def _counts(grid: FloatArray) -> bool:
    """Whether the first two columns could number each row's slot."""
    places = grid[:, 0] + 1j * grid[:, 1]
    return bool(np.all(places == places.round()) and is_first(places).all())


_AMPLITUDE = (
    f"an amplitude must be 0 for no slot, or at least {WEAKEST:g} of the largest, which is above "
    "0. Give amplitudes, not decibels; a sign belongs in the phase."
)


def _usable(amplitude: FloatArray) -> BoolArray:
    largest = amplitude.max()
    return (largest > 0) & ((amplitude == 0) | (amplitude >= WEAKEST * largest))


def _amplitude_grid(file: InputFile) -> FloatArray:
    grid = np.nan_to_num(_grid(file))
    _require_cells(file, _usable(grid), _AMPLITUDE)
    return grid


def read_phases(file: InputFile) -> FloatArray:
    """Degrees [row, column]; NaN where a cell is empty."""
    grid = _grid(file)
    _require_cells(file, ~(np.abs(grid) > 720), "a phase must be from -720 to 720 degrees")
    return grid


def _grid(file: InputFile) -> FloatArray:
    grid = read_grid(file)
    if max(grid.shape) > MOST_LINES:
        raise InputError(f"{file.name} has more than {MOST_LINES} rows or columns")
    for name, line in (
        ("column", grid[:, 0]),
        ("column", grid[1:, 0]),
        ("row", grid[0, 1:]),
        ("row", grid[0]),
    ):
        if len(line) > 2 and np.array_equal(line, np.arange(1, len(line) + 1)):
            raise InputError(f"{file.name}: the first {name} only counts 1, 2, 3. Remove it.")
    return grid


def _require_cells(file: InputFile, holds: BoolArray, problem: str) -> None:
    if not holds.all():
        row, column = np.argwhere(~holds)[0] + 1
        raise InputError(f"{file.name}, row {row} of the numbers, column {column}: {problem}")


def given_excitation(file: InputFile, phases: InputFile | None) -> ComplexArray:
    """The two files together, with the largest amplitude one."""
    given = read_excitation(file)
    values = given.values
    if phases is not None:
        if given.phased:
            raise Infeasible(f"{file.name} has its own phases: remove excitation_phase")
        degrees = read_phases(phases)
        if degrees.shape != values.shape or np.isnan(degrees[values != 0]).any():
            raise Infeasible(
                "{} needs a phase for each amplitude in {}: {} rows of {}".format(
                    phases.name, file.name, *values.shape
                )
            )
        values = values * np.exp(1j * np.radians(np.nan_to_num(degrees)))
    return values / np.abs(values).max()
