"""A study with every value resolved."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Annotated, NamedTuple, TypedDict, cast

from pydantic import TypeAdapter

from workflows.loading.digests import digest
from workflows.loading.source import ModelSource
from workflows.model.declare import InputFile, Model, Value
from workflows.study.schema import AS_GIVEN

CheckedValue = Annotated[Value, AS_GIVEN]  # by the study's reader, or by `store.validate`


class Sampling(TypedDict):
    """How a sampled axis was drawn."""

    sample: str
    seed: int
    over: dict[str, dict[str, list[float]]]  # parameter -> distribution -> its two numbers


class Column(NamedTuple):
    """A parameter's values: one if it is fixed, and none if it is unset."""

    axis: str | None
    values: tuple[Value, ...]


class _ModuleJson(TypedDict):
    path: str
    content: str  # the key under which the store keeps its text


class _SourceJson(TypedDict):
    """With the other fields of `ModelSource`, as they are."""

    modules: dict[str, _ModuleJson]


class _AxisJson(TypedDict):
    name: str
    columns: dict[str, list[Value]]
    sampling: Sampling | None


class StudyJson(TypedDict):
    """A study as a store records it. A file's name and key stand for an `InputFile`."""

    name: str
    description: str
    model: _SourceJson
    fixed: dict[str, Value]
    sweep: list[_AxisJson]
    outputs: tuple[str, ...] | None
    follows: dict[str, str]
    units: dict[str, str]
    meanings: dict[str, str]


@dataclass(frozen=True)
class Axis:
    """A dimension of the grid: one parameter's values, or several that move together."""

    name: str
    columns: dict[str, tuple[CheckedValue, ...]]
    sampling: Annotated[Sampling | None, AS_GIVEN] = None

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
    fixed: dict[str, CheckedValue]  # with the defaults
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

    @property
    def coordinates(self) -> list[str]:
        """The names that a store has for its axes and for the parameters along them."""
        return list(dict.fromkeys(name for a in self.axes for name in (a.name, *a.columns)))

    def column(self, parameter: str) -> Column:
        """The axis that a parameter varies along, if any, and its values."""
        parameter = self.follows.get(parameter, parameter)
        for axis in self.axes:
            if parameter in axis.columns:
                return Column(axis.name, axis.columns[parameter])
        return Column(None, (self.fixed[parameter],) if parameter in self.fixed else ())

    def derived_at(self, index: dict[str, int]) -> dict[str, Value]:
        return {}

    def numbers(self, parameter: str) -> tuple[float, ...]:
        """The values of a parameter that is known to be numeric."""
        return cast(tuple[float, ...], self.column(parameter).values)

    def with_defaults(self, model: Model) -> "Study":
        """The study, with the defaults of any parameters that the model has gained since."""
        known = set(self.parameters)
        fixed, follows = model.defaults(name for name in model.parameters if name not in known)
        return replace(self, fixed=fixed | self.fixed, follows=follows | self.follows)

    def file_contents(self) -> list[bytes]:
        """Those of the user's modules and of the input files, which a store keeps beside it."""
        values = (value for name in self.parameters for value in self.column(name).values)
        files = [value.content for value in values if isinstance(value, InputFile)]
        return [*(module.text.encode() for module in self.source.modules.values()), *files]

    def to_json(self) -> StudyJson:
        """Plain data, in which a digest stands for each of the `file_contents`."""

        def plain(value: Value) -> Value:
            if isinstance(value, InputFile):
                return {"$file": value.name, "content": digest(value.content)}
            return value

        modules = {
            name: {"path": module.path, "content": digest(module.text.encode())}
            for name, module in self.source.modules.items()
        }
        depends = {k: v for k, v in vars(self.source.depends).items() if k != "values"}
        model = cast(_SourceJson, vars(self.source) | {"modules": modules, "depends": depends})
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
    def from_json(cls, data: StudyJson, fetch: Callable[[str], bytes]) -> "Study":
        """The inverse of `to_json`, with every field's type checked. No code is run."""

        def full(value: Value) -> Value:
            if isinstance(value, dict) and "$file" in value:
                return InputFile(str(value["$file"]), fetch(str(value["content"])))
            return value

        modules = {
            name: {"path": module["path"], "text": fetch(module["content"]).decode()}
            for name, module in data["model"]["modules"].items()
        }
        axes = [
            {**axis, "columns": {k: tuple(map(full, c)) for k, c in axis["columns"].items()}}
            for axis in data["sweep"]
        ]
        fixed = {name: full(value) for name, value in data["fixed"].items()}
        parts = {"source": {**data["model"], "modules": modules}, "fixed": fixed, "axes": axes}
        return TypeAdapter(cls).validate_python({**data, **parts})
