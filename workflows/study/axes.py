"""Read the values under `fixed` and the axes under `sweep`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import cast

from workflows.errors import InputError, suggestion
from workflows.model.declare import RESERVED, InputFile, Model, Parameter, Value
from workflows.study import labels, ranges, sampling
from workflows.study.mixtures import stray_bare_number
from workflows.study.schema import (
    MAX_AXIS,
    DistributionSpec,
    RangeSpec,
    SampleSpec,
    ValuesSpec,
    ZipSpec,
)
from workflows.study.study import Axis
from workflows.study.values import ValueReader, checked, label
from workflows.study.yaml_file import Document, Key, Raw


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

    def fixed(self, name: str, raw: Raw) -> Value:
        """One entry of `fixed`."""
        key = ("fixed", name)
        return self._items(self.parameter(*key), [raw], key, indexed=False)[0]

    def axis(self, name: str, raw: Raw) -> Axis:
        """One entry of `sweep`."""
        key = ("sweep", name)
        if name in RESERVED:
            raise self.document.error(key, f'the store has its own "{name}". Use another name.')
        if not isinstance(raw, dict) or not {"zip", "sample", "over"} & raw.keys():
            column = list(dict.fromkeys(self._column(self.parameter(*key), raw, key)))
            numbers = sorted(value for value in column if isinstance(value, int | float))
            return Axis(name, {name: tuple(numbers or column)})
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
        columns: dict[str, tuple[Value, ...]] = {}
        shapes = {}
        for unit, (member, raw) in zip(points.T, spec.over.items(), strict=True):
            key = ("sweep", name, "over", member)
            parameter = self.parameter(*key)
            shape = self.document.validate(DistributionSpec, raw, *key)
            given = {kind: pair for kind, pair in shape if pair is not None}
            with self.document.at(*key):
                kind, first, second = self._distribution(parameter, given, key)
                drawn = sampling.distributed(unit, kind, first, second)
                columns[member] = tuple(_checked_draw(parameter, value) for value in drawn)
            shapes[member] = {kind: [first, second]}
        return Axis(name, columns, {"sample": spec.sample, "seed": spec.seed, "over": shapes})

    def _distribution(
        self, parameter: Parameter, given: dict[str, list[Raw]], key: Key
    ) -> tuple[str, float, float]:
        if len(given) != 1:
            raise InputError("give either uniform: [low, high] or normal: [mean, sigma]")
        if parameter.choices or parameter.kind not in (float, None):
            raise InputError("only continuous parameters can be sampled")
        if any(None in pair for pair in given.values()):
            raise InputError("no value is given")
        [(kind, pair)] = given.items()
        first = float(self.values.in_range(parameter, pair[0]))
        if kind == "uniform":
            second = float(self.values.in_range(parameter, pair[1]))
            self._check_mixture(parameter, key, pair, [])
        else:
            second = float(self.values.number(parameter, pair[1], difference=True))
            self._check_mixture(parameter, key, pair[:1], pair[1:])
        if second < (first if kind == "uniform" else 0):
            raise InputError("high is below low" if kind == "uniform" else "sigma is negative")
        return kind, first, second

    def _column(self, parameter: Parameter, raw: Raw, key: Key) -> list[Value]:
        if isinstance(raw, dict) and "values" not in raw:
            spec = self.document.validate(RangeSpec, raw, *key)
            with self.document.at(*key):
                return self._range(parameter, spec, key)
        items: list[Raw] = raw if isinstance(raw, list) else [raw]
        unit, where = "", key
        if isinstance(raw, dict):
            listed = self.document.validate(ValuesSpec, raw, *key)
            items, unit, where = listed.values, listed.unit, (*key, "values")
        column = self._items(parameter, items, where, unit)
        with self.document.at(*key):
            _check_uniform(column)
        return column

    def _items(
        self, parameter: Parameter, items: list[Raw], key: Key, unit: str = "", indexed: bool = True
    ) -> list[Value]:
        """Values that are read together, since each helps to tell what the others mean."""
        untyped = parameter.kind is None and not parameter.choices and not unit
        as_labels = labels.find(parameter, items) if untyped else [False] * len(items)
        read = []
        for i, (item, is_label) in enumerate(zip(items, as_labels, strict=True)):
            place = (*key, i) if indexed else key
            with self.document.at(*place, label=parameter.name):
                if untyped and isinstance(item, list | dict):
                    read.append(self._nested(parameter, item, place))
                elif is_label:
                    read.append(label(parameter, item))
                else:
                    read.append(self.values.value(parameter, item, unit))
        if untyped and (doubt := labels.doubt(parameter, read)):
            self.document.warn((*key, parameter.name), doubt)
        if not unit:
            numbers = [raw for raw, v in zip(items, read, strict=True) if type(v) in (int, float)]
            self._check_mixture(parameter, key, numbers, [])
        return read

    def _nested(self, parameter: Parameter, raw: list[Raw] | dict[str, Raw], key: Key) -> Value:
        """A list or a mapping that is one value. Its quantities convert; no unit is recorded."""
        inner = replace(self, values=ValueReader(self.values.directory))
        part = Parameter(parameter.name, default=None, kind=None)
        if isinstance(raw, dict):
            return dict(zip(raw, inner._members(part, raw.items(), key), strict=True))
        if all(type(item) in (int, float) for item in raw):  # from Python, and perhaps infinite
            return cast(list[Value], raw)
        if labels.units_agree(raw):
            return inner._items(part, raw, key)
        return inner._members(part, enumerate(raw), key)

    def _members(
        self, parameter: Parameter, members: Iterable[tuple[str | int, Raw]], key: Key
    ) -> list[Value]:
        """The parts of such a value, each read by itself."""
        read: list[Value] = []
        for name, raw in members:
            read += cast(list[Value], self._nested(parameter, [raw], (*key, name)))
        return read

    def _check_mixture(
        self, parameter: Parameter, key: Key, numbers: list[Raw], spreads: list[Raw]
    ) -> None:
        if stray := stray_bare_number(numbers, spreads, self.values.unit_of(parameter)):
            self.document.warn((*key, parameter.name), stray)

    def _range(self, parameter: Parameter, spec: RangeSpec, key: Key) -> list[Value]:
        if parameter.choices or parameter.kind not in (float, int, None):
            raise InputError("a range needs a numeric parameter. List the values in [ ].")
        if (spec.step is None) == (spec.num is None):
            raise InputError("a range needs either step or num")
        if spec.scale == "log" and spec.num is None:
            raise InputError("a log range needs num, not step")
        for end in (spec.start, spec.stop):
            self.values.value(parameter, end, spec.unit)
        start = self.values.number(parameter, spec.start, spec.unit)
        stop = self.values.number(parameter, spec.stop, spec.unit)
        if spec.num is not None:
            numbers = ranges.spaced(start, stop, spec.num, spec.scale == "log")
        else:
            step = self.values.number(parameter, spec.step, spec.unit, difference=True)
            numbers = ranges.stepped(start, stop, step)
        column: list[Value] = [checked(parameter, number) for number in numbers]
        if not spec.unit:
            steps: list[Raw] = [] if spec.step is None else [spec.step]
            self._check_mixture(parameter, key, [spec.start, spec.stop], steps)
        return column


def _checked_draw(parameter: Parameter, value: float) -> int | float:
    try:
        return checked(parameter, value)
    except InputError as error:
        raise InputError(f"the draw {error} Narrow sigma, or use uniform.") from error


def _check_uniform(column: list[Value]) -> None:
    """An axis becomes one coordinate array, so its values must be of one sort."""
    if not 0 < len(column) <= MAX_AXIS:
        raise InputError(f"an axis needs from 1 to {MAX_AXIS:,} values")
    sorts = {float if type(value) is int else type(value) for value in column}
    if not sorts <= {float, bool, str, InputFile}:
        raise InputError("an axis holds numbers, text or true and false; not lists or blanks")
    if sorts == {float, bool}:
        raise InputError("the values mix numbers with true or false. Use one or the other.")
    if len(sorts) > 1:
        raise InputError(
            "the values mix text and numbers. Check the units, or quote the numbers. "
            + labels.AS_TEXT
        )
