"""A study with every value resolved."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Annotated, NamedTuple, NotRequired, TypedDict, cast

import numpy as np
from pydantic import TypeAdapter

from workflows.json_data import JsonObject
from workflows.loading.digests import digest
from workflows.loading.source import ModelSource
from workflows.model.declare import InputFile, Model, Value
from workflows.study.formulas import Derived, Field, Formulas
from workflows.study.sampling import Shapes
from workflows.study.schema import AS_GIVEN, CheckedValue


class Sampling(TypedDict):
    """How a sampled axis was drawn."""

    sample: str
    seed: int
    over: Shapes


@dataclass(frozen=True)
class Search:
    """How a search axis gets its rows. The objectives, limits and band are as `pareto` has them."""

    higher: tuple[str, ...]
    lower: tuple[str, ...]
    where: tuple[str, ...]
    band: str | None
    over: Shapes
    seed: int
    batch: int
    count: int = field(compare=False)  # the rows that it is to have
    place: str = field(default="", compare=False)  # its line in the study file


class Column(NamedTuple):
    """A parameter's values: one if it is fixed, and none if it is unset.

    A derived parameter counts as fixed at its formula, so that stores are matched by that.
    """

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
    search: NotRequired[JsonObject | None]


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
    derived: NotRequired[dict[str, JsonObject]]
    skip: NotRequired[tuple[str, ...]]


@dataclass(frozen=True)
class Axis:
    """A dimension of the grid: one parameter's values, or several that move together."""

    name: str
    columns: dict[str, tuple[CheckedValue, ...]]
    sampling: Annotated[Sampling | None, AS_GIVEN] = None
    search: Search | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def is_simple(self) -> bool:
        return self.name in self.columns

    @property
    def distributions(self) -> Shapes:
        """What its rows are drawn from, if they are."""
        return self.search.over if self.search else self.sampling["over"] if self.sampling else {}

    def extended(self, columns: Mapping[str, Sequence[Value]]) -> "Axis":
        return replace(self, columns={n: (*c, *columns[n]) for n, c in self.columns.items()})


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
    derived: dict[str, Derived] = field(default_factory=dict)  # each after those that it uses
    skip: tuple[str, ...] = ()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "formulas"}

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
        swept = (name for axis in self.axes for name in axis.columns)
        return [*self.fixed, *swept, *self.derived, *self.follows]

    @property
    def searched(self) -> Axis | None:
        return next((axis for axis in self.axes if axis.search), None)

    @property
    def planned_sizes(self) -> dict[str, int]:
        """The sizes once a search has all its rows."""
        return {a.name: max(a.search.count, len(a)) if a.search else len(a) for a in self.axes}

    @property
    def planned_points(self) -> int:
        return math.prod(self.planned_sizes.values())

    def with_axis(self, axis: Axis) -> "Study":
        return replace(self, axes=tuple(axis if a.name == axis.name else a for a in self.axes))

    def new_formulas(self, units: Mapping[str, str]) -> Formulas:
        """With none added yet."""
        given = (n for n in self.parameters if n not in self.derived and n not in self.follows)
        return Formulas({n: self.column(n) for n in given}, self.follows, self.sizes, units)

    @cached_property
    def formulas(self) -> Formulas:
        formulas = self.new_formulas(self.units)
        for name, derived in self.derived.items():
            formulas.derive(name, derived)
        for text in self.skip:
            formulas.skip(text)
        return formulas

    @property
    def coordinates(self) -> list[str]:
        """The names that a store has for its axes and for the swept and derived parameters."""
        swept = (name for axis in self.axes for name in dict.fromkeys((axis.name, *axis.columns)))
        return [*swept, *self.derived]

    def column(self, parameter: str) -> Column:
        """The axis that a parameter varies along, if any, and its values."""
        parameter = self.follows.get(parameter, parameter)
        for axis in self.axes:
            if parameter in axis.columns:
                return Column(axis.name, axis.columns[parameter])
        if parameter in self.derived:
            return Column(None, (f"({self.derived[parameter].text})",))
        return Column(None, (self.fixed[parameter],) if parameter in self.fixed else ())

    def values(self, parameter: str) -> Field | None:
        """A parameter's values as its model gets them; None if it is unset."""
        if derived := self.derived.get(self.follows.get(parameter, parameter)):
            dims, numbers = self.formulas.field(parameter)
            plain = np.nan_to_num(numbers).astype(int) if derived.whole else numbers
            return Field(dims, np.where(np.isnan(numbers), numbers, plain.astype(object)))
        axis, column = self.column(parameter)
        values = np.fromiter(column, object, len(column))
        return None if not column else Field((axis,), values) if axis else Field((), values[0, ...])

    def value_at(self, parameter: str, index: Mapping[str, int]) -> Value:
        axis, column = self.column(parameter)
        if self.follows.get(parameter, parameter) in self.derived:
            value = self.formulas.field(parameter).at(index).item()
            return int(value) if value.is_integer() and self._is_whole(parameter) else value
        return column[index[axis] if axis else 0] if column else None

    def _is_whole(self, parameter: str) -> bool:
        return self.derived[self.follows.get(parameter, parameter)].whole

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
                    "search": asdict(replace(axis.search, place="")) if axis.search else None,
                }
                for axis in self.axes
            ],
            "outputs": self.outputs,
            "follows": self.follows,
            "units": self.units,
            "meanings": self.meanings,
            "derived": {name: asdict(derived) for name, derived in self.derived.items()},
            "skip": self.skip,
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
