"""Make a store's study runnable again, from the store alone."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from workflows.errors import InputError
from workflows.loading.depends import Depends, nested_folder
from workflows.loading.digests import MISSING, digest, file_digest
from workflows.loading.loader import load_model
from workflows.loading.source import ModelSource, Module, asked_threads, find_source, solver_digests
from workflows.store.location import Location
from workflows.store.provenance import recorded_inputs
from workflows.store.store import DamagedFile, Store, fetch_file
from workflows.study.study import Study

MOST_PARENTS = 20  # times `..` in a file's path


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
        files = {record["name"]: record["digest"] for record in recorded_inputs(store.location)}
        source = unpacked(study.source, store.location, files, Path(folder))
        declared, found = source.depends, solver_digests(source.digests).items()
        own = {name: source.digests.get(name, "") for name in source.modules}
        source = replace(
            source,
            digests=own | {name: value for name, value in found if value},
            depends=Depends.read(declared.files, declared.environment, source.directory),
            threads=asked_threads(),
        )
        yield replace(study, source=source)


def unpacked(
    source: ModelSource, location: Location, files: dict[str, str], root: Path
) -> ModelSource:
    """The model in a stand-in for the study's folder, with the store's copies of these files."""
    root = root.resolve()
    folder = nested_folder(root, (name for name in files if name.count("..") <= MOST_PARENTS))
    for name, content_digest in files.items():
        path, content = (folder / name).resolve(), fetch_file(location, content_digest)
        if path.is_relative_to(root) and not isinstance(content, DamagedFile):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)  # it may be a program that the model runs
        elif (
            path.is_relative_to(root)
            and file_digest(original := os.path.join(source.directory, name))
            == content_digest
            != MISSING
        ):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.symlink_to(original)  # too large to have been kept

    def moved(module: Module) -> Module:
        path = os.path.normpath(folder / os.path.relpath(module.path, source.directory))
        return replace(module, path=path) if Path(path).is_relative_to(root) else module

    modules = {name: moved(module) for name, module in source.modules.items()}
    return replace(source, directory=str(folder), modules=modules)


def differing_files(source: ModelSource) -> list[str]:
    """The declared files that are not on this machine as they were when the study was loaded."""
    then = source.depends.digests
    now = Depends.read(source.depends.files, (), source.directory).digests
    return [name for name in then | now if then.get(name) != now.get(name)]


def _require_intact(store: Store) -> None:
    for content in store.layout.study.file_contents():
        if isinstance(fetch_file(store.location, digest(content)), DamagedFile):
            raise InputError(
                f"{store.location} has lost its copy of an input file. "
                "Run its study again to mend it."
            )
