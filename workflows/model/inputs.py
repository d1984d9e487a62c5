"""Notice the data files that a user's model reads by itself, so that an edit to one is caught."""

import hashlib
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from workflows.model.source import OWN_ROOT, library_folders

SYSTEM_FOLDERS = ("/proc", "/sys", "/dev", "/etc", "/usr", "/run", "/var/lib", "/var/cache")
_active = threading.local()


class FileWatch:
    """While entered, the working folder is the study's and this thread's opened files are noted.

    A file that the model also writes is a log or a cache, not an input. Files opened by compiled
    code or by other programs are not seen.
    """

    def __init__(self, directory: str) -> None:
        self.directory = directory
        self.read: dict[str, str] = {}  # path -> digest when first read
        self.written: set[str] = set()
        self._seen: set[tuple[str, bool]] = set()

    def __enter__(self) -> None:
        _add_hook()
        _active.previous = os.getcwd()
        with suppress(OSError):
            os.chdir(self.directory)
        _active.watch = self

    def __exit__(self, *error: object) -> None:
        _active.watch = None
        with suppress(OSError):
            os.chdir(_active.previous)

    def inputs(self) -> dict[str, str]:
        """Digests of the files read and not written."""
        return {path: value for path, value in self.read.items() if path not in self.written}

    def note(self, name: str, writing: bool) -> None:
        if (name, writing) in self._seen:
            return
        self._seen.add((name, writing))
        path = os.path.realpath(name)
        if not self._is_data(path):
            return
        if writing:
            self.written.add(path)
        elif path not in self.read and os.path.isfile(path):
            self.read[path] = file_digest(path)

    def _is_data(self, path: str) -> bool:
        ours = [OWN_ROOT / package for package in ("workflows", "slotcore", "cluster")]
        folders = [*library_folders(), *ours]
        if not Path(path).is_relative_to(self.directory):
            hidden = any(part.startswith(".") for part in Path(path).parts)
            if hidden or any(Path(path).is_relative_to(f) for f in (*SYSTEM_FOLDERS, sys.prefix)):
                return False
        code = path.endswith(".pyc") or "__pycache__" in path
        return not code and not any(Path(path).is_relative_to(folder) for folder in folders)


def file_digest(path: str) -> str:
    """Hash of a file's bytes, or "missing"."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:20]
    except OSError:
        return "missing"


@cache
def _add_hook() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or (watch := getattr(_active, "watch", None)) is None:
        return
    name, _, flags = arguments
    if isinstance(name, int):
        return
    _active.watch = None  # hashing opens the file too
    try:
        watch.note(os.fsdecode(name), bool(flags & (os.O_WRONLY | os.O_RDWR)))
    except (OSError, ValueError):
        pass  # the model's own call reports it
    finally:
        _active.watch = watch
