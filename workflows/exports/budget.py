"""Where the incident power goes, and the sheet's panel of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from workflows.engine.point import Point
from workflows.reports.canvas import COLOURS
from workflows.units import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOSSES = {
    "dielectrics": "dielectric_loss",
    "metal": "conductor_loss",
    "surface wave": "surface_wave_loss",
}


@dataclass(frozen=True)
class Budget:
    frequency: float
    shares: dict[str, float]  # by label; they sum to one


def budget_of(point: Point, frequency: float) -> Budget:
    """Of the antenna as built; or of a lone slot or row, as a two-port."""
    if "antenna" in point.model.stages:
        powers = point.stage("antenna").solve(frequency).powers
        kept = powers.radiated, powers.reflected, powers.termination
        lost = [powers.dielectric, powers.conductor, powers.surface_wave]
    else:
        output = point.at_frequency(frequency).output
        kept = output("radiated_fraction"), abs(output("s11")) ** 2, abs(output("s21")) ** 2
        lost = [output(name) for name in LOSSES.values()]
    loaded = "termination" in point.model.parameters and point.parameter("termination") == "load"
    labels = "radiated", "reflected", "in the load" if loaded else "past the slots", *LOSSES
    return Budget(frequency, dict(zip(labels, map(float, (*kept, *lost)), strict=True)))


def draw_budget(axes: "Axes", budget: Budget) -> None:
    """A lone slot's losses are those beyond the plain guide's, and may be negative."""
    percent = [100 * share for share in budget.shares.values()]
    colours = [COLOURS[0], *[COLOURS[1]] * (len(percent) - 1)]
    bars = axes.barh(list(budget.shares), [max(value, 0) for value in percent], color=colours)
    axes.bar_label(bars, [f"{round(value, 2) + 0.0:.2f} %" for value in percent], padding=3)
    axes.set(xlim=(0, 125), xticks=range(0, 101, 25), xlabel="of the incident power [%]")
    axes.set_title(f"Loss budget at {show(budget.frequency, 'Hz')}")
    axes.invert_yaxis()
    axes.grid(False, axis="y")
