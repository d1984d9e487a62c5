"""Where a store's objects live, and the fence that keeps a superseded run from writing there."""

import asyncio
import atexit
import json
import os
import shutil
import uuid
from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from zarr.abc.store import Store as ZarrStore
from zarr.core.buffer import Buffer, default_buffer_prototype
from zarr.core.sync import sync
from zarr.storage import FsspecStore, LocalStore

from workflows.errors import InputError, RunStopped, require_extra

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

    def __reduce__(self) -> tuple[Any, ...]:
        return Location, (self.url, self.token)

    @property
    def folder(self) -> Path | None:
        return None if "://" in self.url else Path(self.url)

    @cached_property
    def raw(self) -> ZarrStore:
        """The zarr store without the fence."""
        if self.folder:
            return LocalStore(self.folder, read_only=self.token is None)
        settings = frozenset(item for item in os.environ.items() if item[0].startswith("AWS_"))
        return FsspecStore(_s3(settings), self.token is None, self.url.removeprefix("s3://"))

    @cached_property
    def zarr(self) -> ZarrStore:
        return self.raw if self.token is None else _Fenced(self.raw, self)

    def get(self, key: str) -> bytes | None:
        if self.folder:
            path = self.folder / key
            return path.read_bytes() if path.is_file() else None
        value = sync(self.raw.get(key, default_buffer_prototype()))
        return None if value is None else value.to_bytes()

    def get_json(self, key: str) -> Any:
        """An object as JSON; None if it is missing or damaged."""
        try:
            return json.loads(self.get(key) or b"")
        except (ValueError, RecursionError, FileNotFoundError):
            return None

    def put(self, key: str, content: bytes) -> None:
        sync(self.zarr.set(key, default_buffer_prototype().buffer.from_bytes(content)))

    def delete(self, keys: Iterable[str]) -> None:
        if (keys := list(keys)) and not self.is_current():
            raise Superseded.at(self)
        for key in keys:
            sync(self.raw.delete(key))

    def keys(self, prefix: str) -> list[str]:
        """Every object under a prefix, relative to it."""
        if self.folder:
            return [key for key, _ in _walk(self.folder / prefix)]
        files: Any = self.raw
        base_path = f"{files.path}/{prefix}".rstrip("/") + "/"
        return [path.removeprefix(base_path) for path in sync(files.fs._find(base_path))]

    def has(self, key: str) -> bool:
        return (self.folder / key).is_file() if self.folder else sync(self.raw.exists(key))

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

    def fence_others(self) -> None:
        """Remove earlier runs' scratch folders: their workers' renames then fail."""
        if self.folder:
            for stale in (self.folder / FILES).glob("run-*"):
                removed = stale.rename(stale.with_name(f"run-ended-{uuid.uuid4().hex}"))
                shutil.rmtree(removed, ignore_errors=True)
            self.scratch.mkdir(parents=True)

    def is_current(self) -> bool:
        """Whether this run still owns the store, as seen from this process."""
        if self.folder:
            return self.scratch.is_dir()
        return (self.get_json(OWNER) or {}).get("token") == self.token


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
def _s3(settings: frozenset[tuple[str, str]]) -> Any:
    """One connection for each process and set of AWS variables."""
    files = require_extra("s3fs", "s3").S3FileSystem(
        asynchronous=True,
        use_listings_cache=False,
        skip_instance_cache=True,
        max_concurrency=1,  # within one object; with more, each read first asks for its size
    )
    atexit.register(sync, sync(files.set_session()).close())
    return files


class _Fenced(ZarrStore):
    """Writes that are whole, durable before they return, and refused once the run is superseded.

    It is no `WrapperStore`, which passes on each way to write that a later zarr adds.
    """

    supports_writes, supports_deletes, supports_listing = True, False, True

    def __init__(self, store: ZarrStore, location: Location) -> None:
        super().__init__(read_only=False)
        self._store, self.location = store, location

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Fenced) and other.location == self.location

    async def get(self, *arguments: Any, **options: Any) -> Buffer | None:
        return await self._store.get(*arguments, **options)

    async def get_partial_values(self, *arguments: Any, **options: Any) -> Any:
        return await self._store.get_partial_values(*arguments, **options)

    async def exists(self, key: str) -> bool:
        return await self._store.exists(key)

    def list(self) -> AsyncIterator[str]:
        return self._store.list()

    def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        return self._store.list_prefix(prefix)

    def list_dir(self, prefix: str) -> AsyncIterator[str]:
        return self._store.list_dir(prefix)

    async def delete(self, key: str) -> None:
        raise NotImplementedError("even an empty chunk is written; `Location.delete` removes them")

    async def set(self, key: str, value: Buffer) -> None:
        if self.location.folder:
            await asyncio.to_thread(self._replace, self.location.folder / key, value.to_bytes())
            return
        owner = await self._store.get(OWNER, default_buffer_prototype())
        if owner is None or json.loads(owner.to_bytes())["token"] != self.location.token:
            raise Superseded.at(self.location)
        await self._store.set(key, value)

    def _replace(self, path: Path, content: bytes) -> None:
        temporary = self.location.scratch / uuid.uuid4().hex
        try:
            with temporary.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary.replace(path)
        except OSError:
            if not self.location.is_current():
                raise Superseded.at(self.location) from None
            temporary.unlink(missing_ok=True)
            raise
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
