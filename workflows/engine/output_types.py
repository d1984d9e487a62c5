"""The types and shapes of outputs. A store is widened to hold whatever a model returns."""

from contextlib import suppress
from dataclasses import replace
from numbers import Complex, Integral, Real
from typing import NamedTuple

import numpy as np

from workflows.engine.graph import Graph
from workflows.engine.returned import Labelled, labelled
from workflows.errors import InputError
from workflows.model.declare import ModelValue, Output
from workflows.store.arrays import filled
from workflows.store.dtypes import Values
from workflows.store.layout import OwnAxis, StoreLayout, Variable, region

NUMERIC = ["bool", "int64", "float64", "complex128"]  # each holds those before it
WHOLE = NUMERIC[:2]  # these have no value that could mark a gap
KINDS: dict[str, tuple[type, ...]] = {
    "str": (str,),
    "bool": (bool, np.bool_),
    "int64": (Integral,),
    "float64": (Real,),
    "complex128": (Complex,),
}
ALL_NAMED = ""  # a key among forms, which says that they name all of a stage's outputs


class Form(NamedTuple):
    """What some values of an output need."""

    dtype: str | None  # None: they are all missing or empty
    shape: tuple[int, ...]  # of the output's own dimensions
    first: Labelled | None = None  # the unit and labels that an output is to have, with no values


Forms = dict[str, Form]  # by output


def first_layout(graph: Graph) -> StoreLayout:
    """A layout with no outputs yet, and blocks of one point."""
    return StoreLayout(
        study=graph.study,
        stages={node.name: list(node.parameters) for node in graph.nodes.values() if node.stores},
        variables={},
        own_axes={},
        chunks=dict.fromkeys(graph.study.sizes, 1),
        names_known=graph.study.outputs is not None,
    )


def declared_outputs(graph: Graph, layout: StoreLayout) -> StoreLayout:
    """Add the outputs that the study asks for and the layout lacks."""
    model, asked = graph.model, graph.study.outputs
    names = asked or [name for name, output in model.outputs.items() if output.usual]
    variables, own_axes = dict(layout.variables), dict(layout.own_axes)
    for name in (n for n in names if n not in variables):
        output = model.outputs.get(name, Output(name))
        for dim in output.dims:
            values: list[float | str] = list(dim.values or ())
            own_axes.setdefault(
                dim.name,
                OwnAxis(len(values or [0]), dim.unit or "", dim.meaning or "", values or None),
            )
        dtype = _dtype(output.kind or float) or "float64"
        may_be_ragged = dtype in WHOLE and not all(dim.values for dim in output.dims)
        variables[name] = Variable(
            stage=model.producer(name),
            dtype=dtype,
            own=[dim.name for dim in output.dims],
            unit=output.unit or "",
            meaning=output.meaning or "",
            better=output.better,
            settled=output.kind is not None and not may_be_ragged,
        )
    return _checked(replace(layout, variables=variables, own_axes=own_axes))


def widened(layout: StoreLayout, stage: str, forms: Forms) -> StoreLayout:
    """A layout that can also hold outputs of these forms.

    Whole numbers become real once any value is missing or short, so that a gap reads as NaN.
    """
    variables, own_axes = dict(layout.variables), dict(layout.own_axes)
    shapes = {name: _sizes(layout.own_axes, v) for name, v in variables.items() if v.settled}
    for name, form in forms.items():
        variable = variables.get(name, Variable(stage, settled=False))
        # If another block's result came first, its names, units and labels stand.
        if name == ALL_NAMED or (name not in variables and layout.names_known):
            continue
        if not variable.settled:
            variable = _first_seen(name, variable, form, own_axes)
            shapes[name] = form.shape
        elif form.first:
            continue
        if form.dtype is None:
            variable = with_gaps(variable)
        elif form.dtype in NUMERIC and variable.dtype in NUMERIC:
            variable = replace(variable, dtype=max(form.dtype, variable.dtype, key=NUMERIC.index))
        for dim, size in zip(variable.own, form.shape, strict=False):
            axis = own_axes[dim]
            own_axes[dim] = axis if axis.values else replace(axis, size=max(size, axis.size))
        variables[name] = variable
    for name, shape in shapes.items():
        if variables[name].dtype in WHOLE and shape != _sizes(own_axes, variables[name]):
            variables[name] = with_gaps(variables[name])
    named = layout.names_known or ALL_NAMED in forms
    return _checked(replace(layout, variables=variables, own_axes=own_axes, names_known=named))


def first_form(value: ModelValue) -> Form:
    """What an output needs to hold its first value."""
    if (found := labelled(value)) is None:
        return Form(None, ())
    dtype = _dtype(found.values.dtype.type) if found.values.size else None
    return Form(dtype, found.values.shape, replace(found, values=np.zeros(0)))


def as_column(values: list[ModelValue], layout: StoreLayout, name: str) -> Values | Form:
    """The values as an array of the stored type, or the wider form that they need.

    Raises `TypeError` if no form would hold them beside the stored ones.
    """
    variable = layout.variables[name]
    sizes = _sizes(layout.own_axes, variable)
    if not variable.settled:
        forms = list(map(first_form, values))
        for form in (f for f in forms if f.first and variable.own):
            _require_rank(len(form.shape), variable)
        gaps = (form for form in forms if not variable.gaps or len(form.shape) > len(sizes))
        first = next((form for form in forms if form.dtype), None) or next(gaps, None)
        return first or filled((len(values), *sizes), variable.dtype)
    dtypes = set(map(_dtype, set(map(type, values))))
    plain = dtypes <= {"str"} if variable.dtype == "str" else None not in dtypes
    if plain and not sizes and not variable.unit_found:
        dtype = _common_dtype(dtypes, variable)
        if dtype != variable.dtype:
            return Form(dtype, ())
        return (
            np.array(list(map(str, values)), object) if dtype == "str" else np.array(values, dtype)
        )
    arrays = [_fitted(value, layout, variable) for value in values]
    known = [array for array in arrays if array is not None]
    shapes = {array.shape for array in known}
    largest = tuple(map(max, zip(sizes, *shapes, strict=True)))
    dtypes = {_dtype(array.dtype.type) for array in known if array.size}
    if variable.dtype in WHOLE and (len(known) < len(arrays) or shapes - {sizes}):
        dtypes.add("float64")
    if (form := Form(_common_dtype(dtypes, variable), largest)) != Form(variable.dtype, sizes):
        return form
    column = filled((len(values), *sizes), variable.dtype)
    for i, array in enumerate(arrays):
        if array is not None:
            column[region([i, *map(slice, array.shape)])] = array if array.ndim else array.item()
    return column


def as_stored(value: ModelValue, layout: StoreLayout, name: str) -> Values | None:
    """One value in the unit and order of the stored ones; None if it is not of their kind."""
    variable = layout.variables[name]
    with suppress(TypeError, ValueError):
        if (array := _fitted(value, layout, variable)) is not None and array.size:
            return array
        return filled(_sizes(layout.own_axes, variable), with_gaps(variable).dtype)
    return None


def _first_seen(name: str, variable: Variable, form: Form, axes: dict[str, OwnAxis]) -> Variable:
    """An output as its first value shows it. Any new dimensions are added to `axes`."""
    found = form.first or Labelled(np.zeros(0))
    unnamed = [f"{name}_index{i + 1 if i else ''}" for i in range(len(form.shape))]
    own = variable.own or list(found.dims) or unnamed
    for dim, axis in zip(own, found.axes or [OwnAxis(1)] * len(own), strict=False):
        # Labels are sorted, so that it does not matter which point came first.
        axes.setdefault(
            dim, replace(axis, values=sorted(axis.values)) if axis.values else OwnAxis(1)
        )
    if found.unit and not variable.unit:
        variable = replace(variable, unit=found.unit, unit_found=True)
    if form.dtype is None:
        return replace(variable, own=own)
    variable = replace(variable, dtype=form.dtype, own=own, settled=True)
    return with_gaps(variable) if variable.gaps else variable


def with_gaps(variable: Variable) -> Variable:
    """The output, once some of its values are missing."""
    dtype = "float64" if variable.dtype in WHOLE else variable.dtype
    return replace(variable, dtype=dtype, gaps=not variable.settled)


def _fitted(value: ModelValue, layout: StoreLayout, variable: Variable) -> Values | None:
    if (found := labelled(value)) is None:
        return None
    _require_rank(found.values.ndim, variable)
    if found.unit is not None:
        found = found.in_unit(variable.unit)
    elif variable.unit_found and found.values.size and (found.values == found.values).any():
        raise TypeError(f"it has no unit here, and is in {variable.unit} at other points")
    axes = {dim: layout.own_axes[dim] for dim in variable.own}
    values = found.ordered(variable.own).along(axes)
    if any(a.values and a.size != n for a, n in zip(axes.values(), values.shape, strict=True)):
        raise TypeError(f"its shape {values.shape} is not that of its dimensions {variable.own}")
    return values


def _require_rank(rank: int, variable: Variable) -> None:
    if rank != len(variable.own):
        least, most = sorted((rank, len(variable.own)))
        raise TypeError(f"it has {most} dimensions at some points and {least} at others")


def _common_dtype(dtypes: set[str | None], variable: Variable) -> str:
    kinds = {variable.dtype, *filter(None, dtypes)}
    if "str" in kinds and len(kinds) > 1:
        raise TypeError("it is text at some points and a number at others")
    return "str" if "str" in kinds else max(kinds, key=NUMERIC.index)


def _sizes(axes: dict[str, OwnAxis], variable: Variable) -> tuple[int, ...]:
    return tuple(axes[dim].size for dim in variable.own)


def _dtype(kind: type) -> str | None:
    if issubclass(kind, np.timedelta64):  # which NumPy counts as a whole number
        return None
    return next((dtype for dtype, bases in KINDS.items() if issubclass(kind, bases)), None)


def _checked(layout: StoreLayout) -> StoreLayout:
    if clash := {*layout.study.coordinates} & {*layout.variables, *layout.own_axes}:
        raise InputError(
            f'"{min(clash)}" is both swept and returned by the model. '
            "Rename one, or list the other outputs under outputs."
        )
    found = {name for name, axis in layout.own_axes.items() if not axis.meaning}
    if clash := found & layout.variables.keys():
        raise InputError(f'"{min(clash)}" is both an output and a dimension of one. Rename one.')
    return layout
