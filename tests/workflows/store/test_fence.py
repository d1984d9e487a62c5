"""A run that has lost its store can no longer change it, by any of zarr's ways."""

import asyncio
import inspect

import pytest
from zarr.buffer import default_buffer_prototype

from workflows.store.chunks import Chunks
from workflows.store.lease import own
from workflows.store.location import Location, Superseded


def test_a_superseded_run_neither_writes_nor_deletes(tmp_path):
    with own(Location.parse(tmp_path)) as old:
        old.put("y/c/0", b"kept")
    value = default_buffer_prototype().buffer.from_bytes(b"late")
    with own(Location.parse(tmp_path)):
        writers = [name for name in dir(Chunks(old)) if name.startswith("set")]
        for name in writers:
            with pytest.raises(Superseded):
                if inspect.iscoroutine(call := getattr(Chunks(old), name)("y/c/1", value)):
                    asyncio.run(call)
        with pytest.raises(Superseded):
            old.delete(["y/c/0"])
    assert "set" in writers
    assert [path.read_bytes() for path in (tmp_path / "y/c").iterdir()] == [b"kept"]
