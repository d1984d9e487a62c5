"""The slot table of a line of slots in one guide, written and read, from the feed to the short."""

from dataclasses import dataclass

import numpy as np

from slotcore.constants import FloatArray
from slotcore.shapes.slots import Slots
from workflows.catalogue.tables import checks
from workflows.catalogue.tables.read import Columns, Table, read_table
from workflows.model.declare import InputFile

MOST_SLOTS = 200
REQUIRED = ("z_mm", "offset_mm", "length_mm")
OPTIONAL = ("width_mm", "angle_deg")


def slot_table(slots: Slots) -> Columns:
    """Widths and angles are listed only if the slots differ in width, or are tilted."""
    columns = dict(zip(REQUIRED, (slots.x * 1e3, slots.y * 1e3, slots.length * 1e3), strict=True))
    if np.ptp(slots.width):
        columns["width_mm"] = slots.width * 1e3
    if slots.angle.any():
        columns["angle_deg"] = np.degrees(slots.angle)
    return columns


@dataclass(frozen=True)
class LinearTable:
    """A line of slots, in metres and radians."""

    positions: FloatArray  # from the first slot's centre
    offsets: FloatArray
    lengths: FloatArray
    widths: FloatArray | None
    angles: FloatArray

    def slots(self, width: float) -> Slots:
        """With this width, if the table gives none."""
        widths = width if self.widths is None else self.widths
        return Slots.of(self.positions, self.offsets, self.lengths, widths, self.angles)


def read_layout(file: InputFile) -> LinearTable:
    table = read_table(file, REQUIRED, OPTIONAL)
    require_few(table)
    checks.require_between(table, "length_mm", *checks.LENGTHS)
    checks.require_between(table, "offset_mm", -300, 300)
    checks.require_between(table, "width_mm", 0.01, 50)
    z, offset, length = (table[column] for column in REQUIRED)
    table.require(
        np.diff(z, prepend=z[0]) >= 0,
        "z_mm is less than in the row above. List the slots from the feed to the short.",
    )
    table.require(z - z[0] <= 1e5, "z_mm is over 100 m from the first slot")
    widths = table["width_mm"] / 1e3 if "width_mm" in table.columns else None
    angles = checks.tilts(table.columns.get("angle_deg", 0 * z))
    listed = LinearTable((z - z[0]) / 1e3, offset / 1e3, length / 1e3, widths, angles)
    checks.require_apart(table, listed.slots(checks.HAIRLINE))
    return listed


def require_few(table: Table) -> None:
    """Refuse more rows than a linear array may have slots."""
    table.require(np.arange(len(table)) < MOST_SLOTS, f"an array has at most {MOST_SLOTS} slots")
