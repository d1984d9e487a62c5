"""Read the axes whose rows are drawn from distributions: sampled ones, and a search."""

import re
from dataclasses import dataclass

from workflows.errors import InputError, suggestion
from workflows.model.declare import InputFile, Parameter, Value
from workflows.study import sampling
from workflows.study.columns import ColumnReader
from workflows.study.schema import (
    MAX_OBJECTIVES,
    DistributionSpec,
    GoalSpec,
    SampleSpec,
    SearchSpec,
)
from workflows.study.study import Axis, Search
from workflows.study.values import checked
from workflows.study.yaml_file import Key, Raw

FORMS = (
    "give one of uniform: [low, high], normal: [mean, sigma], log_uniform: [low, high], "
    "integers: [low, high] or choice: [a, b, ...]"
)
MAX_INTEGER = 10**15


@dataclass
class DrawnReader:
    reader: ColumnReader

    def sampled(self, name: str, spec: SampleSpec) -> Axis:
        shapes = self._shapes(name, spec.over)
        unit = sampling.unit_samples(spec.sample, spec.count, len(shapes), spec.seed)
        columns = sampling.columns_at(shapes, unit)
        for member in (m for m in shapes if "normal" in shapes[m]):
            key = ("sweep", name, "over", member)
            parameter = self.reader.parameter(*key)
            with self.reader.document.at(*key):
                columns[member] = tuple(_checked_draw(parameter, v) for v in columns[member])
        return Axis(name, columns, {"sample": spec.sample, "seed": spec.seed, "over": shapes})

    def searched(self, name: str, spec: SearchSpec) -> Axis:
        """With its first two rounds, which need no results."""
        document, key = self.reader.document, ("sweep", name, "search")
        shapes = self._shapes(name, spec.over)
        for member in (m for m in shapes if "normal" in shapes[m]):
            message = "a search needs bounds. Use uniform: [low, high]."
            raise document.error(("sweep", name, "over", member), message)
        listed = spec.search
        if isinstance(listed, dict):
            listed = {
                k: [v] if isinstance(v, str) and k != "band" else v for k, v in listed.items()
            }
        goal = document.validate(GoalSpec, listed, *key)
        higher, lower = (
            [n.strip() for text in texts for n in text.split(",")] for texts in (goal.max, goal.min)
        )
        if not 0 < len(higher + lower) <= MAX_OBJECTIVES:
            message = f"name from 1 to {MAX_OBJECTIVES} objectives, as in {{max: [gain]}}"
            raise document.error(key, message)
        for word, names in (("max", higher), ("min", lower)):
            with document.at(*key, word):
                self._check_names(names)
        search = Search(
            higher=tuple(higher),
            lower=tuple(lower),
            where=tuple(goal.where),
            band=goal.band,
            over=shapes,
            seed=spec.seed,
            batch=spec.batch,
            count=min(spec.count, sampling.row_count(shapes) or spec.count),
            place=document.place(key),
        )
        first = sampling.distinct_rows(shapes, min(search.count, 2 * search.batch), search.seed)
        return Axis(name, first, search=search)

    def _check_names(self, objectives: list[str]) -> None:
        """A function that declares no outputs shows their names only as it runs."""
        model = self.reader.model
        known = [*model.outputs, *self.reader.parameters]
        for text in () if model.open_stage else objectives:
            if (
                text not in known
                and (name := re.sub(r"^\w+\s*\(\s*|\s*\)$", "", text)) not in known
            ):
                hint = suggestion(name, known)
                raise InputError(f'{model.name} has no output or parameter "{name}". {hint}')

    def _shapes(self, axis: str, over: dict[str, Raw]) -> sampling.Shapes:
        shapes, document = {}, self.reader.document
        for member, raw in over.items():
            key = ("sweep", axis, "over", member)
            parameter = self.reader.parameter(*key)
            spec = document.validate(DistributionSpec, raw, *key)
            given = {kind: values for kind, values in spec if values is not None}
            with document.at(*key):
                if len(given) != 1:
                    raise InputError(FORMS)
                [(kind, values)] = given.items()
                read = self._choices if kind == "choice" else self._bounds
                shapes[member] = {kind: read(parameter, kind, values, key)}
        return shapes

    def _choices(self, parameter: Parameter, kind: str, raws: list[Raw], key: Key) -> list[Value]:
        if parameter.kind is InputFile:
            raise InputError("files cannot be drawn. Give them an axis of their own.")
        values = list(dict.fromkeys(self.reader.column(parameter, raws, (*key, kind))))
        numbers = sorted(
            v for v in values if isinstance(v, int | float) and not isinstance(v, bool)
        )
        return [float(v) if float in map(type, values) else v for v in numbers] or values

    def _bounds(self, parameter: Parameter, kind: str, pair: list[Raw], key: Key) -> list[Value]:
        values, whole = self.reader.values, kind == "integers"
        if parameter.choices or parameter.kind not in (float, None, int if whole else float):
            remedy = "integers: [low, high]" if parameter.kind is int else "choice: [a, b]"
            raise InputError(
                f"only continuous parameters can be {kind}. Use {remedy}."
                if not whole
                else f"it is no number. Use {remedy}."
            )
        if None in pair:
            raise InputError("no value is given")
        first = values.in_range(parameter, pair[0])
        if kind == "normal":
            self.reader.check_mixture(parameter, key, pair[:1], pair[1:])
            if (sigma := values.number(parameter, pair[1], difference=True)) < 0:
                raise InputError("sigma is negative")
            return [float(first), float(sigma)]
        self.reader.check_mixture(parameter, key, pair, [])
        if (second := values.in_range(parameter, pair[1])) < first:
            raise InputError("high is below low")
        if kind == "log_uniform" and first <= 0:
            raise InputError("log_uniform needs a low above zero")
        if whole and any(end % 1 or abs(end) > MAX_INTEGER for end in (first, second)):
            raise InputError("integers needs two whole numbers, of at most 15 digits")
        return [int(end) if whole else float(end) for end in (first, second)]


def _checked_draw(parameter: Parameter, value: Value) -> int | float:
    assert isinstance(value, float)
    try:
        return checked(parameter, value)
    except InputError as error:
        raise InputError(f"the draw {error} Narrow sigma, or use uniform.") from error
