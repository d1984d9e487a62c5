"""Read a parameter's values: one, a list or a range."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import cast

from workflows.errors import InputError, suggestion
from workflows.model.declare import InputFile, Model, Parameter, Value
from workflows.study import labels, ranges
from workflows.study.mixtures import stray_bare_number
from workflows.study.schema import MAX_AXIS, RangeSpec, ValuesSpec
from workflows.study.values import ValueReader, checked, label
from workflows.study.yaml_file import Document, Key, Raw


@dataclass
class ColumnReader:
    """Reads parameters' values, with errors that name their lines."""

    document: Document
    model: Model
    values: ValueReader
    parameters: dict[str, Parameter]  # the model's, and those that only formulas use

    def parameter(self, *key: str) -> Parameter:
        """The parameter that the last part of `key` names."""
        if key[-1] not in self.parameters:
            hint = suggestion(key[-1], self.model.parameters)
            raise self.document.error(key, f"not a parameter of {self.model.name}. {hint}")
        return self.parameters[key[-1]]

    def fixed(self, name: str, raw: Raw) -> Value:
        """One entry of `fixed`."""
        key = ("fixed", name)
        return self._items(self.parameter(*key), [raw], key, indexed=False)[0]

    def column(self, parameter: Parameter, raw: Raw, key: Key) -> list[Value]:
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
            self.check_mixture(parameter, key, numbers, [])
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

    def check_mixture(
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
            self.check_mixture(parameter, key, [spec.start, spec.stop], steps)
        return column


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
