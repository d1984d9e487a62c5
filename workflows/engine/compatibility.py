"""Whether a store's results still hold for a study, and whether the study keeps them all."""

from pathlib import Path

import numpy as np

from workflows.errors import InputError
from workflows.model.declare import InputFile
from workflows.model.source import ModelSource
from workflows.store.arrays import state_path
from workflows.store.layout import INFEASIBLE, OK
from workflows.store.matching import comparable, match
from workflows.store.provenance import changed_inputs, recorded_inputs
from workflows.store.store import Store
from workflows.study.study import Study
from workflows.units import show


def has_results(store: Store) -> bool:
    """Whether any point has been computed without failing."""
    states = (store.read(state_path(stage)) for stage in store.layout.stages)
    return any(np.any((state == OK) | (state == INFEASIBLE)) for state in states)


def code_changes(old: ModelSource, new: ModelSource) -> list[str]:
    """The differences between two versions of a model, in words."""
    if old.fingerprint == new.fingerprint:
        return []
    if old.attribute != new.attribute or old.module != new.module:
        return [f"the model was {old.reference} and is now {new.reference}"]
    modules = old.modules | new.modules
    changed = [n for n in old.digests | new.digests if old.digests.get(n) != new.digests.get(n)]
    names = [Path(modules[n].path).name if n in modules else n for n in changed]
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return [f"the model's code has changed: {', '.join(names[:5])}{more}"]


def staleness(store: Store, study: Study) -> list[str]:
    """Why the store's results are not what the study's model would give now."""
    files = changed_inputs(store.location, study.source.directory)
    changes = code_changes(store.layout.study.source, study.source)
    old_units = store.layout.study.units
    rescaled = [name for name, unit in study.units.items() if old_units.get(name, unit) != unit]
    return [
        *changes,
        *(f"the input file {name} has changed" for name in files),
        *(
            f"{name} was in {old_units[name]} and is now in {study.units[name]}"
            for name in rescaled
        ),
    ]


def require_fresh(store: Store, study: Study) -> None:
    """Refuse to mix results of different code or data."""
    if reasons := staleness(store, study):
        raise InputError(
            f"{store.location} holds results from before a change: {'; '.join(reasons)}.\n"
            "Use --out NEW to keep them and start another store, or --overwrite to replace them."
        )


def require_covered(store: Store, study: Study) -> None:
    """Refuse a study that has no place for some of the store's results."""
    layout = store.layout
    for stage, parameters in layout.stages.items():
        mapping = match(layout.study, study, parameters)
        for block in layout.blocks(layout.dims(stage)):
            if (found := mapping.found(block)).all():
                continue
            state = store.read(state_path(stage), block)
            if np.any(~found & ((state == OK) | (state == INFEASIBLE))):
                changes = dropped_values(layout.study, study, parameters) or [
                    "zipped rows are gone"
                ]
                raise InputError(
                    f"{store.location} holds results that this study would discard: "
                    f"{'; '.join(changes)}.\nList the old values too, to extend the store; or use "
                    f"--out NEW --reuse {store.location} to keep it and take the matching points; "
                    "or --overwrite to replace it."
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
    for label, ours_, theirs_ in (("A", first, second), ("B", second, first)):
        if extra := [
            name for name in ours_.layout.variables if name not in theirs_.layout.variables
        ]:
            lines.append(f"outputs: only {label} has {', '.join(extra)}")
    return lines


def _only_in(study: Study, other: Study, name: str) -> str:
    known = set(comparable(other, name))
    pairs = zip(comparable(study, name), study.column(name)[1], strict=False)
    return listing(list({k: v for k, v in pairs if k not in known}.values()), study.units.get(name))
