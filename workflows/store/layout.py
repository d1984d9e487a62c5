"""What a store holds and how it is cut into blocks."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from workflows.study.study import Study

PENDING, OK, INFEASIBLE, FAILED = range(4)
STATES = ("pending", "ok", "infeasible", "failed")
Block = dict[str, slice]  # a range of indices on each of some axes


@dataclass(frozen=True)
class OwnAxis:
    """A dimension that belongs to outputs, not to the grid."""

    size: int
    unit: str = ""
    meaning: str = ""
    values: list[float] | None = None


@dataclass(frozen=True)
class Variable:
    """A stored output. Until `settled`, no value has shown its type."""

    stage: str
    dtype: str = "float64"
    own: list[str] = field(default_factory=list)
    unit: str = ""
    meaning: str = ""
    better: str | None = None
    settled: bool = True


@dataclass(frozen=True)
class Layout:
    """A store's description, kept in its root attributes."""

    study: Study
    stages: dict[str, list[str]]  # each stage with outputs, and the parameters it depends on
    variables: dict[str, Variable]
    own_axes: dict[str, OwnAxis]
    chunks: dict[str, int]  # points a block along each axis; the same for every array
    names_known: bool = True  # false until a function with undeclared outputs has returned once
    seconds: dict[str, float] = field(default_factory=dict)  # a call of each stage
    software: list[dict[str, str]] = field(default_factory=list)  # each set that has written here
    obsolete: list[str] = field(default_factory=list)  # arrays that may still await removal

    def dims(self, stage: str | None = None) -> tuple[str, ...]:
        """The axes that a stage depends on; all of them for None."""
        if stage is None:
            return tuple(self.study.sizes)
        used = {self.study.column(parameter)[0] for parameter in self.stages[stage]}
        return tuple(name for name in self.study.sizes if name in used)

    def shape(self, dims: tuple[str, ...]) -> tuple[int, ...]:
        sizes = self.study.sizes
        return tuple(sizes[dim] for dim in dims)

    def outputs_of(self, stage: str) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.stage == stage]

    def block(self, dims: tuple[str, ...], index: tuple[int, ...]) -> Block:
        """The block at a position in the grid of blocks."""
        return {
            dim: slice(i * self.chunks[dim], min((i + 1) * self.chunks[dim], size))
            for dim, i, size in zip(dims, index, self.shape(dims), strict=True)
        }

    def block_counts(self, dims: tuple[str, ...]) -> list[int]:
        return [math.ceil(n / self.chunks[d]) for d, n in zip(dims, self.shape(dims), strict=True)]

    def blocks(self, dims: tuple[str, ...]) -> Iterator[Block]:
        for index in itertools.product(*map(range, self.block_counts(dims))):
            yield self.block(dims, index)

    def to_json(self) -> dict[str, Any]:
        """All but the study, as plain data."""
        return {name: value for name, value in vars(self).items() if name != "study"} | {
            "variables": {name: asdict(variable) for name, variable in self.variables.items()},
            "own_axes": {name: asdict(axis) for name, axis in self.own_axes.items()},
        }

    @classmethod
    def from_json(
        cls, data: dict[str, Any], study: dict[str, Any], fetch: Callable[[str], bytes]
    ) -> "Layout":
        parts: dict[str, Any] = {
            "study": Study.from_json(study, fetch),
            "variables": {name: Variable(**v) for name, v in data["variables"].items()},
            "own_axes": {name: OwnAxis(**axis) for name, axis in data["own_axes"].items()},
        }
        return cls(**data | parts)


def region(spans: Iterable[slice | int | None]) -> Any:
    """An index of leading axes that gives an array even if there are none."""
    return (*spans, ...)


def block_shape(block: Block) -> tuple[int, ...]:
    return tuple(span.stop - span.start for span in block.values())
