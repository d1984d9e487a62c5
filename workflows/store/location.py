"""Where a store's objects live, and the fence that keeps a superseded run from writing there."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from workflows.errors import InputError, RunStopped, require_extra
from workflows.json_data import Json

if TYPE_CHECKING:
    from s3fs import S3FileSystem

PRIVATE = "_slotsweep"
FILES = f"{PRIVATE}/files"  # declared as an empty array, so zarr readers pass over its contents
OWNER = f"{FILES}/owner.json"


class Superseded(RunStopped):
    """Another run has taken the store over."""

    @classmethod
    def at(cls, location: "Location") -> "Superseded":
        return cls(f"{location.url} was removed, or another run has taken it over")


@dataclass(frozen=True)
class Location:
    """A folder or an `s3://` prefix. Only a location with a run's `token` can be written.

    It holds no credentials: each process finds its own, in the usual AWS places.
    """

    url: str
    token: str | None = None

    @classmethod
    def parse(cls, where: str | os.PathLike[str]) -> "Location":
        text = os.fspath(where)
        if "://" not in text:
            return cls(str(Path(text).expanduser().resolve()))
        parts = urlsplit(text)
        if "@" in text or parts.query:
            raise InputError(
                "a store's address must not hold credentials or options. "
                "Set AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL instead."
            )
        if parts.scheme != "s3" or not parts.netloc or not parts.path.strip("/"):
            raise InputError(f"{text}: a store is a folder, or s3://bucket/name")
        return cls(text.rstrip("/"))

    def __str__(self) -> str:
        if self.folder and self.folder.is_relative_to(Path.cwd()):
            return str(self.folder.relative_to(Path.cwd()))
        return self.url

    def __reduce__(self) -> tuple[type["Location"], tuple[str, str | None]]:
        return Location, (self.url, self.token)  # without the connection

    @property
    def folder(self) -> Path | None:
        return None if "://" in self.url else Path(self.url)

    def get(self, key: str) -> bytes | None:
        with suppress(FileNotFoundError):
            if not self.folder:
                return self._s3.cat_file(self._object(key))
            if (path := self.folder / key).is_file():
                return path.read_bytes()
        return None

    def get_json(self, key: str) -> Json:
        """An object as JSON; None if it is missing or damaged."""
        try:
            return json.loads(self.get(key) or b"")
        except (ValueError, RecursionError):
            return None

    def put(self, key: str, content: bytes) -> None:
        """A write that is whole, durable before it returns, and refused once superseded."""
        if self.folder:
            self._replace(self.folder / key, content)
        elif self.is_current():
            self._s3.pipe_file(self._object(key), content)
        else:
            raise Superseded.at(self)

    def delete(self, keys: Iterable[str]) -> None:
        if (keys := list(keys)) and not self.is_current():
            raise Superseded.at(self)
        for key in keys:
            with suppress(FileNotFoundError):
                if not self.folder:
                    self._s3.rm(self._object(key))
                elif (path := self.folder / key).is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()

    def keys(self, prefix: str) -> list[str]:
        """Every object under a prefix, relative to it."""
        if self.folder:
            return [key for key, _ in _walk(self.folder / prefix)]
        base = self._object(prefix).rstrip("/") + "/"
        return [path.removeprefix(base) for path in self._s3.find(base)]

    def has(self, key: str) -> bool:
        return (self.folder / key).is_file() if self.folder else self._s3.exists(self._object(key))

    def first_link(self) -> str | None:
        """An entry that is neither a folder nor a regular file, if there is one."""
        entries = _walk(self.folder) if self.folder else ()
        return next((key for key, regular in entries if not regular), None)

    def is_empty(self) -> bool:
        if self.folder:
            return not self.folder.exists() or (
                self.folder.is_dir() and not os.listdir(self.folder)
            )
        return not self.keys("")

    @property
    def scratch(self) -> Path:
        """The folder through which this run's writes to a file system pass."""
        return Path(self.url, FILES, f"run-{self.token}")

    def take_over(self, record: bytes) -> None:
        """Name this run as the owner. Earlier runs lose their scratch folders, so cannot write."""
        if not self.folder:
            self._s3.pipe_file(self._object(OWNER), record)
            return
        for stale in (self.folder / FILES).glob("run-*"):
            removed = stale.rename(stale.with_name(f"run-ended-{uuid.uuid4().hex}"))
            shutil.rmtree(removed, ignore_errors=True)
        self.scratch.mkdir(parents=True)
        self.put(OWNER, record)

    def is_current(self) -> bool:
        """Whether this run still owns the store, as seen from this process."""
        if self.folder:
            return self.scratch.is_dir()
        match self.get_json(OWNER):
            case {"token": str(token)}:
                return token == self.token
        return False

    @cached_property
    def _s3(self) -> "S3FileSystem":
        return _connect(
            frozenset(item for item in os.environ.items() if item[0].startswith("AWS_"))
        )

    def _object(self, key: str) -> str:
        return f"{self.url.removeprefix('s3://')}/{key}"

    def _replace(self, path: Path, content: bytes) -> None:
        temporary = self.scratch / uuid.uuid4().hex
        try:
            with temporary.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary.replace(path)
        except OSError:
            if not self.is_current():
                raise Superseded.at(self) from None
            temporary.unlink(missing_ok=True)
            raise
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _walk(base: Path) -> Iterator[tuple[str, bool]]:
    """All but the folders under one, and whether each is a regular file. No link is followed."""
    folders = [""]
    while folders:
        folder = folders.pop()
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(base / folder) as entries:
            for entry in entries:
                if entry.is_dir(follow_symlinks=False):
                    folders.append(f"{folder}{entry.name}/")
                else:
                    yield folder + entry.name, entry.is_file(follow_symlinks=False)


@cache
def _connect(settings: frozenset[tuple[str, str]]) -> "S3FileSystem":
    """One connection for each process and set of AWS variables."""
    return require_extra("s3fs", "s3").S3FileSystem(
        use_listings_cache=False,
        skip_instance_cache=True,
        max_concurrency=1,  # within one object; with more, each read first asks for its size
    )
