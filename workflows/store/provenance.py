"""The software and the data files that a store's results came from."""

import json
import os
import platform
from collections.abc import Iterable
from pathlib import Path

from workflows.loading.depends import MAX_KEPT_BYTES
from workflows.loading.digests import MISSING, digest, file_digest
from workflows.loading.inputs import Inputs, search_digest
from workflows.loading.libraries import versions, with_requirements
from workflows.store.location import FILES, Location
from workflows.store.store import DamagedFile, fetch_file, keep_file

# Recorded for every store, whatever its model imports.
PACKAGES = ("slotsweep", "numpy", "scipy", "finufft", "zarr", "xarray", "dask", "distributed")
READ, WRITTEN, SEARCHED = f"{FILES}/read", f"{FILES}/written", f"{FILES}/searched"
Record = dict[str, str]  # `name`, which may be relative to the study, and `digest`


def software(libraries: Iterable[str] = ()) -> dict[str, str]:
    """Versions of Python, of the packages that we use, and of these libraries and theirs."""
    names = dict.fromkeys([*PACKAGES, *sorted(with_requirements(libraries))])
    return {"python": platform.python_version()} | versions(names)


def software_changes(old: dict[str, str], new: dict[str, str]) -> list[str]:
    """The differences in what both record, in words."""
    return [f"{n} {old[n]} -> {new[n]}" for n in old if new.get(n, old[n]) != old[n]]


def installed_changes(old: dict[str, str]) -> list[str]:
    """How the software that is installed differs from a record, in words."""
    return software_changes(old, versions(old) | software())


def record_inputs(location: Location, inputs: Inputs, recorded: set[str]) -> None:
    """Note in the store what a model has taken in, before the results that used it.

    Each record has a key of its own, so workers do not overwrite each other's.
    """
    inputs.note_updates()
    for path in sorted((inputs.written & inputs.read.keys()) - recorded):
        name = inputs.portable(path)
        location.put(f"{WRITTEN}/{digest(name.encode())}", json.dumps(name).encode())
        recorded.add(path)
    for path, content_digest in inputs.files().items():
        if (path + content_digest) not in recorded:
            record_file(location, inputs.directory, inputs.portable(path), content_digest)
            recorded.add(path + content_digest)
    for pattern, found in inputs.searched.items():
        # If it now finds something else, the model was looking for its own output.
        if pattern + found not in recorded and search_digest(pattern, inputs.directory) == found:
            _put(location, SEARCHED, pattern, found)
        recorded.add(pattern + found)


def record_file(location: Location, directory: str, name: str, content_digest: str) -> None:
    """Note an input file, and keep a copy unless it is large."""
    if content_digest != MISSING:
        keep_input(location, os.path.join(directory, name), content_digest)
        _put(location, READ, name, content_digest)


def keep_input(location: Location, path: str, content_digest: str) -> None:
    if file_digest(path) == content_digest != MISSING and os.path.getsize(path) <= MAX_KEPT_BYTES:
        keep_file(location, Path(path).read_bytes())


def recorded_inputs(location: Location) -> list[Record]:
    """The data files that the model read or the study declared."""
    written = [location.get_json(f"{WRITTEN}/{key}") for key in location.keys(WRITTEN)]
    return [record for record in _records(location, READ).values() if record["name"] not in written]


def changed_inputs(location: Location, directory: str) -> list[str]:
    """The recorded data files that now differ, for a study in `directory`."""
    records = recorded_inputs(location)
    return sorted({r["name"] for r in records if _now(READ, r["name"], directory) != r["digest"]})


def changed_searches(location: Location, directory: str) -> list[str]:
    """The paths and wildcards that the model looked for, and that now find something else."""
    records = _records(location, SEARCHED).values()
    changed = (r["name"] for r in records if _now(SEARCHED, r["name"], directory) != r["digest"])
    return sorted(set(changed))


def accept_inputs(location: Location, directory: str) -> None:
    """Bring the records up to date, once a change has been accepted."""
    for kind in (READ, SEARCHED):
        for key, record in _records(location, kind).items():
            if (now := _now(kind, record["name"], directory)) != record["digest"]:
                if now != MISSING:
                    _put(location, kind, record["name"], now)
                location.delete([key])


def forget_searches(location: Location, patterns: list[str]) -> None:
    records = _records(location, SEARCHED).items()
    location.delete(key for key, record in records if record["name"] in patterns)


def copy_inputs(source: Location, target: Location) -> None:
    """Points taken from another store depend on what it recorded."""
    for record in recorded_inputs(source):
        if not isinstance(kept := fetch_file(source, record["digest"]), DamagedFile):
            keep_file(target, kept)
        _put(target, READ, record["name"], record["digest"])
    for record in _records(source, SEARCHED).values():
        _put(target, SEARCHED, record["name"], record["digest"])


def forget_inputs(location: Location) -> None:
    """Drop the records, once the results that they describe are gone."""
    kinds = (READ, WRITTEN, SEARCHED)
    location.delete([f"{kind}/{key}" for kind in kinds for key in location.keys(kind)])


def _now(kind: str, name: str, directory: str) -> str:
    if kind == SEARCHED:
        return search_digest(name, directory)
    return file_digest(os.path.join(directory, name))


def _put(location: Location, kind: str, name: str, value: str) -> None:
    content = json.dumps({"name": name, "digest": value}).encode()
    location.put(f"{kind}/{digest(content)}", content)


def _records(location: Location, kind: str) -> dict[str, Record]:
    """By key. One that cannot be read stands for a file that has changed."""
    records = {}
    for key in (f"{kind}/{name}" for name in sorted(location.keys(kind))):
        match location.get_json(key):
            case {"name": str(name), "digest": str(value)} if "\0" not in name:
                records[key] = {"name": name, "digest": value}
            case _:
                records[key] = {"name": "(whose record is damaged)", "digest": "damaged"}
    return records
