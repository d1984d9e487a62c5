"""Whether a store's results still hold: what has changed around them since they were computed."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from workflows.loading.depends import Depends
from workflows.loading.libraries import BUILD, versions, with_requirements
from workflows.loading.source import USER_MODULE, ModelSource, is_solver, module_digest
from workflows.model.declare import InputFile, Model, Value
from workflows.store.layout import Origin, StoreLayout
from workflows.store.provenance import (
    PACKAGES,
    changed_inputs,
    changed_searches,
    installed_changes,
)
from workflows.store.store import Store
from workflows.study.study import Study

SEARCH = re.compile(r"\b([ir]?glob|(list|scan|iter)dir|walk|exists|is_?(file|dir))\(")
KEEP = "--keep-results to go on with them all the same"


@dataclass
class Changes:
    """In words, by what each means for the stored results."""

    barred: list[str] = field(default_factory=list)  # no new result can stand beside them
    edits: list[str] = field(default_factory=list)  # the user's own, who must say to keep them
    doubts: list[str] = field(default_factory=list)  # a recomputed sample decides
    harmless: list[str] = field(default_factory=list)  # software that the model does not use
    searches: list[str] = field(default_factory=list)  # the wildcards behind some of the doubts

    @property
    def serious(self) -> list[str]:
        return [*self.barred, *self.edits, *self.doubts]

    @property
    def all(self) -> list[str]:
        return [*self.serious, *self.harmless]


def changes_since(store: Store, study: Study, model: Model) -> Changes:
    """Why the store's results might not be what the study's model gives now."""
    layout, source = store.layout, study.source
    found = code_changes(layout.study.source, source)
    found.barred += _other_terms(layout, study, model)
    declared = layout.study.source.depends
    found.edits += declared.changes(source.depends)
    found.doubts += [f"{entry} is newly under depends" for entry in declared.added(source.depends)]
    dropped = declared.environment.keys() - source.depends.environment.keys()
    found.doubts += declared.changes(Depends.read((), dropped, source.directory))
    if layout.study.source.per_call != source.per_call:
        found.doubts.append("working_folder has changed")
    if not source.bundled:
        files = changed_inputs(store.location, source.directory)
        found.edits += [f"the input file {name} has changed" for name in files]
        found.searches = changed_searches(store.location, source.directory)
        found.doubts += [f"files have come or gone at {pattern}" for pattern in found.searches]
        found.doubts += _unrecorded(layout.origins[-1], source)
    found.edits = list(dict.fromkeys(found.edits))
    recorded, used = layout.origins[-1].software, with_requirements(source.libraries)
    for line in installed_changes(recorded):
        name = line.partition(" ")[0].removesuffix(BUILD)
        idle = name in ("python", *PACKAGES) and name not in used
        solves = source.bundled and name == "python"
        (found.harmless if idle and not solves else found.doubts).append(line)
    return found


def _other_terms(layout: StoreLayout, study: Study, model: Model) -> list[str]:
    """The units and coordinates by which the store would mislabel a new result."""
    outputs = [(v, model.outputs[n]) for n, v in layout.variables.items() if n in model.outputs]
    units = [(name, was, study.units.get(name, was)) for name, was in layout.study.units.items()]
    units += [(o.name, v.unit, o.unit or (v.unit if v.unit_found else "")) for v, o in outputs]
    axes = (pair for v, output in outputs for pair in zip(v.own, output.dims, strict=False))
    own = layout.own_axes
    moved = {n for n, dim in axes if own[n].values and not own[n].is_at(dim.values, dim.unit)}
    return [
        f"{name} was in {was or 'no unit'} and is now in {now or 'no unit'}"
        for name, was, now in units
        if was != now
    ] + [f"the dimension {name} has other coordinates" for name in sorted(moved)]


def _unrecorded(origin: Origin, source: ModelSource) -> list[str]:
    """What a user's model depends on, and the store has no record of."""
    lines = [
        f"{name}, which the model imports, has no recorded version"
        for name in versions(source.libraries)
        if name not in origin.software and not name.endswith(BUILD)
    ]
    if not origin.notes_searches and any(SEARCH.search(m.text) for m in source.modules.values()):
        lines.append("the model's searches for files have no record")
    return lines


def code_changes(old: ModelSource, new: ModelSource) -> Changes:
    """The differences between two versions of a model."""
    found, shared = Changes(), [name for name in old.modules if name in new.modules]
    renamed = f"the model was {old.reference} and is now {new.reference}"
    if old.bundled or new.bundled:
        if old.reference != new.reference:
            return Changes(barred=[renamed])
    elif bool(old.script) != bool(new.script) and old.in_file == new.in_file:
        found.doubts.append(renamed)  # one function, named once by its file and once as itself
        shared.remove(USER_MODULE)
    elif (old.module, old.attribute) != (new.module, new.attribute):
        found.edits.append(renamed)
    if edited := [name for name in shared if not _same_code(old, new, name)]:
        names = [Path(new.modules[name].path).name for name in edited]
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        found.edits.append(f"the model's code has changed: {', '.join(names[:5])}{more}")
    elif others := sorted(old.modules.keys() ^ new.modules.keys()):
        found.doubts.append(f"the code that is followed differs in {', '.join(others[:5])}")
    if _solvers(old) != _solvers(new):
        found.doubts.append("the solver code has changed")
    return found


def with_files_of(old: Study, new: Study) -> tuple[Study, list[str]]:
    """The old study with the new one's contents of the files that both name; and the changes."""

    def renewed(parameter: str, values: tuple[Value, ...]) -> tuple[Value, ...]:
        now = {v.name: v for v in new.column(parameter).values if isinstance(v, InputFile)}
        return tuple(now.get(v.name, v) if isinstance(v, InputFile) else v for v in values)

    fixed = {name: renewed(name, (value,))[0] for name, value in old.fixed.items()}
    axes = tuple(
        replace(axis, columns={name: renewed(name, c) for name, c in axis.columns.items()})
        for axis in old.axes
    )
    result = replace(old, fixed=fixed, axes=axes)
    changes = (
        f"the input file {was.name} has changed"
        for name in old.parameters
        for was, now in zip(old.column(name).values, result.column(name).values, strict=True)
        if isinstance(was, InputFile) and was != now
    )
    return result, list(dict.fromkeys(changes))


def _same_code(old: ModelSource, new: ModelSource, name: str) -> bool:
    """The stored text decides where the digests differ, as format 1 made them another way."""
    try:
        now = new.digests.get(name)
        text = old.modules[name].text
        return old.digests.get(name) == now or module_digest(name, text, new.attribute) == now
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False


def _solvers(source: ModelSource) -> dict[str, str]:
    return {name: value for name, value in source.digests.items() if is_solver(name)}
