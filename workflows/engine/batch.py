"""A stage's results as arrays of the stored types."""

from dataclasses import dataclass, field

import numpy as np

from workflows.engine.no_value import NoValue, Result, failure
from workflows.engine.output_types import ALL_NAMED, Form, Forms, as_column, first_form
from workflows.engine.returned import Nothing
from workflows.errors import suggestion
from workflows.model.declare import Outputs, check_output_name
from workflows.store.dtypes import States, Values
from workflows.store.layout import OK, StoreLayout
from workflows.store.notes import joined, notes_in

FAULTS = (TypeError, ValueError, OverflowError)


@dataclass
class Batch:
    """None of it can be written while any output `needs_widening`."""

    state: States = field(default_factory=lambda: np.zeros(0, np.uint8))
    detail: dict[int, str] = field(default_factory=dict)
    values: dict[str, Values] = field(default_factory=dict)  # at the points that are ok
    needs_widening: Forms = field(default_factory=dict)


def as_batch(results: list[Result], layout: StoreLayout, stage: str, takes_all: bool) -> Batch:
    """Sort results into states and arrays; one that no store could hold fails its point.

    `takes_all` is for a stage whose every returned value is an output.
    """
    if takes_all and not layout.names_known:
        results = list(results)
        for i, result in enumerate(results):
            if not isinstance(result, NoValue | Nothing):
                if not isinstance(forms := _first_forms(result), NoValue):
                    return Batch(needs_widening=forms)
                results[i] = forms
    names = layout.outputs_of(stage)
    try:
        return _batch(results, layout, names, takes_all)
    except (KeyError, *FAULTS):  # the slow way, to find which results are at fault
        faults = (
            None if type(r) is NoValue else _fault(r, layout, names, takes_all) for r in results
        )
        checked = [failure(fault) if fault else r for fault, r in zip(faults, results, strict=True)]
        return _batch(checked, layout, names, takes_all)


def _batch(results: list[Result], layout: StoreLayout, names: list[str], takes_all: bool) -> Batch:
    good = [result for result in results if type(result) is not NoValue]
    if takes_all and any(len(r) - ("reason" in r) > len(names) for r in good):
        raise KeyError
    columns = {name: as_column([r[name] for r in good], layout, name) for name in names}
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
            forms[name] = first_form(result[name])
        except FAULTS as error:
            return failure(f'TypeError: the output "{name}": {error}')
    return forms


def _fault(result: Outputs, layout: StoreLayout, names: list[str], takes_all: bool) -> str | None:
    for name in names:
        try:
            as_column([result[name]], layout, name)
        except KeyError:
            hint = suggestion(name, map(str, result))
            return f'KeyError: the model did not return "{name}"; None is a missing value. {hint}'
        except FAULTS as error:
            return f'TypeError: the output "{name}": {error}'
    if takes_all and (extra := result.keys() - {*names, "reason"}):
        return (
            f'KeyError: the model returned "{extra.pop()}", which other points did not. '
            "Return None where it is missing, or list those to store under outputs"
        )
    return None
