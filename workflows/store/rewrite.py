"""Create a store, or change its layout, so that a kill at any moment leaves the old or the new."""

import json
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workflows.store.arrays import (
    ENCODINGS,
    FORMAT_VERSION,
    ArraySpec,
    array_specs,
    detail_path,
    filled,
    state_path,
)
from workflows.store.layout import FAILED, OK, PENDING, Block, Layout, region
from workflows.store.location import FILES, PRIVATE, Location
from workflows.store.matching import Match, comparable, match
from workflows.store.store import ROOT, ROOT_COPY, Store, keep_file

GROUP = {"zarr_format": 3, "node_type": "group", "attributes": {}}
CHUNK_KEYS = {"default": re.compile(r"c(/\d+)*"), "v2": re.compile(r"\d+(\.\d+)*")}


def write_layout(
    location: Location,
    layout: Layout,
    old: Store | None = None,
    redo: Collection[str] = (),
    discard: bool = False,
) -> Store:
    """Give the store this layout, carrying the old one's points over unless told to `discard` them.

    Points of a stage that gains an output, or is in `redo`, become pending and keep their values.
    """
    specs = array_specs(layout)
    carried = None if discard else old
    redo = {*redo, *(_stages_with_new_outputs(layout, carried) if carried else ())}
    kept = _unchanged(layout, specs, carried, redo) if carried else set()
    if old:
        gone = {*old.layout.obsolete, *old.metadata} - set(specs)
        layout = replace(layout, obsolete=sorted(gone))
    metadata = {
        path: spec.metadata(_encoding(old, path, path in kept)) for path, spec in specs.items()
    }
    store = Store(location, layout, metadata)
    rebuilt = set(specs) - kept - {FILES}
    for path in rebuilt:
        _delete_chunks(store, path, current=True)
    write_coordinates(store, rebuilt)
    if carried:
        for stage in set(layout.stages) & set(carried.layout.stages):
            _carry(carried, store, stage, rebuilt, stage in redo)
        if "status" in rebuilt:
            for block in layout.blocks(layout.dims()):
                store.write_status(block)
    commit(store)
    return store


def commit(store: Store) -> None:
    """Write the root metadata, which switches readers over at once; then tidy up behind it."""
    layout, location = store.layout, store.location
    attributes = {
        "slotsweep_format": FORMAT_VERSION,
        "title": layout.study.name,
        "model": layout.study.source.reference,
        "fingerprint": layout.study.source.fingerprint,
        "software": json.dumps(layout.software[-1:] and layout.software[-1]),
        "study": json.dumps(layout.study.to_json(lambda content: keep_file(location, content))),
        "layout": json.dumps(layout.to_json()),
    }
    members = store.metadata | {PRIVATE: GROUP}
    consolidated = {"kind": "inline", "must_understand": False, "metadata": members}
    root = GROUP | {"attributes": attributes, "consolidated_metadata": consolidated}
    documents = {ROOT: root, ROOT_COPY: root} | {f"{p}/{ROOT}": m for p, m in members.items()}
    for key, document in documents.items():
        if location.get(key) != (content := json.dumps(document).encode()):
            location.put(key, content)
    for path in set(store.metadata) - {FILES}:
        _delete_chunks(store, path, current=False)
    for path in layout.obsolete:
        if re.fullmatch(rf"({PRIVATE}/)?[^./][^/]*", path) and path != PRIVATE:
            keys = [k for k in location.keys(path) if k == ROOT or _is_chunk(k)]
            _remove(location, path, keys)


def write_coordinates(store: Store, paths: Collection[str]) -> None:
    """Write those of `paths` that are coordinates."""
    for path, spec in array_specs(store.layout).items():
        if path in paths and spec.values is not None:
            store.write(path, {}, spec.values)


def take_points(source: Store, store: Store) -> int:
    """Fill pending points from another store of the same code; returns how many were completed."""
    layout = store.layout
    before = np.count_nonzero(store.read("status"))
    for stage in set(layout.stages) & set(source.layout.stages):
        names = layout.outputs_of(stage)
        if not set(names) <= set(source.layout.outputs_of(stage)):
            continue
        mapping = match(layout.study, source.layout.study, layout.stages[stage])
        for block in layout.blocks(layout.dims(stage)):
            wanted = mapping.found(block) & (store.read(state_path(stage), block) == PENDING)
            if wanted.any():
                state = mapping.read(source, state_path(stage), block)
                wanted = wanted & (state != PENDING) & (state != FAILED)
                _copy_outputs(source, store, mapping, names, block, wanted & (state == OK))
                _copy_state(source, store, mapping, stage, block, state, wanted)
    for block in layout.blocks(layout.dims()):
        if not store.read("status", block).all():
            store.write_status(block)
    return int(np.count_nonzero(store.read("status")) - before)


def _stages_with_new_outputs(layout: Layout, old: Store) -> set[str]:
    return {v.stage for name, v in layout.variables.items() if name not in old.layout.variables}


def _unchanged(layout: Layout, specs: dict[str, ArraySpec], old: Store, redo: set[str]) -> set[str]:
    """Arrays whose chunks can stay as they are."""
    before = array_specs(old.layout)
    new_study, old_study = layout.study, old.layout.study
    moved = {
        name
        for name in {*new_study.parameters, *old_study.parameters}
        if new_study.column(name)[0] != old_study.column(name)[0]
        or comparable(new_study, name) != comparable(old_study, name)
    }
    touched: set[str] = set()
    for stage, parameters in layout.stages.items():
        if stage in redo or moved & set(parameters) or stage not in old.layout.stages:
            touched |= {state_path(stage), detail_path(stage), "status", "reason"}
        if moved & set(parameters):
            touched |= set(layout.outputs_of(stage))

    def same(a: ArraySpec, b: ArraySpec) -> bool:
        alike = (a.dims, a.shape, a.chunks, a.dtype) == (b.dims, b.shape, b.chunks, b.dtype)
        return alike and np.array_equal(a.values, b.values)  # type: ignore[arg-type]

    return {path for path in set(specs) & set(before) - touched if same(specs[path], before[path])}


def _encoding(old: Store | None, path: str, keep: bool) -> Any:
    if old is None or path not in old.metadata:
        return ENCODINGS[0]
    was_first = old.metadata[path]["chunk_key_encoding"]["name"] == ENCODINGS[0]["name"]
    return ENCODINGS[was_first != keep]


def _carry(old: Store, store: Store, stage: str, rebuilt: set[str], redo: bool) -> None:
    layout = store.layout
    names = [n for n in layout.outputs_of(stage) if n in rebuilt and n in old.layout.variables]
    if not names and state_path(stage) not in rebuilt:
        return
    mapping = match(layout.study, old.layout.study, layout.stages[stage])
    for block in layout.blocks(layout.dims(stage)):
        if not (found := mapping.found(block)).any():
            continue
        state = np.where(found, mapping.read(old, state_path(stage), block), PENDING)
        _copy_outputs(old, store, mapping, names, block, state == OK)
        if state_path(stage) in rebuilt:
            done = (state != PENDING) & ~((state == OK) & redo)
            _copy_state(old, store, mapping, stage, block, state, done)


def _copy_outputs(
    source: Store, store: Store, mapping: Match, names: list[str], block: Block, where: NDArray[Any]
) -> None:
    for name in names if where.any() else ():
        variable = store.layout.variables[name]
        own_shape = tuple(store.layout.own_axes[axis].size for axis in variable.own)
        values, old = (
            filled(where.shape + own_shape, variable.dtype),
            mapping.read(source, name, block),
        )
        values[region(map(slice, old.shape))] = old
        store.write(name, block, values, where)


def _copy_state(
    source: Store,
    store: Store,
    mapping: Match,
    stage: str,
    block: Block,
    state: NDArray[Any],
    where: NDArray[Any],
) -> None:
    detail = None
    if any(map(_is_chunk, source.location.keys(detail_path(stage)))):
        detail = mapping.read(source, detail_path(stage), block)
        detail = detail if np.any(where & (detail != "")) else None
    store.write_state(stage, block, state.astype(np.uint8), detail, np.asarray(where))


def _is_chunk(key: str) -> bool:
    return any(pattern.fullmatch(key) for pattern in CHUNK_KEYS.values())


def _delete_chunks(store: Store, path: str, current: bool) -> None:
    """Delete the chunks in an array's own key encoding, or else those in the other one."""
    own = CHUNK_KEYS[store.metadata[path]["chunk_key_encoding"]["name"]]
    keys = [
        k for k in store.location.keys(path) if _is_chunk(k) and bool(own.fullmatch(k)) == current
    ]
    _remove(store.location, path, keys)


def _remove(location: Location, path: str, keys: list[str]) -> None:
    location.delete(f"{path}/{key}" for key in keys)
    if location.folder and (base := location.folder / path).is_dir():
        for folder in [*sorted(base.rglob("*"), reverse=True), base]:
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()
