"""What a report's page is given, as its scripts read it."""

from typing import NotRequired, TypedDict

from workflows.reports.facts import Rows


class CauseData(TypedDict):
    state: str
    reason: str
    count: int
    example: str
    traceback: str


class DesignData(TypedDict):
    xy: list[float]  # the first two objectives
    cells: list[str]
    at: list[str]  # the `--at` settings that choose it


class FrontData(TypedDict):
    labels: list[str]
    joined: bool  # a line runs through the best designs
    summary: str
    columns: list[str]
    best: list[DesignData]
    cloud: list[DesignData]


class SearchData(TypedDict):
    """How a search converged."""

    label: str
    counts: list[int]
    values: list[float]
    summary: str


class SpreadData(TypedDict):
    """One output over the trials: its statistics and its histogram."""

    label: str
    cells: list[str]
    cause: str
    heights: list[int]
    edges: list[float]
    limits: list[float]


class ToleranceData(TypedDict):
    design: str
    summary: str
    statistics: tuple[str, ...]
    spreads: list[SpreadData]
    yields: list[tuple[str, ...]]


class SensitivityData(TypedDict):
    name: str
    method: str
    rows: list[tuple[str, float, float]]


class RulerData(TypedDict):
    """A quantity to plot against. It has no `values` if its places are only listed."""

    name: str
    label: str
    values: list[float] | None


class AxisData(TypedDict):
    labels: list[str]
    size: int  # before thinning
    start: int
    scattered: bool
    rulers: list[RulerData]


class OutputData(TypedDict):
    name: str
    label: str
    meaning: str
    unit: str
    dims: list[str]
    prefer: list[str]  # the axes to plot along, best first
    pattern: bool
    values: str  # bytes to a number, and then the numbers in base64


class ExplorerData(TypedDict):
    first: NotRequired[int]  # the output that is shown at the start
    axes: dict[str, AxisData]
    outputs: list[OutputData]


class PageData(ExplorerData):
    name: str
    description: str
    model: str
    held: str
    facts: dict[str, Rows]
    counts: dict[str, int]
    causes: list[CauseData]
    caveats: list[str]
    front: FrontData | None
    search: SearchData | None
    tolerance: list[ToleranceData]
    moreDesigns: bool
    sensitivity: list[SensitivityData]
