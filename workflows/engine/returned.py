"""What ordinary Python returns, as arrays with their units, gaps and labels.

pandas, xarray and pint are known by what their objects have, so that none is imported.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from workflows.model.declare import ModelValue, Outputs, check_output_name
from workflows.store.dtypes import Values
from workflows.store.layout import OwnAxis, region
from workflows.units import convert, pint_unit, si_unit

BARE = "value"  # the output of a function that returns one thing, and gives it no name
_PLAIN = {bool, int, float, complex, str, np.float64, np.int64, np.complex128, np.bool_}
_APART = "Return the labels as an output of their own"


class Nothing(dict[str, ModelValue]):
    """What a call that returned None gave: every output is missing."""

    def __missing__(self, name: str) -> None:
        return None


@dataclass(frozen=True)
class Labelled:
    """An output's value. Gaps are NaN, or empty text."""

    values: Values
    unit: str | None = None  # None: it came as plain numbers
    dims: tuple[str, ...] = ()  # none if they have no names
    axes: tuple[OwnAxis, ...] = ()  # of each dimension; none if it came with no labels

    def in_unit(self, unit: str) -> "Labelled":
        return replace(self, values=_converted(self.values, self.unit or "", unit), unit=unit)

    def ordered(self, dims: Sequence[str]) -> "Labelled":
        """With its dimensions in this order, if they are these."""
        if not self.dims or sorted(self.dims) != sorted(dims):
            return self
        order = [self.dims.index(dim) for dim in dims]
        axes = tuple(self.axes[i] for i in order)
        return Labelled(self.values.transpose(order), self.unit, tuple(dims), axes)

    def along(self, axes: Mapping[str, OwnAxis]) -> Values:
        """The values in the order of these axes' labels; `TypeError` if it has others."""
        values = self.values
        for i, (name, axis) in enumerate(axes.items()):
            if self.axes and self.axes[i].values is not None:
                values = values.take(_places(self.axes[i], axis, name), i)
            elif axis.found:  # which have been sorted
                raise TypeError(f'it has no labels along "{name}", as other values there have')
        return values


def as_outputs(result: ModelValue, declared: Sequence[str]) -> Outputs:
    """A call's result, by output; `TypeError` if it cannot be told which is which."""
    if result is None:
        return Nothing(reason="the model returned None, so this point has no values")
    if isinstance(result, Mapping) or hasattr(result, "columns") or _is_named_series(result):
        if len(outputs := dict(result.items())) < len(list(result.keys())):
            raise TypeError("the model returned two outputs of one name")
        return outputs
    if dataclasses.is_dataclass(result) and not isinstance(result, type):
        return {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    if isinstance(result, SimpleNamespace):
        return dict(vars(result))
    if hasattr(result, "_asdict"):
        return dict(result._asdict())
    if isinstance(result, tuple) or len(declared) > 1:
        raise TypeError(
            f"the model returned a {type(result).__name__}, not a dict of outputs. Name them in a "
            "dict, a dataclass or a named tuple"
        )
    name = getattr(result, "name", None) if hasattr(result, "dims") else None
    return {declared[0] if declared else name or BARE: result}


def labelled(value: ModelValue) -> Labelled | None:
    """None for a missing value, NaN or an empty list; `TypeError` if no store could hold it."""
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return None
    if hasattr(value, "dims") and hasattr(value, "coords"):
        return _from_xarray(value)
    if hasattr(value, "iloc"):
        return _from_pandas(value)
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return _with_unit(labelled(value.magnitude), pint_unit(value.units))
    if isinstance(value, np.ndarray) and type(value) is not np.ndarray:
        unit = getattr(value, "unit", getattr(value, "units", None))  # as of astropy and unyt
        found = _unmasked(np.ma.getdata(value, subok=False), np.ma.getmaskarray(value))
        return found if unit is None else _with_unit(found, str(unit))
    if isinstance(value, list | tuple) and not _is_one_sort(value):
        return _stacked(list(map(labelled, value)))
    array = np.asarray(float(value) if isinstance(value, Decimal | Fraction) else value)
    if array.dtype.kind == "m":
        return Labelled(array / np.timedelta64(1, "s"), "s")
    if array.dtype == object and array.ndim:
        return _stacked(list(map(labelled, array)))
    if array.dtype.kind == "u" and array.max(initial=0) >= 2**63:
        raise TypeError("it is too large for a 64-bit integer; return a float")
    if array.dtype.kind not in "biufcUT":
        raise TypeError(
            f"a {type(value).__name__} cannot be stored; return numbers, text or arrays"
        )
    missing = array.shape == (0,) or (
        array.dtype.kind == "f" and not array.ndim and np.isnan(array)
    )
    return None if missing else Labelled(array)


def _is_named_series(result: ModelValue) -> bool:
    return hasattr(result, "iloc") and all(isinstance(label, str) for label in result.index)


def _is_one_sort(items: Sequence[ModelValue]) -> bool:
    """NumPy would make text of numbers beside text, and drop the units and masks of items."""
    kinds = set(map(type, items))
    return kinds == {str} or kinds <= _PLAIN - {str}


def _unmasked(data: Values, mask: Values) -> Labelled | None:
    if (found := labelled(data)) is None or not mask.any():
        return found
    if not mask.ndim:
        return None
    gap = "" if found.values.dtype.kind in "UT" else np.nan
    return replace(found, values=np.where(mask, gap, found.values))


def _stacked(items: list[Labelled | None]) -> Labelled | None:
    """A list's items as one array, padded to the longest."""
    if not (known := [item for item in items if item]):
        return Labelled(np.full(len(items), np.nan)) if items else None
    if any(item.axes for item in known):
        raise TypeError("the labels of its items would be lost. Join them into one array")
    if len({(i.unit is None, i.values.ndim, i.values.dtype.kind in "UT") for i in known}) > 1:
        raise TypeError("its items are not of one sort: they differ in type, unit or dimensions")
    unit = known[0].unit
    arrays = [(i.in_unit(unit) if unit else i).values if i else None for i in items]
    shapes = {item.values.shape for item in known}
    if len(known) == len(items) and len(shapes) == 1:
        return Labelled(np.array(arrays), unit)
    dtype = np.result_type(*(array for array in arrays if array is not None))
    shape, text = (len(items), *map(max, zip(*shapes, strict=True))), dtype.kind in "UT"
    values = np.zeros(shape, dtype) if text else np.full(shape, np.nan, np.result_type(dtype, 1.0))
    for i, array in enumerate(arrays):
        if array is not None:
            values[region([i, *map(slice, array.shape)])] = array
    return Labelled(values, unit)


def _with_unit(found: Labelled | None, unit: str) -> Labelled | None:
    """In SI units. One that has no SI form stays as it is named."""
    if found is None or found.unit is not None or found.values.dtype.kind in "UT":
        return found
    if unit in ("", "1", "dimensionless"):
        return found
    found, stored = replace(found, unit=unit), si_unit(unit)
    return found if stored is None else found.in_unit(stored)


def _converted(values: Values, unit: str, target: str) -> Values:
    if unit == target:
        return values
    try:
        offset = float(convert(Decimal(0), unit or "m/m", target))
        factor = float(convert(Decimal(1), unit or "m/m", target, difference=True))
    except ValueError as error:
        wanted = f"not in {target}" if target else "but has no unit at other points or as declared"
        raise TypeError(f"it is in {unit or 'no unit'}, {wanted}") from error
    return values if (factor, offset) == (1, 0) else values * factor + offset


def _from_xarray(array: ModelValue) -> Labelled | None:
    if others := [n for n, c in array.coords.items() if c.ndim and n not in array.dims]:
        raise TypeError(f'its coordinate "{others[0]}" would be lost. {_APART}')
    found = _with_unit(labelled(array.data), str(array.attrs.get("units", "")))
    axes = (
        _axis(array[dim].values, str(array[dim].attrs.get("units", "")))
        if dim in array.coords
        else OwnAxis(size)
        for dim, size in array.sizes.items()
    )
    return found and _named(found, array.dims, tuple(axes))


def _from_pandas(table: ModelValue) -> Labelled | None:
    data = table.to_numpy()
    found = labelled(table.to_numpy(object, na_value=None) if data.dtype == object else data)
    found = _with_unit(found, str(table.attrs.get("units", "")))
    axes = tuple(
        OwnAxis(len(index))
        if index.name is None and index.tolist() == list(range(len(index)))
        else _axis(index.to_numpy(), "")
        for index in table.axes
    )
    names = [index.name for index in table.axes]
    return found and _named(found, names if all(names) else (), axes)


def _named(found: Labelled, dims: Sequence[ModelValue], axes: tuple[OwnAxis, ...]) -> Labelled:
    for dim in dims:
        check_output_name(dim)
    return replace(found, dims=tuple(dims), axes=axes)


def _axis(labels: Values, unit: str) -> OwnAxis:
    if not len(labels):
        return OwnAxis(0)
    found = _with_unit(labelled(labels), unit)
    if not found or found.values.ndim != 1 or found.values.dtype.kind == "c":
        raise TypeError(f"its labels must be real numbers or text. {_APART}")
    values = found.values.tolist()
    if len(set(values)) < len(values) or any(value != value for value in values):
        raise TypeError(f"it has a label twice, or lacks one. {_APART}")
    return OwnAxis(len(values), found.unit or "", values=values, found=True)


def _places(ours: OwnAxis, stored: OwnAxis, name: str) -> list[int]:
    """Where each of the stored labels is among ours."""
    given, wanted = np.array(ours.values), np.array(stored.values or range(ours.size))
    if ours.unit:
        given = _converted(given, ours.unit, stored.unit)
    if len(given) == len(wanted) and (given.dtype.kind == "U") == (wanted.dtype.kind == "U"):
        places = np.argsort(given)[np.argsort(np.argsort(wanted))]
        if replace(stored, values=wanted.tolist()).is_at(given[places].tolist(), stored.unit):
            return places.tolist()
    raise TypeError(f'its labels along "{name}" are not those of the other points. {_APART}')
