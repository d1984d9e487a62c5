"""A received store is data: it runs no code, and leads nowhere outside itself."""

import json
import os
import pickle
import shutil
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decisions import command, make_store
from workflows import InputError, open_results, run

STUDY = """
    sweep:
      slot_offset: [2 mm, 3 mm]
      frequency: [9 GHz, 9.4 GHz, 5 GHz]
    outputs: [s11, s21]
"""
DOCUMENTS = ("zarr.json", "_slotsweep/files/root.json")


@pytest.fixture(scope="module")
def sound(tmp_path_factory, client):
    return make_store(tmp_path_factory.mktemp("sound"), client, STUDY, "waveguide.slot")


@pytest.fixture
def store(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "received.zarr")


def root_of(store):
    """The root metadata, with the JSON within it read too."""
    root = json.loads((store / "zarr.json").read_text())
    root["attributes"] |= {key: json.loads(root["attributes"][key]) for key in ("study", "layout")}
    return root


def write_root(store, root):
    attributes = root.get("attributes")
    for key in {"study", "layout"} & set(attributes if isinstance(attributes, dict) else ()):
        attributes[key] = json.dumps(attributes[key])
    for name in DOCUMENTS:
        (store / name).write_text(json.dumps(root))


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(store, sound, message):
    """By every way in; and nothing in or beside the store changes."""
    before, study, new = contents(store.parent), sound.with_name("study.yaml"), store.parent / "new"
    for attempt in (
        lambda: open_results(store),
        lambda: run(study, store),
        lambda: run(study, store, overwrite=True),
        lambda: run(study, new, reuse=store),
        lambda: command("status", store),
        lambda: command("rerun", store),
        lambda: command("diff", sound, store),
        lambda: command("export", store, "--to", f"{new}.csv"),
        lambda: command("report", store, "--to", f"{new}.html"),
        lambda: command("design", store, "--to", f"{new}.s2p", "--at", "slot_offset=2 mm"),
    ):
        with pytest.raises(InputError, match=message):
            attempt()
    assert contents(store.parent) == before


@pytest.mark.parametrize("old", ["slot_offset", "s21"])
@pytest.mark.parametrize("name", ["{}/mine", "../mine", "a/../../mine", ".."])
def test_a_name_cannot_lead_outside(store, sound, old, name):
    (store.parent / "mine" / "c").mkdir(parents=True)
    (store.parent / "mine" / "c" / "0").write_text("a year's work")
    for document in DOCUMENTS:
        text = (store / document).read_text()
        (store / document).write_text(text.replace(old, name.format(store.parent)))
    assert_refused(store, sound, "cannot name an array")


def test_an_obsolete_array_cannot_lie_outside(store, sound):
    root = root_of(store)
    root["attributes"]["layout"]["obsolete"] = ["_slotsweep/../../mine"]
    write_root(store, root)
    assert_refused(store, sound, "cannot name an array")


@pytest.mark.parametrize("place", ["s11", "s11/c/0/0", "_slotsweep/files", "zarr.json", "extra"])
def test_a_link_is_not_followed(store, sound, place):
    target = store.parent / "target"
    (store / place).rename(target) if (store / place).exists() else target.mkdir()
    (store / place).symlink_to(target)
    assert_refused(store, sound, "holds a link")


def test_a_pipe_is_not_read(store, sound):
    (store / "status/c/0/0").unlink()
    os.mkfifo(store / "status/c/0/0")
    assert_refused(store, sound, "special file")


class Marker:
    """Makes a folder if it is ever unpickled."""

    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_a_pickle_codec_is_not_run(store, sound, zarr_format):
    root = root_of(store)
    array = root["consolidated_metadata"]["metadata"]["reason"]
    if zarr_format == 2:
        chunks = array["chunk_grid"]["configuration"]["chunk_shape"]
        array |= {"zarr_format": 2, "chunks": chunks, "dtype": "|O", "order": "C"}
        array |= {"compressor": None, "filters": [{"id": "pickle"}]}
    else:
        array["codecs"].append({"name": "numcodecs.pickle", "configuration": {}})
    write_root(store, root)
    (store / "reason/c/0").mkdir(parents=True, exist_ok=True)
    for key in ("0.0", "c/0/0"):
        (store / "reason" / key).write_bytes(pickle.dumps(Marker(store.parent / "ran")))
    assert_refused(store, sound, "not a valid store")


def test_a_bundled_models_name_brings_in_no_other_module(store, tmp_path, monkeypatch):
    (tmp_path / "stowaway.py").write_text("open(__file__ + '.ran', 'w')")
    monkeypatch.syspath_prepend(tmp_path)
    root = root_of(store)
    root["attributes"]["study"]["model"]["module"] = "stowaway"
    write_root(store, root)
    command("design", store, "--to", tmp_path / "slot.s2p", "--at", "slot_offset=2 mm")
    assert (tmp_path / "slot.s2p").exists()
    assert not (tmp_path / "stowaway.py.ran").exists()


def places(value, path=()):
    """The path to every part of some JSON."""
    parts = value.items() if isinstance(value, dict) else ()
    for key, part in enumerate(value) if isinstance(value, list) else parts:
        yield (*path, key)
        yield from places(part, (*path, key))


WORDS = st.sampled_from(["", "..", "../x", "s11", "status", "frequency", "str", "\0", "\ud800"])
NUMBERS = st.sampled_from([-1, 0, 1, 2, 10**12, 2**70, 0.5, float("nan"), float("inf")])
ANY_JSON = st.recursive(
    st.none() | st.booleans() | NUMBERS | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.slow
@settings(max_examples=120)
@given(st.data())
def test_any_change_to_the_metadata_is_refused_or_reads_the_same_values(
    sound, tmp_path_factory, data
):
    store = tmp_path_factory.getbasetemp() / "changed.zarr"
    if not store.exists():
        shutil.copytree(sound, store)
    root, rng = root_of(sound), data.draw(st.randoms(use_true_random=True))
    part = rng.choice(["attributes", "attributes", "consolidated_metadata"])
    *path, key = rng.choice([p for p in places(root) if p[0] == part and "digests" not in p[:-1]])
    parent = reduce(getitem, path, root)
    if rng.random() < 0.2:
        del parent[key]
    else:
        parent[key] = data.draw(ANY_JSON)
    write_root(store, root)
    try:
        command("status", store)
        command("status", store, "--json")
        command("export", store, "--to", store.with_suffix(".csv"))
        found = open_results(store).load()
    except InputError:
        return
    assert found.s11.values.tobytes() == open_results(sound).s11.values.tobytes()


def test_a_store_that_has_lost_an_outputs_description_is_refused(sound, tmp_path):
    store, root = shutil.copytree(sound, tmp_path / "a.zarr"), root_of(sound)
    del root["attributes"]["layout"]["variables"]["s11"]
    write_root(store, root)
    with pytest.raises(InputError, match="the output 's11' is not described"):
        open_results(store)


@given(st.data())
def test_any_change_to_a_file_is_refused_or_reads_the_same_values(sound, tmp_path_factory, data):
    store = shutil.copytree(sound, tmp_path_factory.mktemp("changed") / "a.zarr")
    rng = data.draw(st.randoms(use_true_random=True))
    path = rng.choice(sorted(path for path in store.rglob("*") if path.is_file()))
    content, cut = path.read_bytes(), rng.randint(0, path.stat().st_size)
    path.write_bytes(content[:cut] + data.draw(st.binary(max_size=4)) + content[cut + 2 :])
    try:
        command("status", store)
    except InputError:
        return
    assert open_results(store).s11.values.tobytes() == open_results(sound).s11.values.tobytes()


def test_a_store_with_no_sound_root_is_called_damaged(store):
    for key in ("zarr.json", "_slotsweep/files/root.json"):
        (store / key).write_text("{")
    with pytest.raises(InputError, match=r"is damaged.*backup"):
        open_results(store)
