"""Tables of numbers from CSV or xlsx files, as people save them. Errors name the row."""

import csv
import io
import itertools
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

import numpy as np

from slotcore.constants import BoolArray, FloatArray, IntArray
from workflows.errors import InputError, require_extra
from workflows.model.declare import InputFile
from workflows.text import decode
from workflows.units import convert

MAX_CELLS = 2_000_000
MAX_UNPACKED_BYTES = 256 * 2**20
UNITS = {"mm": ("mm", "m", "cm", "um", "in", "inch", "mil"), "deg": ("deg", "degrees", "rad")}
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,3})?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_NO_VALUE = re.compile(r"#[A-Z][A-Z/0_]+[!?]?|#{3,}|(?i:[-+]?(nan|inf|n/?a))")
_MINUS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "\u200b": None, "\ufeff": None})
# Words of a heading that make its column geometry, as a unit of length or angle does.
_GEOMETRY = re.compile(
    "x|y|z|r|rho|theta|phi|angle|tilt|rotation|orientation|inclination|slant|azimuth|phase|length|"
    "len|width|offset|depth|height|thickness|radius|diameter|position|spacing|pitch|wall|side|face|"
    "layer|shape|ends?"
)
_REMARK = re.compile("notes?|comments?|remarks?|id|name|label")
Row = tuple[int, list[str]]  # its number in the file, and its cells
Columns = dict[str, FloatArray]  # by heading, which carries the unit


@dataclass(frozen=True)
class Table:
    """Columns by name, and each entry's row number in the file."""

    name: str
    columns: Columns
    rows: IntArray

    def __getitem__(self, column: str) -> FloatArray:
        return self.columns[column]

    def __len__(self) -> int:
        return len(self.rows)

    def require(self, holds: BoolArray, problem: str, among: IntArray | None = None) -> None:
        """Refuse the first row where `holds` is false. It may cover only the entries `among`."""
        rows = self.rows if among is None else self.rows[among]
        if not holds.all():
            raise InputError(f"{self.name}, row {rows[~holds].min()}: {problem}")


def read_table(
    file: InputFile,
    required: Sequence[str],
    optional: Sequence[str] = (),
    words: Mapping[str, Mapping[str, int]] | None = None,
) -> Table:
    """Read named columns. `x_mm` also finds `X (mm)`, and converts `x_in`.

    Columns that hold `words` give the numbers that those stand for.
    Any other column is passed over, unless it holds geometry: then the table is refused.
    """
    rows, numbers = _rows(file)
    start, found = _header(file.name, rows, required, optional)
    header, body = rows[start][1], _uncommented(rows[start + 1 :])
    if not body:
        raise InputError(f"{file.name} has no rows below its header")
    for row, cells in body:
        if len(cells) > len(header):
            raise InputError(
                f"{file.name}, row {row}: {len(cells)} cells under {len(header)} headings. "
                "Decimal commas need semicolons or tabs between the cells."
            )
    _refuse_geometry(file.name, header, body, found, (*required, *optional), words or {})
    columns = {
        name: _chosen(file.name, body, i, name, words[name])
        if words and name in words
        else factor * numbers.column(body, i, name)
        for name, (i, factor) in found.items()
    }
    numbers.require_unambiguous()
    return Table(file.name, columns, np.array([row for row, _ in body]))


def read_grid(file: InputFile) -> FloatArray:
    """Read a matrix of numbers, below any title; an empty cell is NaN."""
    rows, numbers = _rows(file)
    rows = list(itertools.dropwhile(_is_title, _uncommented(rows)))
    if not rows:
        raise InputError(f"{file.name} has no numbers")
    width = max(len(cells) for _, cells in rows)
    if width * len(rows) > MAX_CELLS:
        raise InputError(f"{file.name} has more than {MAX_CELLS:,} cells")
    grid = np.full((len(rows), width), np.nan)
    for values, row in zip(grid, rows, strict=True):
        for i in (i for i, cell in enumerate(row[1]) if cell):
            values[i] = numbers.read(row, i, f"column {i + 1}")
    numbers.require_unambiguous()
    return grid


class _Numbers:
    """Reads cells, and notes which decimal marks they use."""

    def __init__(self, name: str, delimiter: str) -> None:
        self.name = name
        self.marks: dict[str, tuple[int, str]] = {}
        self.plain_comma = delimiter == ";"

    def read(self, row: Row, index: int, column: str) -> float:
        cell = row[1][index] if index < len(row[1]) else ""
        value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
        if not math.isfinite(value):
            problem = f'"{cell[:40]}" is not a number' if cell else "the cell is empty"
            raise InputError(f"{self.name}, row {row[0]}, {column}: {problem}")
        for mark in ".,":
            if mark in cell:
                self.marks.setdefault(mark, (row[0], cell))
        self.plain_comma |= "," in cell and not _THOUSANDS.fullmatch(cell)
        return value

    def column(self, rows: list[Row], index: int, name: str) -> FloatArray:
        values = np.empty(len(rows))
        for place, row in enumerate(rows):
            values[place] = self.read(row, index, name)
        return values

    def require_unambiguous(self) -> None:
        if "," in self.marks and ("." in self.marks or not self.plain_comma):
            row, cell = self.marks[","]
            raise InputError(
                f'{self.name}, row {row}: the comma in "{cell}" may mark decimals or thousands. '
                "Write all decimals with a point, and no thousands separators."
            )


def _chosen(
    name: str, rows: list[Row], index: int, column: str, words: Mapping[str, int]
) -> FloatArray:
    values = []
    for row, cells in rows:
        if (cell := "".join(cells[index : index + 1])).lower() not in words:
            problem = f'"{cell[:40]}" is unknown' if cell else "the cell is empty"
            raise InputError(f"{name}, row {row}, {column}: {problem}. Write {' or '.join(words)}.")
        values.append(words[cell.lower()])
    return np.array(values, float)


def _rows(file: InputFile) -> tuple[list[Row], _Numbers]:
    """The rows that hold something, without their empty last cells."""
    if file.content.startswith(b"PK\x03\x04"):
        delimiter, lines = "", _sheet_rows(file)
    else:
        text = decode(file.content, file.name)
        delimiter = _delimiter(text)
        lines = _text_rows(text, delimiter, file.name)
    rows, count = [], 0
    for number, raw in lines:
        if (count := count + len(raw) + 1) > MAX_CELLS:
            raise InputError(f"{file.name} has more than {MAX_CELLS:,} cells")
        cells = [cell.translate(_MINUS).strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    return rows, _Numbers(file.name, delimiter)


def _uncommented(rows: list[Row]) -> list[Row]:
    """A spreadsheet's `#N/A` is a missing value, not a comment."""
    return [row for row in rows if row[1][0][:1] != "#" or _NO_VALUE.fullmatch(row[1][0])]


def _is_title(row: Row) -> bool:
    """Whether a row is plainly words, and not numbers that are mistyped or missing."""
    return not any(_NUMBER.match(cell) or _NO_VALUE.fullmatch(cell) for cell in row[1])


def _delimiter(text: str) -> str:
    """Judged from the last lines, since a title may hold any punctuation."""
    lines = [line for line in text[-20_000:].splitlines() if re.search(r"\d", line)]
    sample = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines if line[0] != "#"][-2:]
    for mark in ";\t|":
        if sample and mark in sample[-1]:
            return mark
    if sample and re.search(r"\d +[-−+]?\d", sample[-1]) and ", " not in sample[-1]:
        return " "
    # One column with decimal commas, or two of whole numbers: its heading tells.
    first = text.strip().partition("\n")[0]
    single = "," not in first and all(_NUMBER.fullmatch(line) for line in sample)
    return ";" if single and len(lines) > 1 else ","


def _text_rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +", "", re.sub(r"(?m)^# +", "#", text))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}") from error


def _sheet_rows(file: InputFile) -> Iterator[Row]:
    """The one sheet that holds numbers."""
    openpyxl = require_extra("openpyxl", "export")
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB")
        book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly
        sheets = [sheet for sheet in book.worksheets if _holds_numbers(sheet)]
        if len(sheets) > 1:
            raise ValueError(f"{len(sheets)} sheets hold numbers; keep one")
        for sheet in sheets:
            for number, values in enumerate(sheet.iter_rows(min_row=1, values_only=True), 1):
                yield number, ["" if value is None else str(value) for value in values]
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(f"cannot read {file.name} as an xlsx workbook: {error}") from error


class _Sheet(Protocol):
    """Of a workbook that openpyxl has opened to read only."""

    def iter_rows(self, *, max_row: int, values_only: bool) -> Iterator[Sequence[object]]: ...


def _holds_numbers(sheet: _Sheet) -> bool:
    rows = sheet.iter_rows(max_row=200, values_only=True)
    cells = (str(value).translate(_MINUS).strip() for row in rows for value in row)
    return any(map(_NUMBER.fullmatch, cells))


def _header(
    name: str, rows: list[Row], required: Sequence[str], optional: Sequence[str]
) -> tuple[int, dict[str, tuple[int, float]]]:
    """The header's place among the rows, and each column's index and unit factor."""
    spellings = {s: (c, unit) for c in (*required, *optional) for s, unit in _spellings(c).items()}
    best: dict[str, tuple[int, float]] = {}
    for place, (row, cells) in enumerate(rows[:100]):
        found = {}
        for i, cell in enumerate(cells):
            column, unit = spellings.get(_squeezed(cell), (None, ""))
            if column in found:
                raise InputError(f"{name}, row {row}: {column} is given twice. Remove one.")
            if column:
                found[column] = i, _factor(unit, column)
        if found and found.keys() >= set(required):
            return place, found
        best = max(best, found, key=len)
    missing = ", ".join(column for column in required if column not in best)
    raise InputError(f"{name} has no column {missing}. Its header needs: {','.join(required)}")


def _refuse_geometry(
    name: str,
    header: list[str],
    body: list[Row],
    found: dict[str, tuple[int, float]],
    known: Sequence[str],
    words: Mapping[str, Mapping[str, int]],
) -> None:
    """Refuse the filled columns that are not read, and would change the antenna if they were."""
    filled = {i for _, cells in body for i, cell in enumerate(cells) if cell}
    unread = sorted(filled - {i for i, _ in found.values()})
    chosen = {word for column, each in words.items() if column not in found for word in each}

    def chooses(i: int) -> bool:
        return {"".join(cells[i : i + 1]).lower() for _, cells in body} - {""} <= chosen

    geometry = (i for i in unread if _is_geometry(header[i], known) or chooses(i))
    if dropped := [f'"{header[i][:40]}"' for i in geometry]:
        raise InputError(
            f"{name}: this model cannot honour {', '.join(dropped[:8])}; it reads "
            f"{', '.join(known)}. Rename or remove such a column, or begin its heading with "
            '"note" to have it passed over.'
        )


def _is_geometry(heading: str, known: Sequence[str]) -> bool:
    """By its words or its unit, or as a known column whose unit is missing or misspelt."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading.replace("°", " deg").replace("µ", "u"))
    words = re.findall(r"[^\W\d_]+", spaced.lower())
    if not words or _REMARK.fullmatch(words[0]) or _REMARK.fullmatch(words[-1]):
        return False
    units = {unit for spellings in UNITS.values() for unit in spellings}
    stems = {column.rpartition("_")[0] for column in known}
    return any(map(_GEOMETRY.fullmatch, words)) or words[-1] in units or words[0] in stems


def _spellings(column: str) -> dict[str, str]:
    base, _, unit = column.rpartition("_")
    if base and unit in UNITS:
        return {_squeezed(base + other): other for other in UNITS[unit]}
    return {_squeezed(column): ""}


def _factor(unit: str, column: str) -> float:
    return float(convert(Decimal(1), unit, column.rpartition("_")[2]))


def _squeezed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.replace("°", "deg").replace("µ", "u")).lower()
