"""Whether a study keeps all of a store's results, and how two stores' inputs differ."""

import numpy as np

from workflows.errors import InputError
from workflows.model.declare import InputFile
from workflows.store.arrays import state_path
from workflows.store.layout import INFEASIBLE, OK, StoreLayout
from workflows.store.matching import comparable, match
from workflows.store.provenance import recorded_inputs
from workflows.store.staleness import with_files_of
from workflows.store.store import Store
from workflows.study.study import Study
from workflows.units import show


def require_covered(store: Store, wanted: StoreLayout) -> None:
    """Refuse a study that has no place for some of the store's results."""
    layout, study = store.layout, wanted.study
    for stage, parameters in layout.stages.items():
        # Changed code may use parameters that the stored results did not.
        heirs = {
            wanted.variables[n].stage for n in layout.outputs_of(stage) if n in wanted.variables
        }
        gained = {name for heir in heirs for name in wanted.stages[heir]} - set(parameters)
        parameters = [*parameters, *sorted(p for p in gained if not layout.study.column(p)[0])]
        mapping = match(layout.study, study, parameters)
        for block in layout.blocks(layout.dims(stage)):
            if (found := mapping.found(block)).all():
                continue
            state = store.read(state_path(stage), block)
            if np.any(~found & ((state == OK) | (state == INFEASIBLE))):
                changes = dropped_values(layout.study, study, parameters) or [
                    "zipped rows are gone"
                ]
                edited = with_files_of(layout.study, study)[1]
                keep = "; or --keep-results to go on with them all the same" * bool(edited)
                raise InputError(
                    f"{store.location} holds results that this study would discard: "
                    f"{'; '.join(changes)}.\nList the old values too, to extend the store; or use "
                    f"--out NEW --reuse {store.location} to keep it and take the matching points; "
                    f"or --overwrite to replace it{keep}."
                )


def dropped_values(old: Study, new: Study, parameters: list[str]) -> list[str]:
    """The values of `old` that `new` lacks, in words."""
    changes = []
    for name in (p for p in parameters if p not in old.follows or p not in new.follows):
        kept = set(comparable(new, name))
        pairs = zip(comparable(old, name), old.column(name)[1] or ("unset",), strict=True)
        gone = list({key: value for key, value in pairs if key not in kept}.values())
        if not gone:
            continue
        was, now = (
            listing(gone, old.units.get(name)),
            listing(list(new.column(name)[1]), new.units.get(name)),
        )
        if isinstance(gone[0], InputFile) and was == now:
            changes.append(f"the input file {was} ({name}) has changed")
        elif new.column(name)[0] is None:
            changes.append(f"{name} was {was} and is now {now or 'unset'}")
        else:
            changes.append(f"{name} no longer includes {was}")
    return changes


def listing(values: list[object], unit: str | None) -> str:
    """The first few values."""
    more = f" and {len(values) - 4} more" if len(values) > 4 else ""
    return ", ".join(show(value, unit, 12) for value in values[:4]) + more


def input_differences(first: Store, second: Store) -> list[str]:
    """How two stores' parameters, data files and outputs differ, in words."""
    a, b, lines = first.layout.study, second.layout.study, []
    for name in dict.fromkeys([*a.parameters, *b.parameters]):
        if comparable(a, name) != comparable(b, name):
            (ours, theirs) = (_only_in(x, y, name) or "nothing" for x, y in ((a, b), (b, a)))
            lines.append(f"{name}: only A has {ours}; only B has {theirs}")
    files = [{r["name"]: r["digest"] for r in recorded_inputs(s.location)} for s in (first, second)]
    lines += [
        f"the input file {n} differs"
        for n in files[0] | files[1]
        if files[0].get(n) != files[1].get(n)
    ]
    ours_set, theirs_set = (study.source.depends.environment for study in (a, b))
    lines += [
        f"the environment variable {name} differs"
        for name, value in ours_set.items()
        if theirs_set.get(name, value) != value
    ]
    for label, ours_, theirs_ in (("A", first, second), ("B", second, first)):
        if extra := [
            name for name in ours_.layout.variables if name not in theirs_.layout.variables
        ]:
            lines.append(f"outputs: only {label} has {', '.join(extra)}")
    units = [
        s.layout.study.units | {name: v.unit for name, v in s.layout.variables.items()}
        for s in (first, second)
    ]
    lines += [
        f"{name}: A is in {unit or 'no unit'}, and B in {units[1][name] or 'no unit'}"
        for name, unit in units[0].items()
        if units[1].get(name, unit) != unit
    ]
    return lines + _other_coordinates(first.layout, second.layout)


def _other_coordinates(a: StoreLayout, b: StoreLayout) -> list[str]:
    shared = ((v.own, b.variables[n].own) for n, v in a.variables.items() if n in b.variables)
    pairs = sorted({pair for own in shared for pair in zip(*own, strict=False)})
    return [
        f"the dimension {ours} has other coordinates in B"
        for ours, theirs in pairs
        if not a.own_axes[ours].is_at(b.own_axes[theirs].values, b.own_axes[theirs].unit)
    ]


def _only_in(study: Study, other: Study, name: str) -> str:
    known = set(comparable(other, name))
    pairs = zip(comparable(study, name), study.column(name)[1], strict=False)
    return listing(list({k: v for k, v in pairs if k not in known}.values()), study.units.get(name))
