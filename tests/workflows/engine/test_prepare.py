"""Editing a study computes only what is new, and never discards or mixes results unasked."""

import pytest
import xarray as xr

from workflows import InputError, open_results

MODEL = "def f(x, k=1): note(x); return {'y': x * k, 'z': str(x)}"


def test_a_range_extended_by_literals_needs_one_call(work):
    work.model(MODEL)
    work.run("sweep: {x: {start: 0.1, stop: 0.5, num: 5}}")
    work.calls()
    found = work.run("sweep: {x: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]}")
    assert work.calls() == ["0.6"]
    assert found.y.values.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]


def test_a_refined_range_stays_sorted(work):
    work.model(MODEL)
    work.run("sweep: {x: {start: 1, stop: 2, num: 5}}")
    work.calls()
    found = work.run("sweep: {x: {start: 1, stop: 2, num: 9}}")
    assert sorted(work.calls()) == ["1.125", "1.375", "1.625", "1.875"]
    assert found.y.values.tolist() == found.x.values.tolist() == [1 + i / 8 for i in range(9)]


@pytest.mark.parametrize(
    ("before", "after"), [([1, 2], [1, 2, 2.5]), (["FR4"], ["FR4", "RO4003C"])], ids=str
)
def test_new_values_are_stored_whole(work, before, after):
    work.model(MODEL)
    work.run(f"sweep: {{x: {before}}}")
    work.calls()
    found = work.run(f"sweep: {{x: {after}}}")
    assert work.calls() == [str(after[-1])]
    assert found.x.values.tolist() == found.y.values.tolist() == after


def test_a_fixed_value_may_become_an_axis_and_axes_may_swap(work):
    work.model(MODEL)
    work.run("fixed: {k: 2}\nsweep: {x: [1, 2]}")
    work.calls()
    found = work.run("sweep: {k: [3, 2], x: [1, 2]}")
    assert len(work.calls()) == 2
    assert found.y.values.tolist() == [[2, 4], [3, 6]]
    xr.testing.assert_equal(work.run("sweep: {x: [1, 2], k: [2, 3]}").y, found.y.T)
    assert not work.calls()


def test_a_new_output_runs_only_its_own_stage(work):
    work.model("""
        def first(x): note("first"); return {"a": x}
        def second(x): note("second"); return {"b": -x}
        f = Model("m", [Stage(first, ["a"]), Stage(second, ["b"])])
    """)
    work.run("sweep: {x: [1, 2]}\noutputs: [a]")
    work.calls()
    work.run("sweep: {x: [1, 2]}\noutputs: [a, b]")
    assert work.calls() == ["second"] * 2
    found = work.run("sweep: {x: [1, 2, 3]}\noutputs: [b]")
    assert (found.a.values.tolist(), found.b.values.tolist()) == ([1, 2, 3], [-1, -2, -3])


@pytest.mark.parametrize(
    ("edited", "message"),
    [
        ("sweep: {x: [1, 3]}", "x no longer includes 2"),
        ("sweep: {x: [1, 2]}\nfixed: {k: 5}", "k was 1 and is now 5"),
    ],
)
def test_results_are_not_discarded_unasked(work, edited, message):
    work.model(MODEL)
    before = work.run("sweep: {x: [1, 2]}")
    with pytest.raises(InputError, match=f"(?s){message}.*--overwrite"):
        work.run(edited)
    xr.testing.assert_identical(open_results(work.store).load(), before)
    assert not work.run(overwrite=True).equals(before)


def test_reuse_takes_the_matching_points(work):
    work.model(MODEL)
    work.run("sweep: {x: [1, 2, 3], k: [1, 2]}")
    work.calls()
    found = work.run("sweep: {x: [3, 4]}\nfixed: {k: 2}", "new.zarr", reuse=work.store)
    assert work.calls() == ["4"]
    assert (found.y.values.tolist(), found.z.values.tolist()) == ([6, 8], ["3", "4"])
    work.model(MODEL.replace("x * k", "x + k"))
    with pytest.raises(InputError, match="cannot be reused"):
        work.run(out="third.zarr", reuse=work.store)


@pytest.mark.parametrize("content", ["notes.txt", "zarr.json", "data/zarr.json"])
def test_a_folder_that_is_no_store_is_left_alone(work, content):
    work.model(MODEL)
    work.write(f"out.zarr/{content}", '{"zarr_format": 3, "node_type": "group"}')
    before = sorted(work.store.rglob("*"))
    with pytest.raises(InputError, match="not a slotsweep store"):
        work.run("sweep: {x: [1]}", overwrite=True)
    assert sorted(work.store.rglob("*")) == before


def test_a_helpers_constant_is_noticed_and_a_comment_is_not(work):
    work.model("def f(x):\n    from lib.helper import scaled\n    return {'y': scaled(x)}")
    work.write("lib/helper.py", "K = 2\ndef scaled(x): return K * x")
    work.run("sweep: {x: [1]}")
    work.write("lib/helper.py", "'A note.'\n\nK = 2  # twice\ndef scaled(x):\n    return K*x")
    assert work.run("sweep: {x: [1, 2]}").y.values.tolist() == [2, 4]
    work.write("lib/helper.py", "K = 3\ndef scaled(x): return K * x")
    with pytest.raises(InputError, match=r"code has changed: helper\.py"):
        work.run()
    assert work.run(overwrite=True).y.values.tolist() == [3, 6]


@pytest.mark.parametrize(
    ("code", "fixed"),
    [
        ("def f(x): return {'y': x * int(open('k.txt').read())}", ""),
        ("import numpy\nK = numpy.loadtxt('k.txt')\ndef f(x): return {'y': x * K}", ""),
        ("def f(x, k: InputFile): return {'y': x * int(k.content)}", "fixed: {k: k.txt}"),
        ("def f(x, k): return {'y': x * int(open(k).read())}", "fixed: {k: k.txt}"),
    ],
    ids=["opened", "on import", "declared", "named"],
)
def test_a_changed_input_file_is_noticed(work, code, fixed):
    work.model(code)
    work.write("k.txt", "2")
    work.run("sweep: {x: [1]}\n" + fixed)
    work.write("k.txt", "3")
    with pytest.raises(InputError, match=r"input file k\.txt.* has changed"):
        work.run("sweep: {x: [1, 2]}\n" + fixed)
    assert work.run(overwrite=True).y.values.tolist() == [3, 6]
