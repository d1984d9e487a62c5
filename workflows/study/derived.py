"""Read `derived` and `skip`."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from workflows.errors import InputError
from workflows.model.declare import Model, Parameter, as_scalar
from workflows.study.dimensions import scale_of
from workflows.study.expressions import WHOLE
from workflows.study.formulas import Derived, Formulas
from workflows.study.schema import MAX_AXIS, StudySpec
from workflows.study.study import Study
from workflows.study.syntax import words
from workflows.study.values import valid_range
from workflows.study.yaml_file import Document, Key, Raw
from workflows.units import show

MAX_FORMULAS = 100
SEARCHED_ROWS = 1000  # that a search counts for at least, against the limit on derived values


def helpers(spec: StudySpec, model: Model) -> dict[str, Parameter]:
    """The names that formulas use and the model does not: a study may set those too."""
    texts = [*(spec.derived or {}).values(), *(text for _, text in _skips(spec))]
    used = {word for text in texts for word in words(str(text)) if not word.startswith("_")}
    return {name: Parameter(name, kind=None) for name in sorted(used - model.parameters.keys())}


def with_formulas(
    study: Study, spec: StudySpec, document: Document, parameters: dict[str, Parameter]
) -> Study:
    """The study with its formulas, which are checked over the whole grid."""
    if not spec.derived and spec.skip is None:
        return study
    if len(spec.derived or {}) + len(list(_skips(spec))) > MAX_FORMULAS:
        raise document.error(("derived",), f"a study has at most {MAX_FORMULAS} formulas")
    labels = {name: _labels(study, p) for name, p in parameters.items()}
    units, derived, skip = dict(study.units), {}, []
    formulas = study.new_formulas(units)  # which sees the units that are added
    for name in _in_order(study, spec, document):
        with document.at("derived", name):
            raw = (spec.derived or {})[name]
            derived[name] = _derived(formulas, parameters[name], _text(raw), units, labels)
            formulas.derive(name, derived[name])
            _check_values(study, formulas, parameters[name], lenient=bool(spec.skip))
    for key, raw in _skips(spec):
        with document.at(*key):
            checker = formulas.checker(_text(raw), labels)
            checker.truth(checker.syntax.tree)
            skip.append(checker.syntax.text())
            formulas.skip(skip[-1])
    if skip and not study.searched and not formulas.needed({}):
        raise document.error(("skip",), "every point is skipped. It names the points to leave out.")
    return replace(study, derived=derived, skip=tuple(skip), units=units)


def _skips(spec: StudySpec) -> Iterator[tuple[Key, Raw]]:
    if isinstance(spec.skip, list):
        yield from ((("skip", i), raw) for i, raw in enumerate(spec.skip))
    elif spec.skip is not None:
        yield ("skip",), spec.skip


def _text(raw: Raw) -> str:
    if raw is None or isinstance(raw, list | dict):
        raise InputError('expected an expression, such as "guide_height / 5" or "diameter > 1 m"')
    return str(raw)


def _labels(study: Study, parameter: Parameter) -> tuple[str, ...]:
    """All that a text parameter may be compared with."""
    values = study.column(parameter.name).values
    shapes = (a.distributions.get(parameter.name, {}) for a in study.axes)
    choices = [value for shape in shapes for value in shape.get("choice", ())]
    texts = map(as_scalar, (*parameter.choices, *choices, *values))
    return tuple(dict.fromkeys(text for text in texts if isinstance(text, str)))


def _in_order(study: Study, spec: StudySpec, document: Document) -> list[str]:
    """Each derived parameter after those that it uses."""
    given = spec.derived or {}
    uses = {
        name: sorted({study.follows.get(word, word) for word in words(str(raw))} & given.keys())
        for name, raw in given.items()
    }
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"it depends on itself: {' -> '.join(circle)}. Fix or sweep one of these."
        raise document.error(("derived", circle[0]), message) from None


def _derived(
    formulas: Formulas,
    parameter: Parameter,
    text: str,
    units: dict[str, str],
    labels: dict[str, tuple[str, ...]],
) -> Derived:
    """Also notes the unit of a parameter that declares none."""
    if parameter.choices or parameter.kind not in (float, int, None):
        raise InputError("only a number can be derived. Zip this with the others, or use a table.")
    checker = formulas.checker(text, labels)
    term = checker.number(checker.syntax.tree, offset=True)
    if parameter.unit is None:
        units |= {parameter.name: unit} if (unit := term.dimension.unit) else {}
    elif term.dimension != (wanted := scale_of(parameter.unit).dimension) and not term.is_zero:
        raise InputError(
            f'it must be {wanted}, but "{text}" is {term.dimension}. Give each number its unit.'
        )
    whole = parameter.kind is int or (parameter.kind is None and term.sort == WHOLE)
    limits = parameter.low, parameter.high, parameter.unsigned
    return Derived(checker.syntax.text(), whole, *limits)


def _check_values(study: Study, formulas: Formulas, parameter: Parameter, lenient: bool) -> None:
    """Without `skip` or a search, a value that the model would refuse is taken for a mistake."""
    dims, values = formulas.field(parameter.name)
    if (axis := study.searched) and axis.search and axis.name in dims:
        if values.size // len(axis) * max(axis.search.count, SEARCHED_ROWS) > MAX_AXIS:
            raise InputError(f"over the whole search it may have more than {MAX_AXIS:,} values")
    elif (bad := np.isnan(values)).all() or (bad.any() and not lenient):
        index = dict(zip(dims, np.argwhere(bad)[0].tolist(), strict=True))
        used = formulas.with_inputs([parameter.name])
        place = ", ".join(
            f"{name}={show(column[index[axis.name]], study.units.get(name))}"
            for axis in study.axes
            for name, column in axis.columns.items()
            if name in used and axis.name in index
        )
        sort = "a whole number" if parameter.kind is int else "a finite number"
        valid = ", ".join(filter(None, [sort, valid_range(parameter)]))
        raise InputError(
            f"{f'at {place} ' if place else ''}it has no valid value; it must be {valid}. "
            "Change the formula, or leave such points out with skip."
        )
