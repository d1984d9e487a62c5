"""Whether a study may build on the results in a store, and what the user is told of that."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from workflows.engine.resume.sample import Finding
from workflows.errors import InputError
from workflows.loading.libraries import libraries_of
from workflows.model.declare import Model
from workflows.store.arrays import state_path
from workflows.store.layout import FAILED, INFEASIBLE, OK, PENDING, Origin, StoreLayout
from workflows.store.overlap import Overlap
from workflows.store.provenance import PACKAGES, software
from workflows.store.staleness import KEEP, Changes, changes_since, with_files_of
from workflows.store.store import Store
from workflows.study.study import Study


@dataclass
class Earlier:
    """A store that a run resumes or reuses, described in the terms of today's model."""

    store: Store
    changes: Changes
    reused: bool
    finding: Finding = field(default_factory=Finding)

    @classmethod
    def of(cls, store: Store, study: Study, model: Model, keep: bool, reused: bool) -> "Earlier":
        changes, old = changes_since(store, study, model), store.layout.study.with_defaults(model)
        if keep:
            old, files = with_files_of(old, study)
            changes.edits += files
        described = Store(store.location, replace(store.layout, study=old), store.metadata)
        return cls(described, changes, reused)

    @property
    def stale(self) -> bool:
        """Whether new results would be of another kind than the stored ones."""
        return bool(self.changes.edits or self.finding.moved)

    def require_unedited(self, keep: bool) -> None:
        """Refuse what no sample could excuse."""
        if self.changes.barred:
            raise self.refusal(self.changes.barred, may_keep=False)
        if self.changes.edits and not keep:
            raise self.refusal(self.changes.edits, may_keep=True)

    def refusal(self, reasons: list[str], may_keep: bool) -> InputError:
        found = f" {self.finding}" if self.finding.points else ""
        where, what, keep = self.store.location, "; ".join(reasons), f", or {KEEP}" * may_keep
        if self.reused:
            return InputError(f"{where} cannot be reused: {what}.{found}\nDrop --reuse{keep}.")
        return InputError(
            f"{where} holds results from before a change: {what}.{found}\nUse --out NEW to keep "
            f"them and start another store, or --overwrite to replace them{keep}."
        )

    def tell(self, say: Callable[[str], None], ending: str = "") -> None:
        if self.changes.serious:
            news = f"Since {self.store.location} was written: {'; '.join(self.changes.all)}."
            say(" ".join(filter(None, (news, str(self.finding), ending))))
        elif self.changes.harmless:
            listed = "; ".join(self.changes.harmless)
            say(f"Some results came from other software ({listed}). `slotsweep rerun` checks them.")


def has_results(store: Store, stages: Iterable[str] | None = None) -> bool:
    """Whether any point has been computed without failing, by some stages or by any."""
    layout = store.layout
    states = (
        store.read(state_path(stage), block)
        for stage in stages or layout.stages
        for block in layout.blocks(layout.dims(stage))
    )
    return any(np.any((state == OK) | (state == INFEASIBLE)) for state in states)


def holds_all(store: Store, layout: StoreLayout, model: Model, retry_failed: bool) -> bool:
    """Whether the store holds all that a layout asks for. Outputs that have only since become
    usual were not asked for."""
    study, held = layout.study, store.layout.variables
    usual = {name for name, output in model.outputs.items() if output.usual}
    missing = layout.variables.keys() - held.keys()
    unlisted = usual - set(study.parameters) <= set(study.outputs or ()) and missing <= usual
    if (missing and not unlisted) or not layout.names_known or not store.is_finished():
        return False
    if study.points < study.planned_points:
        return False
    wanting = (PENDING, FAILED) if retry_failed else (PENDING,)
    overlaps = {stage: Overlap(layout, stage, store) for stage in layout.stages}
    return not any(
        np.any(np.isin(overlap.state(block), wanting) & study.formulas.needed(block))
        for stage, overlap in overlaps.items()
        if overlap.outputs
        for block in layout.blocks(layout.dims(stage))
    )


def origins(study: Study, earlier: list[Earlier], sampled: set[str]) -> list[Origin]:
    """Those of the earlier stores, and last the one that writes now.

    `sampled` holds the packages that the model imported while a sample was recomputed.
    """
    found: list[Origin] = []
    for layout in (each.store.layout for each in earlier):
        found += [origin for origin in layout.origins if origin not in found]
    imported = [name for origin in found[-1:] for name in origin.software]  # some only as it ran
    libraries = set(imported) - {"python", *PACKAGES}
    now = Origin(
        code=study.source.fingerprint,
        software=software({*study.source.libraries, *libraries, *libraries_of(sampled)}),
        sources=study.source.file_keys,
        changes=list(dict.fromkeys(line for each in earlier for line in each.changes.all)),
        finding=" ".join(str(each.finding) for each in earlier if each.changes.serious),
        kept=any(each.stale for each in earlier),
    )
    same = found and (found[-1].code, found[-1].software) == (now.code, now.software)
    return found if same and not now.changes else [*found, now]
