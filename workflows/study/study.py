"""A study with every value resolved."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import TypeAdapter

from workflows.loading.source import ModelSource
from workflows.model.declare import InputFile, Model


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

    def with_defaults(self, model: Model) -> "Study":
        """The study, with the defaults of any parameters that the model has gained since."""
        known = set(self.parameters)
        fixed, follows = model.defaults(name for name in model.parameters if name not in known)
        return replace(self, fixed=fixed | self.fixed, follows=follows | self.follows)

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
        depends = {k: v for k, v in vars(self.source.depends).items() if k != "values"}
        model = vars(self.source) | {"modules": modules, "depends": depends}
        return {
            "name": self.name,
            "description": self.description,
            "model": model,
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
        """The inverse of `to_json`, with every field's type checked. No code is run."""

        def full(value: Any) -> Any:
            if isinstance(value, dict) and "$file" in value:
                return InputFile(str(value["$file"]), fetch(value["content"]))
            return value

        modules = {
            name: {"path": module["path"], "text": fetch(module["content"]).decode()}
            for name, module in data["model"]["modules"].items()
        }
        axes = [
            axis | {"columns": {k: tuple(map(full, c)) for k, c in axis["columns"].items()}}
            for axis in data["sweep"]
        ]
        fixed = {name: full(value) for name, value in data["fixed"].items()}
        parts = {"source": data["model"] | {"modules": modules}, "fixed": fixed, "axes": axes}
        return TypeAdapter(cls).validate_python(data | parts)
