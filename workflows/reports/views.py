"""What a picture shows of an output when the user has not said."""

from collections.abc import Iterable

import numpy as np

from workflows.analysis.blocks import blocks
from workflows.analysis.quantities import Quantity, coordinate, numeric_outputs, read, states
from workflows.analysis.selection import axis_named, choices, frequency_axis, number_in
from workflows.errors import InputError
from workflows.store.dtypes import Indices
from workflows.store.layout import OK, Index
from workflows.store.store import Store
from workflows.store.summary import grid_index
from workflows.units import show


def axis_sizes(store: Store, quantity: Quantity) -> dict[str, int]:
    """The output's axes: those of the grid, then its own."""
    layout = store.layout
    grid = dict(zip(quantity.dims, layout.shape(quantity.dims), strict=True))
    return grid | {name: layout.own_axes[name].size for name in quantity.own}


def main_output(store: Store) -> Quantity:
    """Gain if it varies; else the first of those that vary along most axes."""
    if not (outputs := numeric_outputs(store) or numeric_outputs(store, own=True)):
        raise InputError(f"{store.location} has no numeric results to show")
    return max(outputs, key=lambda q: (len(q.dims), q.name == "gain"))


def own_places(store: Store, settings: Iterable[str]) -> tuple[Index, list[str]]:
    """The places that `--at` gives on outputs' own axes (`phi=45`), and its other settings."""
    index, others = {}, []
    for setting in settings:
        name, _, text = (part.strip() for part in setting.partition("="))
        if name not in store.layout.own_axes:
            others.append(setting)
            continue
        axis = coordinate(store, name)
        values = np.asarray(axis.column)
        same = values == text if axis.is_text else np.isclose(values, number_in(text, axis.unit))
        if not (found := np.flatnonzero(same)).size:
            known = choices(store.layout.study, name, values.tolist())
            raise InputError(f"--at {setting}: not in the store. Choose from: {known}")
        index[name] = int(found[0])
    return index, others


def preferred_axes(store: Store, quantity: Quantity) -> list[str]:
    """The axes with several values, the best one to plot along first."""
    sizes, along = axis_sizes(store, quantity), frequency_axis(store.layout.study)
    free = [dim for dim, size in sizes.items() if size > 1]
    return sorted(free, key=lambda dim: (dim not in quantity.own, dim != along, -sizes[dim]))


def showcase(store: Store, quantity: Quantity, at: Index) -> Index:
    """A point with a result: the best, if the output says which way is better."""
    best, found = -np.inf, {dim: at.get(dim, 0) for dim in quantity.dims}
    for block in blocks(store, quantity.dims, at):
        if quantity.own:
            merit = np.where(states(store, quantity, block) == OK, 0, -np.inf)
        else:
            values = read(store, quantity, block)
            sign, finite = (
                {"higher": 1, "lower": -1}.get(quantity.better or "", 0),
                np.isfinite(values),
            )
            merit = np.where(finite, sign * np.where(finite, values, 0), -np.inf)
        if merit.max() > best:
            best, found = merit.max(), grid_index(block, int(np.argmax(merit)))
            if quantity.own or not quantity.better:
                break
    return found


def thinned(size: int, count: int) -> Indices:
    """At most `count` places along an axis, evenly spread, with both ends."""
    return np.unique(np.linspace(0, size - 1, min(size, count)).round().astype(int))


def place_label(store: Store, dim: str, place: int) -> str:
    """The value at a place on an axis, with its unit."""
    if own := store.layout.own_axes.get(dim):
        return show(own.values[place] if own.values else place, own.unit)
    study = store.layout.study
    if (axis := axis_named(study, dim)).is_simple:
        return show(axis.columns[dim][place], study.units.get(dim))
    if axis.distributions:
        return str(place)
    values = (f"{n} {show(c[place], study.units.get(n))}" for n, c in axis.columns.items())
    return ", ".join(values)
