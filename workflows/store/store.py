"""Read and write a store block by block. The root's consolidated metadata is the one truth."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.storage import StorePath

from workflows.errors import InputError
from workflows.model.source import digest
from workflows.store.arrays import FORMAT_VERSION, detail_path, filled, state_path
from workflows.store.layout import OK, PENDING, Block, Layout, block_shape
from workflows.store.location import FILES, PRIVATE, Location

ROOT = "zarr.json"
ROOT_COPY = f"{FILES}/root.json"


@dataclass
class Store:
    """A store as one version of its root metadata describes it."""

    location: Location
    layout: Layout
    metadata: dict[str, dict[str, Any]]  # of each array, by path
    _arrays: dict[str, zarr.Array] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self.location, self.layout, self.metadata)

    def array(self, path: str) -> zarr.Array:
        if path not in self._arrays:
            array = zarr.Array.from_dict(StorePath(self.location.zarr, path), self.metadata[path])
            self._arrays[path] = array.with_config({"write_empty_chunks": True})
        return self._arrays[path]

    def dims(self, path: str) -> tuple[str, ...]:
        return tuple(self.metadata[path].get("dimension_names") or ())

    def read(self, path: str, block: Block | None = None) -> NDArray[Any]:
        """An array's values in a block; axes that the block does not name are read whole."""
        values = np.asarray(self.array(path)[self._selection(path, block or {})])
        return values.astype(object) if values.dtype.kind in "TU" else values

    def write(
        self, path: str, block: Block, values: NDArray[Any], where: NDArray[Any] | None = None
    ) -> None:
        """Write a block, or only its points `where`, keeping what the others hold."""
        if where is not None and not where.all():
            if not where.any():
                return
            mask = where.reshape(where.shape + (1,) * (values.ndim - where.ndim))
            values = np.where(mask, values, self.read(path, block))
        if values.dtype == object:
            values = values.astype(np.dtypes.StringDType())
        self.array(path)[self._selection(path, block)] = values

    def write_state(
        self,
        stage: str,
        block: Block,
        state: NDArray[Any],
        detail: NDArray[Any] | None,
        where: NDArray[Any],
    ) -> None:
        """Mark points done. Their outputs must have been written."""
        if detail is None and self.has_chunk(detail_path(stage), block):
            detail = filled(state.shape, "str")
        if detail is not None:
            self.write(detail_path(stage), block, detail, where)
        self.write(state_path(stage), block, state, where)

    def write_status(self, block: Block) -> NDArray[Any]:
        """Combine the stages' states over a block of the whole grid; the worst wins."""
        status = np.full(block_shape(block), OK, np.uint8)
        pending, reason = np.zeros(status.shape, bool), None
        for stage in self.layout.stages:
            spread = tuple(
                slice(None) if d in self.dims(state_path(stage)) else None for d in block
            )
            state = self.read(state_path(stage), block)[(*spread, ...)]
            if self.has_chunk(detail_path(stage), block):
                reason = filled(status.shape, "str") if reason is None else reason
                cause = _first_lines(self.read(detail_path(stage), block))[(*spread, ...)]
                reason = np.where(
                    (state > status) | ((state == status) & (reason == "")), cause, reason
                )
            pending |= state == PENDING
            status = np.maximum(status, state)
        if reason is not None:
            self.write("reason", block, np.where(pending, "", reason).astype(object))
        status = np.where(pending, PENDING, status).astype(np.uint8)
        self.write("status", block, status)
        return status

    def chunk_key(self, path: str, block: Block) -> str:
        """Key, within the array, of the one chunk that holds a block."""
        index = (
            block[d].start // self.layout.chunks[d] if d in block else 0 for d in self.dims(path)
        )
        return self.array(path).metadata.encode_chunk_key(tuple(index))

    def has_chunk(self, path: str, block: Block) -> bool:
        return self.location.get(f"{path}/{self.chunk_key(path, block)}") is not None

    def _selection(self, path: str, block: Block) -> Any:
        return tuple(block.get(dim, slice(None)) for dim in self.dims(path)) or ...


def open_store(location: Location) -> Store:
    """Open a store that must exist."""
    if store := find_store(location):
        return store
    raise InputError(f"there is no store at {location}. Check the path, or run the study first.")


def find_store(location: Location) -> Store | None:
    """The store at a location, or None if one may be made there. Anything else is refused."""
    root = _read_root(location)
    if root is None:
        return None
    attributes = root["attributes"]
    if attributes["slotsweep_format"] > FORMAT_VERSION:
        raise InputError(
            f"{location} has format {attributes['slotsweep_format']}, from a later slotsweep "
            f"than this one, which reads format {FORMAT_VERSION}. Upgrade slotsweep."
        )
    study, layout = json.loads(attributes["study"]), json.loads(attributes["layout"])
    members = root["consolidated_metadata"]["metadata"]
    arrays = {path: m for path, m in members.items() if m["node_type"] == "array"}
    return Store(
        location, Layout.from_json(layout, study, lambda key: fetch_file(location, key)), arrays
    )


def keep_file(location: Location, content: bytes) -> str:
    """Put a file's contents in the store under their digest."""
    key = digest(content)
    if location.get(f"{FILES}/{key}") != content:
        location.put(f"{FILES}/{key}", content)
    return key


def fetch_file(location: Location, key: str) -> bytes:
    """Contents kept by `keep_file`; damaged ones are marked, and so match no study."""
    content = location.get(f"{FILES}/{key}") if key.isalnum() else None
    return content if content is not None and digest(content) == key else DamagedFile(key.encode())


class DamagedFile(bytes):
    """Stands for a kept file that is lost; holds its digest."""


def _read_root(location: Location) -> dict[str, Any] | None:
    try:
        for key in (ROOT, ROOT_COPY):
            root = location.get_json(key)
            if _is_ours(root):
                return root
        begun = (location.folder / FILES).is_dir() if location.folder else location.keys(PRIVATE)
        if location.is_empty() or (begun and location.get(ROOT) is None):
            return None
    except InputError:
        raise
    except Exception as error:  # each file system and object store has its own
        raise InputError(f"cannot read {location}: {type(error).__name__}: {error}") from error
    raise InputError(
        f"{location} exists and is not a slotsweep store, so it is left alone. Choose another path."
    )


def _is_ours(root: Any) -> bool:
    if not isinstance(root, dict) or not root.get("consolidated_metadata"):
        return False
    described = "slotsweep_format" in root.get("attributes", {})
    return described and FILES in root["consolidated_metadata"]["metadata"]


def _first_lines(details: NDArray[Any]) -> NDArray[Any]:
    lines = [detail.partition("\n")[0] for detail in details.ravel().tolist()]
    return np.array(lines, object).reshape(details.shape)
