"""Read the axes under `sweep`."""

from dataclasses import dataclass
from typing import Any

from workflows.errors import InputError, suggestion
from workflows.model.declare import RESERVED, InputFile, Model, Parameter
from workflows.study import ranges, sampling
from workflows.study.schema import (
    MAX_AXIS,
    DistributionSpec,
    RangeSpec,
    SampleSpec,
    ValuesSpec,
    ZipSpec,
)
from workflows.study.study import Axis
from workflows.study.values import ValueReader, checked
from workflows.study.yaml_file import Document, Key


@dataclass
class AxisReader:
    """Reads parameters and axes, with errors that name their lines."""

    document: Document
    model: Model
    values: ValueReader

    def parameter(self, *key: str) -> Parameter:
        """The parameter that the last part of `key` names."""
        if key[-1] not in self.model.parameters:
            hint = suggestion(key[-1], self.model.parameters)
            raise self.document.error(key, f"not a parameter of {self.model.name}. {hint}")
        return self.model.parameters[key[-1]]

    def axis(self, name: str, raw: Any) -> Axis:
        """One entry of `sweep`."""
        key = ("sweep", name)
        if name in RESERVED:
            raise self.document.error(key, f'the store has its own "{name}". Use another name.')
        if not isinstance(raw, dict) or not {"zip", "sample", "over"} & raw.keys():
            column = list(dict.fromkeys(self._column(self.parameter(*key), raw, key)))
            numeric = not isinstance(column[0], str | InputFile)
            return Axis(name, {name: tuple(sorted(column) if numeric else column)})
        if name in self.model.parameters or not name.isidentifier() or name.startswith("_"):
            raise self.document.error(key, "this axis needs a plain name of its own, such as case")
        if "zip" in raw:
            return self._zipped(name, self.document.validate(ZipSpec, raw, *key))
        return self._sampled(name, self.document.validate(SampleSpec, raw, *key))

    def _zipped(self, name: str, spec: ZipSpec) -> Axis:
        columns = {}
        for member, raw in spec.zip.items():
            key = ("sweep", name, "zip", member)
            columns[member] = tuple(self._column(self.parameter(*key), raw, key))
        if len({len(column) for column in columns.values()}) > 1:
            lengths = ", ".join(f"{member} has {len(column)}" for member, column in columns.items())
            raise self.document.error(("sweep", name), f"zipped lists differ in length: {lengths}")
        return Axis(name, columns)

    def _sampled(self, name: str, spec: SampleSpec) -> Axis:
        points = sampling.unit_samples(spec.sample, spec.count, len(spec.over), spec.seed)
        columns, shapes = {}, {}
        for unit, (member, raw) in zip(points.T, spec.over.items(), strict=True):
            key = ("sweep", name, "over", member)
            parameter = self.parameter(*key)
            given = self.document.validate(DistributionSpec, raw, *key).model_dump(
                exclude_none=True
            )
            with self.document.at(*key):
                kind, first, second = self._distribution(parameter, given)
                drawn = sampling.distributed(unit, kind, first, second)
                columns[member] = tuple(_checked_draw(parameter, value) for value in drawn)
            shapes[member] = {kind: [first, second]}
        return Axis(name, columns, {"sample": spec.sample, "seed": spec.seed, "over": shapes})

    def _distribution(
        self, parameter: Parameter, given: dict[str, Any]
    ) -> tuple[str, float, float]:
        if len(given) != 1:
            raise InputError("give either uniform: [low, high] or normal: [mean, sigma]")
        if parameter.choices or parameter.kind not in (float, None):
            raise InputError("only continuous parameters can be sampled")
        [(kind, (first, second))] = given.items()
        first = self.values.value(parameter, first)
        if kind == "uniform":
            second = self.values.value(parameter, second)
        first, second = (float(self.values.number(parameter, v)) for v in (first, second))
        if second < (first if kind == "uniform" else 0):
            raise InputError("high is below low" if kind == "uniform" else "sigma is negative")
        return kind, first, second

    def _column(self, parameter: Parameter, raw: Any, key: Key) -> list[Any]:
        if isinstance(raw, dict) and "values" not in raw:
            spec = self.document.validate(RangeSpec, raw, *key)
            with self.document.at(*key):
                return self._range(parameter, spec)
        items, unit, where = raw if isinstance(raw, list) else [raw], "", key
        if isinstance(raw, dict):
            listed = self.document.validate(ValuesSpec, raw, *key)
            items, unit, where = listed.values, listed.unit, (*key, "values")
        column = []
        for i, item in enumerate(items):
            with self.document.at(*where, i, label=parameter.name):
                column.append(self.values.value(parameter, item, unit))
        with self.document.at(*key):
            _check_uniform(column)
        return column

    def _range(self, parameter: Parameter, spec: RangeSpec) -> list[Any]:
        if parameter.choices or parameter.kind not in (float, int, None):
            raise InputError("a range needs a numeric parameter. List the values in [ ].")
        if (spec.step is None) == (spec.num is None):
            raise InputError("a range needs either step or num")
        if spec.scale == "log" and spec.num is None:
            raise InputError("a log range needs num, not step")
        for end in (spec.start, spec.stop):
            self.values.value(parameter, end, spec.unit)
        start, stop = (self.values.number(parameter, v, spec.unit) for v in (spec.start, spec.stop))
        if spec.num is not None:
            numbers = ranges.spaced(start, stop, spec.num, spec.scale == "log")
        else:
            numbers = ranges.stepped(
                start, stop, self.values.number(parameter, spec.step, spec.unit)
            )
        return [checked(parameter, number) for number in numbers]


def _checked_draw(parameter: Parameter, value: float) -> int | float:
    try:
        return checked(parameter, value)
    except InputError as error:
        raise InputError(f"the draw {error} Narrow sigma, or use uniform.") from error


def _check_uniform(column: list[Any]) -> None:
    """An axis becomes one coordinate array, so its values must be of one sort."""
    if not 0 < len(column) <= MAX_AXIS:
        raise InputError(f"an axis needs from 1 to {MAX_AXIS:,} values")
    sorts = {float if type(value) is int else type(value) for value in column}
    if not sorts <= {float, bool, str, InputFile}:
        raise InputError("an axis holds numbers, text or true and false; not lists or blanks")
    if len(sorts) > 1:
        raise InputError("the values mix text and numbers. Check the units, or quote them all.")
