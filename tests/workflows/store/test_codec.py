"""Single chunks are read and written without zarr, and must be what zarr reads and writes."""

from dataclasses import replace

import numpy as np
import pytest

from workflows.store.arrays import ENCODINGS, FILLS, ArraySpec, filled
from workflows.store.lease import own
from workflows.store.location import Location
from workflows.store.store import Store

EDGE = {"x": slice(3, 5), "y": slice(0, 2)}


@pytest.fixture
def location(tmp_path):
    with own(Location.parse(tmp_path)) as owned:
        yield owned


def pair(location, spec, encoding=ENCODINGS[0]):
    return Store(location, None, dict.fromkeys(("ours", "zarrs"), spec.metadata(encoding)))


def sample(shape, dtype):
    numbers = np.arange(1, 1 + np.prod(shape, dtype=int)).reshape(shape)
    texts = np.array([f"é{n}" * (n % 3) for n in numbers.flat], object).reshape(shape)
    return texts if dtype == "str" else numbers.astype(dtype)


@pytest.mark.parametrize("dtype", FILLS)
def test_chunks_are_those_of_zarr(location, dtype):
    grid = ArraySpec(("x", "y"), (5, 4), (3, 2), dtype)
    lone = replace(grid, dims=(), shape=(), chunks=())
    for spec, block, encoding in ((grid, EDGE, ENCODINGS[0]), (lone, {}, ENCODINGS[1])):
        store, values = pair(location, spec, encoding), sample((2,) * len(block), dtype)
        np.testing.assert_array_equal(store.read("ours", block), filled(values.shape, dtype))
        store.write("ours", block, values)
        store.array("zarrs")[(*block.values(), ...)] = values
        key = "c/1/0" if block else "0"
        assert location.get(f"ours/{key}") == location.get(f"zarrs/{key}") is not None
        np.testing.assert_array_equal(store.read("zarrs", block), values, strict=True)


def test_blocks_need_not_be_chunks(location):
    store = pair(location, ArraySpec(("x", "y"), (5, 4), (3, 2), "int64"))
    store.write("ours", {}, values := sample((5, 4), "int64"))
    store.write("ours", {"x": slice(4, 5), "y": slice(2, 4)}, np.zeros((1, 2), int))
    values[4, 2:] = 0
    for x in (slice(1, 3), slice(2, 4), slice(3, 5), slice(4, 9), slice(2, 2)):
        found = store.read("ours", {"x": x, "y": slice(3, 4)})
        np.testing.assert_array_equal(found, values[x, 3:], strict=True)


def test_no_flipped_bit_or_lost_end_goes_unseen(location):
    store = pair(location, ArraySpec(("x",), (2,), (2,), "float64"))
    store.write("ours", {}, np.array([np.pi, np.e]))
    sound = location.get("ours/c/0")
    for i, byte in enumerate(sound):
        for content in (sound[:i], sound[:i] + bytes([byte ^ 1]) + sound[i + 1 :]):
            (location.folder / "ours/c/0").write_bytes(content)
            with pytest.raises(ValueError, match="checksum"):
                store.read("ours")
