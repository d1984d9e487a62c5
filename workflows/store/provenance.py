"""The software and the data files that a store's results came from."""

import json
import os
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from workflows.model.inputs import FileWatch, file_digest
from workflows.model.source import digest
from workflows.store.location import FILES, Location
from workflows.store.store import keep_file

PACKAGES = ("slotsweep", "numpy", "scipy", "finufft", "zarr", "xarray", "dask", "distributed")
READ, WRITTEN = f"{FILES}/read", f"{FILES}/written"
MAX_KEPT_BYTES = 64 * 2**20


def software() -> dict[str, str]:
    """Versions of Python and of the packages that compute or store results."""
    versions = {"python": platform.python_version()}
    for package in PACKAGES:
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            versions[package] = "not installed"
    return versions


def software_changes(old: dict[str, str], new: dict[str, str]) -> list[str]:
    """The differences, in words."""
    names = dict.fromkeys([*old, *new])
    return [f"{n} {old.get(n)} -> {new.get(n)}" for n in names if old.get(n) != new.get(n)]


def record_inputs(location: Location, watch: FileWatch, recorded: set[str]) -> None:
    """Note in the store the files that a model has opened, before the results that used them.

    Each record has a key of its own, so workers do not overwrite each other's.
    """
    for path in sorted(watch.written - recorded):
        if path in watch.read:
            name = _portable(path, watch.directory)
            location.put(f"{WRITTEN}/{digest(name.encode())}", json.dumps(name).encode())
            recorded.add(path)
    for path, content_digest in watch.inputs().items():
        if (path + content_digest) not in recorded:
            record = {"name": _portable(path, watch.directory), "digest": content_digest}
            if file_digest(path) == content_digest and os.path.getsize(path) <= MAX_KEPT_BYTES:
                keep_file(location, Path(path).read_bytes())
            content = json.dumps(record).encode()
            location.put(f"{READ}/{digest(content)}", content)
            recorded.add(path + content_digest)


def recorded_inputs(location: Location) -> list[dict[str, Any]]:
    """Name and digest of each data file that the model read; names may be relative to the study."""
    written = {location.get_json(f"{WRITTEN}/{key}") for key in location.keys(WRITTEN)}
    records = (location.get_json(f"{READ}/{key}") for key in sorted(location.keys(READ)))
    return [record for record in records if record and record["name"] not in written]


def changed_inputs(location: Location, directory: str) -> list[str]:
    """The recorded data files that now differ, for a study in `directory`."""
    records = recorded_inputs(location)
    changed = (
        r["name"] for r in records if file_digest(os.path.join(directory, r["name"])) != r["digest"]
    )
    return sorted(set(changed))


def copy_inputs(source: Location, target: Location) -> None:
    """Points taken from another store depend on the files that it recorded."""
    for record in recorded_inputs(source):
        if (kept := source.get(f"{FILES}/{record['digest']}")) is not None:
            keep_file(target, kept)
        content = json.dumps(record).encode()
        target.put(f"{READ}/{digest(content)}", content)


def forget_inputs(location: Location) -> None:
    """Drop the records, once the results that they describe are gone."""
    location.delete([f"{kind}/{key}" for kind in (READ, WRITTEN) for key in location.keys(kind)])


def _portable(path: str, directory: str) -> str:
    return os.path.relpath(path, directory) if Path(path).is_relative_to(directory) else path
