"""What a user's model takes in by itself: files, searches for files, and late imports."""

import glob
import os
import re
import sys
import tempfile
from dataclasses import dataclass, field
from importlib.util import source_from_cache
from pathlib import Path

from workflows.loading.digests import digest, file_digest
from workflows.loading.libraries import OWN_PACKAGES, is_installed
from workflows.loading.source import OWN_ROOT

SYSTEM_FOLDERS = ("/proc", "/sys", "/dev", "/etc", "/usr", "/run", "/var/lib", "/var/cache")
MAX_SEARCHES = 256  # paths; then as many folders, each for all its files of one suffix
_CACHED = re.compile(rf"__pycache__|\.{sys.implementation.cache_tag}\..*pyc")


@dataclass
class Inputs:
    """What one process has seen. A file that the model also writes is a log or a cache."""

    directory: str
    read: dict[str, str] = field(default_factory=dict)  # path -> digest when first read
    written: set[str] = field(default_factory=set)
    searched: dict[str, str] = field(default_factory=dict)  # pattern -> digest of what it found
    imported: set[str] = field(default_factory=set)  # packages of installed libraries
    updatable: dict[str, int] = field(default_factory=dict)  # opened as r+: path -> modified at
    handed: set[str] = field(default_factory=set)  # written anew just before a program was started

    def __len__(self) -> int:
        parts = self.read, self.written, self.searched, self.imported, self.updatable, self.handed
        return sum(map(len, parts))

    def merge(self, other: "Inputs") -> None:
        self.read, self.searched = other.read | self.read, other.searched | self.searched
        self.updatable = other.updatable | self.updatable
        self.written |= other.written
        self.imported |= other.imported
        self.handed |= other.handed

    def files(self) -> dict[str, str]:
        """Digests of the files read and not written."""
        return {path: value for path, value in self.read.items() if path not in self.written}

    def covers(self, pattern: str) -> bool:
        """Whether the model has made this search, or read the one file that it asks for."""
        return pattern in self.searched or pattern in map(self._pattern, self.read)

    def note_updates(self) -> None:
        """A file opened for both reading and writing is an input until it changes."""
        self.written |= {path for path, was in self.updatable.items() if _modified(path) != was}

    def note_file(self, name: str, writing: bool, updatable: bool = False) -> None:
        if _CACHED.search(name):  # code is read through its cache, but its source is the input
            if writing or not name.endswith(".pyc"):
                return
            name = source_from_cache(name)
        if not self.is_data(path := os.path.realpath(name)):
            return
        if writing:
            self.written.add(path)
        elif not os.path.exists(path):
            self.note_search(name)
        elif path not in self.read and os.path.isfile(path):
            self.read[path] = file_digest(path)
        if updatable and path in self.read:
            self.updatable.setdefault(path, _modified(path))

    def note_search(self, folder: str, wildcard: str = "") -> None:
        """The model has asked if a path exists, or what matches a wildcard within it."""
        path = os.path.realpath(folder)
        if len(self.searched) >= 2 * MAX_SEARCHES or path in self.written or not self.is_data(path):
            return
        if not self._is_inside(path) and Path(path).is_relative_to(tempfile.gettempdir()):
            return
        pattern = self._pattern(path, wildcard)
        if pattern not in self.searched and len(self.searched) >= MAX_SEARCHES and not wildcard:
            pattern = self._pattern(os.path.dirname(path), f"*{glob.escape(Path(path).suffix)}")
        if pattern not in self.searched:
            self.searched[pattern] = search_digest(pattern, self.directory)

    def portable(self, path: str) -> str:
        """A path, relative to the study's folder if it lies within it."""
        return os.path.relpath(path, self.directory) if self._is_inside(path) else path

    def is_data(self, path: str) -> bool:
        place = Path(path)
        if not self._is_inside(path):
            way = Path(os.path.relpath(path, self.directory)).parts
            hidden = any(part.startswith(".") and part != ".." for part in way)
            if hidden or any(place.is_relative_to(f) for f in (*SYSTEM_FOLDERS, sys.prefix)):
                return False
        ours = any(place.is_relative_to(OWN_ROOT / package) for package in OWN_PACKAGES)
        return not ours and not is_installed(place)

    def _pattern(self, path: str, wildcard: str = "") -> str:
        return os.path.normpath(os.path.join(glob.escape(self.portable(path)), wildcard))

    def _is_inside(self, path: str) -> bool:
        return Path(path).is_relative_to(self.directory)


def _modified(path: str) -> int:
    try:
        return os.stat(path).st_mtime_ns
    except OSError:
        return -1


def search_digest(pattern: str, directory: str) -> str:
    """Hash of the names that a wildcard matches, for a study in `directory`."""
    names = glob.glob(pattern, root_dir=directory, recursive=True)
    return digest(ascii(sorted(name for name in names if "__pycache__" not in name)).encode())
