"""Make a store's study runnable again, from the store alone."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from workflows.errors import InputError
from workflows.loading.depends import Depends
from workflows.loading.digests import digest
from workflows.loading.loader import load_model
from workflows.loading.source import ModelSource, Module, find_source, solver_digests
from workflows.store.provenance import recorded_inputs
from workflows.store.store import DamagedFile, Store, fetch_file
from workflows.study.study import Study


@contextmanager
def revived(store: Store, allow_code: bool = False) -> Iterator[Study]:
    """The store's study with today's solvers. A user's model is run only if `allow_code`."""
    study = store.layout.study
    _require_intact(store)
    if study.source.bundled:
        source = find_source(study.source.reference, Path.cwd())
        yield replace(study.with_defaults(load_model(source)), source=source)
        return
    if not allow_code:
        raise InputError(
            f"{store.location} holds the code of its model, {study.source.reference}, and this "
            "would run it. If you trust the store, add --allow-code."
        )
    with TemporaryDirectory(prefix="slotsweep-") as folder:
        yield replace(study, source=_unpacked(store, Path(folder).resolve()))


def _unpacked(store: Store, folder: Path) -> ModelSource:
    """Put the data files that the model read beside it, in a stand-in for the study's folder."""
    source = store.layout.study.source
    for record in recorded_inputs(store.location):
        path = (folder / record["name"]).resolve()
        content = fetch_file(store.location, record["digest"])
        if path.is_relative_to(folder) and not isinstance(content, DamagedFile):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)  # it may be a program that the model runs

    def moved(module: Module) -> Module:
        inside = Path(module.path).is_relative_to(source.directory)
        relative = os.path.relpath(module.path, source.directory)
        return replace(module, path=str(folder / relative)) if inside else module

    solvers = {name: value for name, value in solver_digests(source.digests).items() if value}
    declared = source.depends
    return replace(
        source,
        directory=str(folder),
        modules={name: moved(module) for name, module in source.modules.items()},
        digests={name: source.digests.get(name, "") for name in source.modules} | solvers,
        depends=Depends.read(declared.files, declared.environment, str(folder)),
    )


def _require_intact(store: Store) -> None:
    for content in store.layout.study.file_contents():
        if isinstance(fetch_file(store.location, digest(content)), DamagedFile):
            raise InputError(
                f"{store.location} has lost its copy of an input file. "
                "Run its study again to mend it."
            )
