"""Matplotlib figures in one style, with no display and no global state."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

from workflows.errors import require_extra
from workflows.files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
COLOURS = ("#0b66b3", "#d9561e", "#1a8f62", "#8a4fb0", "#c79a00", "#2aa5c4", "#c23a68", "#5b6570")
STYLE = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#7b8590",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.size": 9.5,
    "grid.color": "#e3e7eb",
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "slotsweep",
    "text.parse_math": False,  # a study's dollar signs are text
    "text.usetex": False,
}


@contextmanager
def canvas(path: Path, title: str, size: tuple[float, float] = (7.2, 4.5)) -> Iterator["Figure"]:
    """A figure, which is saved to `path` when the block ends."""
    matplotlib = require_extra("matplotlib", "plot")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    style = STYLE | {"axes.prop_cycle": f"cycler(color={list(COLOURS)})"}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = require_extra("matplotlib.figure", "plot").Figure(size, layout="constrained")
        figure.suptitle(wrapped(title, int(11 * size[0])), fontsize=11, fontweight="bold")
        yield figure
        with replacing(path) as draft:
            figure.savefig(draft, dpi=130)


def wrapped(text: str, width: int = 90) -> str:
    """A few lines of printable text."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return fill(printable, width, max_lines=4, placeholder=" ...")
