"""Any order of edits and interruptions ends equal to a fresh run."""

import itertools
import subprocess
import sys
from contextlib import suppress
from unittest.mock import patch

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Workspace
from workflows.engine.dispatch import Dispatcher
from workflows.store.location import Location

MODEL = """
    def first(a):
        if a == 3:
            raise Infeasible("three")
        return {"u": a / 2}
    def second(u, b, c): return {"v": u + b * 10 + len(c) * 100, "w": [u] * b}
    f = Model("m", [Stage(first, ["u"]), Stage(second, ["v", Output("w", dims=(Dimension("i"),))])])
"""
POOLS = {"a": [5, 3, 9, 1, 4, 2.5], "b": [2, 1, 4, 3], "c": ["x", "yyy", "zz"]}
STEPS = st.tuples(
    st.sampled_from([*POOLS, "outputs", "order"]),
    st.sampled_from([(Location, "_replace"), (Dispatcher, "_account")]),
    st.integers(0, 30),
)


class Cut(BaseException):
    """Stands for the driver's death."""


def text(sizes, order, outputs):
    sweep = ", ".join(f"{name}: {POOLS[name][: sizes[name]]}" for name in order)
    return f"sweep: {{{sweep}}}\noutputs: {['u', 'v', 'w'][:outputs]}"


def cut_after(owner, method, count):
    original, calls = getattr(owner, method), itertools.count()

    def failing(*arguments):
        if next(calls) >= count:
            raise Cut
        return original(*arguments)

    return patch.object(owner, method, failing)


def assert_finished_points_are_right(store):
    found = xr.open_zarr(store).load()
    if "v" in found:
        lengths = found.c.copy(data=[len(c) for c in found.c.values])
        wrong = found.v != found.a / 2 + found.b * 10 + lengths * 100
        assert not (wrong & (found.status == 1)).any()


@settings(max_examples=8)
@given(st.lists(STEPS, min_size=3, max_size=6))
@pytest.mark.slow
def test_edits_and_interruptions(client, tmp_path_factory, steps):
    work = Workspace(tmp_path_factory.mktemp("order"), client)
    work.model(MODEL)
    sizes, order, outputs = {"a": 2, "b": 1, "c": 1}, list(POOLS), 2
    for edit, place, count in steps:
        outputs = 3 if edit == "outputs" else outputs
        order = order[1:] + order[:1] if edit == "order" else order
        sizes = {name: size + (name == edit) for name, size in sizes.items()}
        with suppress(Cut), cut_after(*place, count):
            work.run(text(sizes, order, outputs))
        if (work.store / "zarr.json").exists():
            assert_finished_points_are_right(work.store)
    xr.testing.assert_equal(work.run(), work.run(out="fresh.zarr"))


@pytest.mark.slow
def test_kill_9_all_through_an_extension(work):
    work.model(MODEL.replace("    def second(u, b, c): ", "    def second(u, b, c): note(u); "))
    before = work.run(text({"a": 3, "b": 2, "c": 1}, POOLS, 3))
    work.study(text({"a": 6, "b": 2, "c": 1}, POOLS, 3))
    work.calls()
    script = f"""
import itertools, os, sys
from workflows import run
calls, sync = itertools.count(), os.fsync
os.fsync = lambda file: os.kill(os.getpid(), 9) if next(calls) == int(sys.argv[1]) else sync(file)
run("study.yaml", "out.zarr", cluster={work.client.scheduler.address!r})
"""
    for count in itertools.count(1, 13):
        done = subprocess.run([sys.executable, "-c", script, str(count)], cwd=work.folder)
        kept = xr.open_zarr(work.store).sel(a=before.a).load()
        np.testing.assert_array_equal(kept.v, before.v)
        if done.returncode == 0:
            break
    assert count > 20
    assert not {"2.5", "4.5"} & set(work.calls())
    xr.testing.assert_equal(work.run(), work.run(out="fresh.zarr"))
