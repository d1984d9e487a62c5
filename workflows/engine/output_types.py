"""The types and shapes of outputs. A store is widened to hold whatever a model returns."""

from dataclasses import dataclass, field, replace
from numbers import Complex, Integral, Real
from typing import NamedTuple

import numpy as np

from workflows.engine.graph import Graph
from workflows.engine.no_value import NoValue, Result, failure
from workflows.errors import InputError, suggestion
from workflows.model.declare import (
    ModelValue,
    Output,
    Outputs,
    check_output_name,
)
from workflows.store.arrays import filled
from workflows.store.dtypes import States, Values
from workflows.store.layout import OK, OwnAxis, StoreLayout, Variable
from workflows.store.notes import joined, notes_in

NUMERIC = ["bool", "int64", "float64", "complex128"]  # each holds those before it
KINDS: dict[str, tuple[type, ...]] = {
    "str": (str,),
    "bool": (bool, np.bool_),
    "int64": (Integral,),
    "float64": (Real,),
    "complex128": (Complex,),
}
ALL_NAMED = ""  # a key among forms, which says that they name all of a stage's outputs


class Form(NamedTuple):
    dtype: str
    shape: tuple[int, ...]  # of the output's own dimensions


Forms = dict[str, Form]  # by output


@dataclass
class Batch:
    """A stage's results as arrays. None can be written while any output `needs_widening`."""

    state: States = field(default_factory=lambda: np.zeros(0, np.uint8))
    detail: dict[int, str] = field(default_factory=dict)
    values: dict[str, Values] = field(default_factory=dict)  # at the points that are ok
    needs_widening: Forms = field(default_factory=dict)


def declared_outputs(graph: Graph, layout: StoreLayout) -> StoreLayout:
    """Add the outputs that the study asks for and the layout lacks."""
    model, asked = graph.model, graph.study.outputs
    names = asked or [name for name, output in model.outputs.items() if output.usual]
    variables, own_axes = dict(layout.variables), dict(layout.own_axes)
    for name in (n for n in names if n not in variables):
        output = model.outputs.get(name, Output(name))
        for dim in output.dims:
            values = dim.values and list(dim.values)
            own_axes.setdefault(
                dim.name,
                OwnAxis(len(values or [0]), dim.unit or "", dim.meaning or "", values or None),
            )
        variables[name] = Variable(
            stage=model.producer(name),
            dtype=_dtype(output.kind or float) or "float64",
            own=[dim.name for dim in output.dims],
            unit=output.unit or "",
            meaning=output.meaning or "",
            better=output.better,
            settled=output.kind is not None,
        )
    return _checked(replace(layout, variables=variables, own_axes=own_axes))


def widened(layout: StoreLayout, stage: str, forms: Forms) -> StoreLayout:
    """A layout that can also hold outputs of these forms."""
    variables, own_axes = dict(layout.variables), dict(layout.own_axes)
    for name, (dtype, shape) in forms.items():
        if name == ALL_NAMED or (name not in variables and layout.names_known):
            continue  # if another block's result named the outputs first, that one stands
        variable = variables.get(name, Variable(stage, settled=False))
        if not variable.settled:
            unnamed = [f"{name}_index{i + 1 if i else ''}" for i in range(len(shape))]
            variable = replace(variable, dtype=dtype, own=variable.own or unnamed, settled=True)
        if dtype in NUMERIC and variable.dtype in NUMERIC:
            variable = replace(variable, dtype=max(dtype, variable.dtype, key=NUMERIC.index))
        for dim, size in zip(variable.own, shape, strict=False):
            axis = own_axes.get(dim, OwnAxis(1))
            own_axes[dim] = axis if axis.values else replace(axis, size=max(size, axis.size))
        variables[name] = variable
    named = layout.names_known or ALL_NAMED in forms
    return _checked(replace(layout, variables=variables, own_axes=own_axes, names_known=named))


def as_batch(results: list[Result], layout: StoreLayout, stage: str, takes_all: bool) -> Batch:
    """Sort results into states and arrays; one that no store could hold fails its point.

    `takes_all` is for a stage whose every returned value is an output.
    """
    names = layout.outputs_of(stage)
    if takes_all and not layout.names_known:
        results = list(results)
        for i, result in enumerate(results):
            forms = result if type(result) is NoValue else _first_forms(result)
            if not isinstance(forms, NoValue):
                return Batch(needs_widening=forms)
            results[i] = forms
    good = [result for result in results if type(result) is not NoValue]
    try:
        if takes_all and any(len(r) - ("reason" in r) != len(names) for r in good):
            raise KeyError
        columns = {name: _column([r[name] for r in good], layout, name) for name in names}
    except (KeyError, TypeError, ValueError, OverflowError):
        return _point_by_point(results, layout, stage, takes_all)

    batch = Batch(
        state=np.full(len(results), OK, np.uint8),
        values={name: c for name, c in columns.items() if not isinstance(c, Form)},
        needs_widening={name: c for name, c in columns.items() if isinstance(c, Form)},
    )
    if len(good) < len(results) or any("reason" in r for r in good):
        _add_details(batch, results, names)
    return batch


def _add_details(batch: Batch, results: list[Result], outputs: list[str]) -> None:
    """Mark the points that have no value with their causes, and the others with their notes."""
    for i, result in enumerate(results):
        if type(result) is NoValue:
            batch.state[i], batch.detail[i] = result.state, result.detail
        elif notes := joined(notes_in(result.get("reason"), outputs)):
            batch.detail[i] = notes


def _first_forms(result: Outputs) -> Forms | NoValue:
    forms: Forms = {ALL_NAMED: Form("bool", ())}
    for name in (n for n in result if n != "reason"):
        try:
            check_output_name(name)
            forms[name] = _form(result[name])
        except (TypeError, ValueError) as error:
            return failure(f'TypeError: the output "{name}": {error}')
    return forms


def _point_by_point(
    results: list[Result], layout: StoreLayout, stage: str, takes_all: bool
) -> Batch:
    """The slow way, to find which results are at fault."""
    names, checked = layout.outputs_of(stage), []
    for result in results:
        fault = None if type(result) is NoValue else _fault(result, layout, names, takes_all)
        checked.append(failure(fault) if fault else result)
    if all(a is b for a, b in zip(checked, results, strict=True)):
        # Each is fine alone, but they disagree on a type not yet settled: the first decides.
        first = next(result for result in results if type(result) is not NoValue)
        return Batch(needs_widening={name: _form(first[name]) for name in names})
    return as_batch(checked, layout, stage, takes_all)


def _fault(result: Outputs, layout: StoreLayout, names: list[str], takes_all: bool) -> str | None:
    for name in names:
        if name not in result:
            return (
                f'KeyError: the model did not return "{name}". {suggestion(name, map(str, result))}'
            )
        try:
            _column([result[name]], layout, name)
        except (TypeError, ValueError, OverflowError) as error:
            return f'TypeError: the output "{name}": {error}'
    if takes_all and (extra := result.keys() - {*names, "reason"}):
        return (
            f'KeyError: the model returned "{extra.pop()}", which other points did not. '
            "List those to store under outputs"
        )
    return None


def _column(values: list[ModelValue], layout: StoreLayout, name: str) -> Values | Form:
    """The values as an array of the stored type, or the wider form that they need."""
    variable = layout.variables[name]
    own = [layout.own_axes[dim] for dim in variable.own]
    sizes = tuple(axis.size for axis in own)
    if not values:
        return filled((0, *sizes), variable.dtype)
    form = _common_form(values, variable, own)
    if not variable.settled or form.dtype != variable.dtype:
        return form
    if any(needed > size for needed, size in zip(form.shape, sizes, strict=True)):
        return form
    if not own and form.dtype != "str":
        return np.array(values, form.dtype)
    column = filled((len(values), *sizes), form.dtype)
    for i, value in enumerate(values):
        place: tuple[int | slice, ...] = (i, *map(slice, np.shape(value)))
        column[place] = value
    return column


def _common_form(values: list[ModelValue], variable: Variable, own: list[OwnAxis]) -> Form:
    """The least form that holds the values and the stored type; `TypeError` if there is none."""
    dtypes = {_dtype(kind) for kind in set(map(type, values))}
    forms = {Form(str(d), ()) for d in dtypes} if None not in dtypes else set(map(_form, values))
    kinds = {form.dtype for form in forms} | ({variable.dtype} if variable.settled else set())
    if "str" in kinds and len(kinds) > 1:
        raise TypeError("it is text at some points and a number at others")
    ranks = {len(form.shape) for form in forms} | ({len(own)} if variable.settled or own else set())
    if len(ranks) > 1:
        raise TypeError(f"it has {max(ranks)} dimensions at some points and {min(ranks)} at others")
    for _, shape in forms:
        if any(axis.values and axis.size != size for axis, size in zip(own, shape, strict=False)):
            raise TypeError(f"its shape {shape} is not that of its dimensions {variable.own}")
    largest = tuple(max(sizes) for sizes in zip(*(form.shape for form in forms), strict=True))
    return Form("str" if "str" in kinds else max(kinds, key=NUMERIC.index), largest)


def _form(value: ModelValue) -> Form:
    if dtype := _dtype(type(value)):
        return Form(dtype, ())
    array = np.asarray(value)
    if not (dtype := _dtype(array.dtype.type)):
        raise TypeError(
            f"a {type(value).__name__} cannot be stored; return numbers, text or arrays"
        )
    return Form(dtype, array.shape)


def _dtype(kind: type) -> str | None:
    return next((dtype for dtype, bases in KINDS.items() if issubclass(kind, bases)), None)


def _checked(layout: StoreLayout) -> StoreLayout:
    swept = {name for axis in layout.study.axes for name in (axis.name, *axis.columns)}
    if clash := swept & {*layout.variables, *layout.own_axes}:
        raise InputError(
            f'"{min(clash)}" is both swept and returned by the model. '
            "Rename one, or list the other outputs under outputs."
        )
    return layout
