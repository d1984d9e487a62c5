"""One antenna on one page: plate, aperture, far field, frequency response, section and losses."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, decibels
from slotcore.radiation.polarization import OPPOSITE, component
from workflows.exports.antenna import Plate, Radiation
from workflows.exports.budget import Budget, draw_budget
from workflows.exports.cutaway import draw_section
from workflows.exports.shapes import Contour
from workflows.exports.workpiece import Workpiece
from workflows.reports.canvas import COLOURS, canvas
from workflows.store.dtypes import Values
from workflows.units import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

APERTURE_RANGE, PATTERN_RANGE = 20, 50  # dB
S_FLOOR, BELOW_MEDIAN = -40, 15  # dB; S-parameters are shown down to the lower of the two
WIDTH, SECTION_HEIGHT, REMARK_HEIGHT = 13, 2.9, 0.155  # inches
TITLE_LENGTH, REMARK_LENGTH = 110, 190  # characters to a line
# Rows of panels, with their heights in inches: Plate, Amplitude, pHase, Cuts, U-v, Gain, S11, and
# the Turn of its phase.
LAYOUTS = {
    "broad": {"PPAAHH": 4.0, "CCCCUU": 4.0, "GGGSSS": 3.0},
    "long": {"PPPPPP": 1.6, "AAAHHH": 2.6, "CCCCUU": 4.0, "GGGSSS": 2.8},
    "lone": {"PPCCUU": 4.2, "GGGSSS": 3.2},
    "two-port": {"PST": 4.4},
}
NAMES = {"right": "RHCP", "left": "LHCP", "x": "polarised along x", "y": "polarised along y"}


@dataclass(frozen=True)
class Sweep:
    """Curves against frequency [Hz], by name: `gain` in dBi, and complex S-parameters."""

    frequencies: FloatArray
    curves: Mapping[str, Values]


def write_sheet(
    path: Path,
    piece: Workpiece,
    radiation: Radiation | None,
    sweep: Sweep,
    budget: Budget | None = None,
) -> None:
    """A model with no far field gets its S-parameters in place of it."""
    plate, edge = piece.plate, piece.plate.outline.points
    long = not plate.outline.is_circle and np.ptp(edge.real) > 2.5 * np.ptp(edge.imag)
    kind = "lone" if len(plate.slots) == 1 else "long" if long else "broad"
    rows = LAYOUTS[kind if radiation else "two-port"]
    heights = sum(rows.values()), SECTION_HEIGHT
    with _page(path, piece.title, plate, sum(heights)) as figure:
        grid = figure.add_gridspec(2, 1, height_ratios=heights)
        upper, lower = map(figure.add_subfigure, (grid[0], grid[1]))
        axes = upper.subplot_mosaic(";".join(rows), height_ratios=list(rows.values()))
        _plate(axes["P"], plate)
        _scattering(axes["S"], sweep)
        if radiation:
            if "A" in axes:
                (_line_aperture if long else _aperture)(axes["A"], axes["H"], plate, radiation)
            _far_field(axes, radiation, sweep)
        else:
            _scattering(axes["T"], sweep, phase=True)
        _section_and_budget(lower, piece, budget)


def _far_field(axes: Mapping[str, "Axes"], radiation: Radiation, sweep: Sweep) -> None:
    _cuts(axes["C"], radiation)
    _legend_below(axes["C"], 4 if "A" in axes else 2)
    _map(axes["U"], radiation)
    axes["G"].plot(*_curve(sweep, sweep.curves["gain"]))
    axes["G"].set(xlabel="frequency [GHz]", ylabel="gain [dBi]", title="Realised gain")
    for key in "GS":
        axes[key].axvline(radiation.frequency / 1e9, color="#7b8590", lw=0.8, ls=":")


def _section_and_budget(row: "SubFigure", piece: Workpiece, budget: Budget | None) -> None:
    grid = row.add_gridspec(1, 2, width_ratios=(3.2, 1))
    if piece.section:
        draw_section(row.add_subplot(grid[0]), piece.section)
    if budget:
        draw_budget(row.add_subplot(grid[1]), budget)


@contextmanager
def _page(path: Path, title: str, plate: Plate, height: float) -> Iterator["Figure"]:
    """A figure with its whole title above `height` inches of panels, and the remarks below."""
    paragraphs = " ".join(plate.build_lines), *plate.note_lines
    lines = [line for text in paragraphs for line in _lines(text, REMARK_LENGTH)]
    heading, foot = _lines(title, TITLE_LENGTH), REMARK_HEIGHT * (len(lines) + 1)
    height += foot + 0.2 * (len(heading) - 1)
    with canvas(path, "", (WIDTH, height)) as figure:
        figure.suptitle("\n".join(heading), fontsize=11, fontweight="bold", wrap=True)
        figure.text(0.01, 0.06 / height, "\n".join(lines), fontsize=8.5, va="bottom")
        figure.set_layout_engine("constrained", rect=(0, foot / height, 1, 1 - foot / height))
        yield figure


def _lines(text: str, length: int) -> list[str]:
    return wrap("".join(c if c.isprintable() else " " for c in text), length)


def _polygons(slots: list[Contour]) -> list[FloatArray]:
    outlines = (slot.polygon(24) * 1e3 for slot in slots)
    return [np.column_stack([points.real, points.imag]) for points in outlines]


def _centres(plate: Plate) -> ComplexArray:
    return np.array([slot.points.mean() for slot in plate.slots]) * 1e3


def _metal(axes: "Axes", plate: Plate, colour: str, title: str) -> None:
    edge = plate.outline.polygon(90) * 1e3
    axes.fill(edge.real, edge.imag, facecolor=colour, edgecolor="#5b6570", linewidth=0.7)
    axes.set(aspect="equal", xlabel="x [mm]", ylabel="y [mm]", title=title)
    axes.grid(False)
    axes.margins(0.02)


def _plate(axes: "Axes", plate: Plate) -> None:
    from matplotlib.collections import PolyCollection

    count = len(plate.slots)
    _metal(axes, plate, "#f0cfa8", f"{count:,} slot{'s' * (count != 1)}, from the radiating side")
    axes.add_collection(PolyCollection(_polygons(plate.slots), color="#20262c", linewidth=0.15))
    for slots, colour in zip(plate.beneath.values(), ("#b3261e", "#1f5fa8"), strict=False):
        hidden = PolyCollection(_polygons(slots), facecolor="none", edgecolor=colour, linewidth=0.6)
        axes.add_collection(hidden)


def _levels(radiation: Radiation) -> tuple[FloatArray, FloatArray]:
    """Each slot's amplitude [dB] against the strongest, and phase [degrees] against their sum."""
    excitations = radiation.excitations
    level = 20 * np.log10(np.abs(excitations) / np.abs(excitations).max() + 1e-15)
    return level, np.angle(excitations * np.conj(excitations.sum()), deg=True)


def _aperture(left: "Axes", right: "Axes", plate: Plate, radiation: Radiation) -> None:
    from matplotlib.collections import PolyCollection

    level, phase = _levels(radiation)
    reach = float(np.clip(15 * np.ceil(np.percentile(np.abs(phase), 98) / 15), 15, 180))
    at, shapes = show(radiation.frequency, "Hz"), _polygons(plate.slots)
    for axes, values, name, unit, colours, limits in (
        (left, level, "amplitude", "dB", "viridis", (-APERTURE_RANGE, 0)),
        (right, phase, "phase", "degree", "coolwarm", (-reach, reach)),
    ):
        _metal(axes, plate, "#f7f8f9" if axes is left else "#39424b", f"Co-polar {name} at {at}")
        slots = PolyCollection(shapes, array=values, cmap=colours, clim=limits, edgecolors="face")
        slots.set_linewidth(float(np.clip(70 / np.sqrt(len(shapes)), 0.3, 2.5)))
        axes.add_collection(slots)
        axes.figure.colorbar(slots, ax=axes, label=f"{name} [{unit}]", shrink=0.8)


def _line_aperture(left: "Axes", right: "Axes", plate: Plate, radiation: Radiation) -> None:
    at, x = show(radiation.frequency, "Hz"), _centres(plate).real
    labels = (("amplitude", "dB"), ("phase", "degree"))
    for axes, values, (name, unit) in zip((left, right), _levels(radiation), labels, strict=True):
        axes.plot(x, values, "o-", markersize=4, linewidth=1)
        axes.update_datalim(
            [(x[0], -1), (x[0], 0 if axes is left else 1)]
        )  # rounding is not detail
        axes.set(xlabel="x [mm]", ylabel=f"{name} [{unit}]", title=f"Slot {name} at {at}")


def _gains(radiation: Radiation, u: FloatArray, v: FloatArray) -> list[FloatArray]:
    """Co- and cross-polar realised gain [dBi]."""
    field, co = radiation.field(u, v), radiation.pattern.polarization
    return [20 * np.log10(np.abs(component(field, p)) + 1e-15) for p in (co, OPPOSITE[co])]


def _cuts(axes: "Axes", radiation: Radiation) -> None:
    theta = np.linspace(-90, 90, 1 + 2 * int(max(360, 20 * radiation.extent)))
    (u, v), top = radiation.pattern.beam, -np.inf
    first = np.degrees(np.arctan2(v, u)) if u or v else 0.0
    for azimuth, colour in zip((first, first + 90), COLOURS, strict=False):
        towards = np.sin(np.radians(theta)) * np.exp(1j * np.radians(azimuth))
        co, cross = _gains(radiation, towards.real, towards.imag)
        axes.plot(theta, co, color=colour, linewidth=1.2, label=f"co-polar, φ = {azimuth:.4g}°")
        axes.plot(theta, cross, "--", color=colour, lw=0.8, alpha=0.6, label="cross-polar")
        top = max(top, co.max())
    pattern = radiation.pattern
    figures = f"{decibels(radiation.gain()):.2f} dBi, {NAMES[pattern.polarization]}"
    if np.isfinite(level := radiation.sidelobe_level()):
        figures += f", sidelobes {level:.1f} dB"
    axes.set(xlim=(-90, 90), ylim=(top - PATTERN_RANGE, top + 3), xticks=range(-90, 91, 30))
    axes.set(xlabel="θ [degree]", ylabel="gain [dBi]")
    axes.set_title(f"Pattern at {show(radiation.frequency, 'Hz')}: {figures}")


def _map(axes: "Axes", radiation: Radiation) -> None:
    line = np.linspace(-1, 1, 1 + 2 * int(np.clip(6 * radiation.extent, 150, 400)))
    gain = _gains(radiation, line[None], line[:, None])[0]
    gain = np.ma.masked_where(np.hypot(line[None], line[:, None]) > 1, gain)
    floor = float(gain.max()) - PATTERN_RANGE
    image = axes.imshow(gain, origin="lower", extent=(-1, 1, -1, 1), cmap="magma", vmin=floor)
    axes.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ", title="Co-polar gain")
    axes.set(xticks=np.linspace(-1, 1, 5), yticks=np.linspace(-1, 1, 5))
    axes.grid(False)
    axes.figure.colorbar(image, ax=axes, label="gain [dBi]", shrink=0.8)


def _curve(sweep: Sweep, values: FloatArray) -> tuple[FloatArray, FloatArray, str]:
    return sweep.frequencies / 1e9, values, ".-" if len(values) < 30 else "-"


def _scattering(axes: "Axes", sweep: Sweep, phase: bool = False) -> None:
    names = [name for name in ("s11", "s21") if name in sweep.curves]
    floors = []
    for name in names:
        s = sweep.curves[name]
        values = np.angle(s, deg=True) if phase else 20 * np.log10(np.abs(s) + 1e-15)
        axes.plot(*_curve(sweep, values), label=name.upper())
        if not phase and np.isfinite(values).any():
            floors.append(min(S_FLOOR, np.nanmedian(values) - BELOW_MEDIAN))
    if floors and axes.get_ylim()[0] < min(floors):  # a designed match is rounding, not detail
        top = axes.dataLim.ymax
        axes.set_ylim(min(floors), top + 0.05 * (top - min(floors)))
    label = "phase [degree]" if phase else "magnitude [dB]"
    axes.set(xlabel="frequency [GHz]", ylabel=label, title=" and ".join(map(str.upper, names)))
    if len(names) > 1:
        _legend_below(axes, 2)


def _legend_below(axes: "Axes", columns: int) -> None:
    axes.legend(ncols=columns, loc="upper center", bbox_to_anchor=(0.5, -0.15))
