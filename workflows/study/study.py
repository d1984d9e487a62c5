"""A study with every value resolved."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from workflows.model.declare import InputFile
from workflows.model.source import ModelSource, Module


@dataclass(frozen=True)
class Axis:
    """A dimension of the grid: one parameter's values, or several that move together."""

    name: str
    columns: dict[str, tuple[Any, ...]]
    sampling: dict[str, Any] | None = None  # how a sampled axis was drawn

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def is_simple(self) -> bool:
        return self.name in self.columns


@dataclass(frozen=True, repr=False)
class Study:
    """What to compute. Made by `load_study`; values are in the parameters' units."""

    name: str
    source: ModelSource
    fixed: dict[str, Any]  # with the defaults
    axes: tuple[Axis, ...]
    outputs: tuple[str, ...] | None  # None: all that the model's last stage returns
    follows: dict[str, str] = field(default_factory=dict)  # parameters that default to another
    units: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)
    description: str = ""

    def __repr__(self) -> str:
        grid = " × ".join(f"{len(axis)} {axis.name}" for axis in self.axes) or "one point"
        return f"<Study {self.name}: {self.source.reference}, {grid}>"

    @property
    def sizes(self) -> dict[str, int]:
        return {axis.name: len(axis) for axis in self.axes}

    @property
    def points(self) -> int:
        return math.prod(self.sizes.values())

    @property
    def parameters(self) -> list[str]:
        return [*self.fixed, *(name for axis in self.axes for name in axis.columns), *self.follows]

    def column(self, parameter: str) -> tuple[str | None, tuple[Any, ...]]:
        """The axis that a parameter varies along, or None, and its values; none if unset."""
        parameter = self.follows.get(parameter, parameter)
        for axis in self.axes:
            if parameter in axis.columns:
                return axis.name, axis.columns[parameter]
        return None, (self.fixed[parameter],) if parameter in self.fixed else ()

    def to_json(self, keep: Callable[[bytes], str]) -> dict[str, Any]:
        """Plain data; `keep` puts a file's contents away and returns its key."""

        def plain(value: Any) -> Any:
            if isinstance(value, InputFile):
                return {"$file": value.name, "content": keep(value.content)}
            return value

        modules = {
            name: {"path": module.path, "content": keep(module.text.encode())}
            for name, module in self.source.modules.items()
        }
        return {
            "name": self.name,
            "description": self.description,
            "model": asdict(self.source) | {"modules": modules},
            "fixed": {name: plain(value) for name, value in self.fixed.items()},
            "sweep": [
                {
                    "name": axis.name,
                    "columns": {k: list(map(plain, column)) for k, column in axis.columns.items()},
                    "sampling": axis.sampling,
                }
                for axis in self.axes
            ],
            "outputs": self.outputs,
            "follows": self.follows,
            "units": self.units,
            "meanings": self.meanings,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any], fetch: Callable[[str], bytes]) -> "Study":
        """The inverse of `to_json`. No code is run."""

        def full(value: Any) -> Any:
            if isinstance(value, dict) and "$file" in value:
                return InputFile(value["$file"], fetch(value["content"]))
            return value

        modules = {
            name: Module(module["path"], fetch(module["content"]).decode())
            for name, module in data["model"]["modules"].items()
        }
        axes = (
            Axis(
                a["name"], {k: tuple(map(full, c)) for k, c in a["columns"].items()}, a["sampling"]
            )
            for a in data["sweep"]
        )
        return cls(
            name=data["name"],
            source=ModelSource(**data["model"] | {"modules": modules}),
            fixed={name: full(value) for name, value in data["fixed"].items()},
            axes=tuple(axes),
            outputs=None if data["outputs"] is None else tuple(data["outputs"]),
            follows=data["follows"],
            units=data["units"],
            meanings=data["meanings"],
            description=data["description"],
        )
