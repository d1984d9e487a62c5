"""What a study declares that its results depend on, because no watch could see it."""

import glob
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from workflows.errors import InputError
from workflows.loading.digests import MISSING, digest, file_digest

MAX_FILES = 10_000
MAX_KEPT_BYTES = 64 * 2**20  # of an input file that a store keeps, and so can bring to a worker
FAILED_CALLS = ".slotsweep-failed"  # marks the folder in which failed calls' folders are kept


@dataclass(frozen=True)
class Depends:
    """The store gets digests alone, since a variable may hold a licence key."""

    files: dict[str, dict[str, str]] = field(default_factory=dict)  # by pattern, then by name
    environment: dict[str, str] = field(default_factory=dict)
    values: dict[str, str | None] = field(default_factory=dict, repr=False)  # for the workers

    @classmethod
    def read(cls, files: Iterable[str], environment: Iterable[str], directory: str) -> "Depends":
        """As they are now, for a study in `directory`."""
        values = {name: os.environ.get(name) for name in environment}
        return cls(
            {pattern: _matches(pattern, directory) for pattern in files},
            {n: MISSING if v is None else digest(os.fsencode(v)) for n, v in values.items()},
            values,
        )

    @property
    def digests(self) -> dict[str, str]:
        """Of each file, by name."""
        return {name: value for found in self.files.values() for name, value in found.items()}

    def changes(self, now: "Depends") -> list[str]:
        """How the entries that both declare differ, in words."""
        lines = [
            f"the input file {name} has changed"
            for pattern in self.files
            if pattern in now.files
            for name in self.files[pattern] | now.files[pattern]
            if self.files[pattern].get(name) != now.files[pattern].get(name)
        ]
        return lines + [
            f"the environment variable {name} has changed"
            for name, value in self.environment.items()
            if now.environment.get(name, value) != value
        ]

    def added(self, now: "Depends") -> list[str]:
        """The entries that only `now` declares."""
        known = {*self.files, *self.environment}
        return [entry for entry in (*now.files, *now.environment) if entry not in known]


def nested_folder(root: Path, names: Iterable[str]) -> Path:
    """A new folder so deep in `root` that these paths from it, such as `../a`, stay within."""
    folder = root.joinpath(*["study"] * max((Path(n).parts.count("..") for n in names), default=0))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _matches(pattern: str, directory: str) -> dict[str, str]:
    """A file, the files within a folder, or those that a wildcard matches; never a store's."""
    path = os.path.expanduser(pattern.replace("\\", "/"))
    literal = os.path.exists(os.path.join(directory, path))
    queue = [path] if literal else glob.glob(path, root_dir=directory, recursive=True)
    names, folders = set(), set()
    while queue:
        name = os.path.normpath(queue.pop())
        place = Path(directory, name)
        if place.name == "__pycache__" or place.suffix == ".pyc" or _in_store(place):
            continue
        if not place.is_dir():
            names.add(name)
        elif place.resolve() not in folders:
            folders.add(place.resolve())
            queue += glob.glob(os.path.join(glob.escape(name), "*"), root_dir=directory)
        if len(names) > MAX_FILES:
            raise InputError(f'"{pattern}" matches more than {MAX_FILES:,} files. Narrow it.')
    return {name: file_digest(os.path.join(directory, name)) for name in sorted(names)}


def _in_store(path: Path) -> bool:
    marks = ("_slotsweep", FAILED_CALLS)
    return any(os.path.exists(folder / mark) for folder in (path, *path.parents) for mark in marks)
