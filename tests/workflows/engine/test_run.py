"""Users' models on real workers."""

import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from workflows import InputError

STAGED = """
    from dataclasses import dataclass
    @dataclass
    class Table:
        value: float
    def table(a):
        note("table", a)
        if a == 3:
            raise Infeasible("a is three")
        return Table(10 * a)
    def layout(table, b):
        note("layout")
        return {"size": table.value + b}
    def response(size, c=0):
        note("response")
        return {"gain": size + c / 10, "cut": [size, c]}
    def unused(a):
        note("unused")
        return {"never": a}
    cut = Output("cut", dims=(Dimension("angle", "degree", values=(0.0, 90.0)),))
    f = Model(
        "staged",
        [table, Stage(layout, [Output("size", "m", "Size")]), Stage(response, ["gain", cut]),
         Stage(unused, [Output("never", usual=False)])],
        [Parameter("b", "m", "Length")],
    )
"""


def test_each_stage_runs_once_for_each_distinct_input(work):
    work.model(STAGED)
    found = work.run("sweep: {c: [1, 2, 3, 4, 5], a: [1, 2, 3], b: [1 m, 2 m, 3 m, 4 m]}")
    assert Counter(line.split()[0] for line in work.calls()) == {
        "table": 3,
        "layout": 8,
        "response": 40,
    }
    assert (found["size"].dims, found.cut.dims) == (("a", "b"), ("c", "a", "b", "angle"))
    np.testing.assert_allclose(found.gain.sel(a=2, b=3), 23 + found.c / 10)
    assert found.cut.sel(a=1, b=2, c=5).values.tolist() == [12, 5]
    assert (found.status.sel(a=3) == 2).all()
    assert (found.reason.sel(a=3) == "a is three").all()
    assert (found.status.sel(a=[1, 2]) == 1).all()
    assert found.gain.sel(a=3).isnull().all()
    assert found.b.attrs == {"units": "m", "long_name": "Length"}


def test_rows_that_repeat_on_a_zipped_axis_share_stages(work):
    work.model(STAGED)
    found = work.run(
        "sweep:\n  case: {zip: {a: [1, 2, 1, 2, 1], b: [5, 6, 7, 6, 5], c: [1, 2, 3, 4, 5]}}"
    )
    assert Counter(line.split()[0] for line in work.calls()) == {
        "table": 2,
        "layout": 3,
        "response": 5,
    }
    assert found["size"].values.tolist() == [15, 26, 17, 26, 15]
    assert found.gain.a.values.tolist() == [1, 2, 1, 2, 1]


def test_only_needed_stages_run_and_status_spans_every_axis(work):
    work.model(STAGED)
    found = work.run("sweep: {a: [1, 3], b: [1], c: [1, 2]}\noutputs: [size]")
    assert sorted(work.calls()) == ["layout", "table 1", "table 3"]
    assert found.status.values.tolist() == [[[1, 1]], [[2, 2]]]


def test_falsy_results_keep_their_type_and_are_not_recomputed(work):
    work.model("""
        def f(x):
            note(x)
            return {"nan": float("nan"), "zero": 0, "no": False, "text": "", "z": complex("nan+5j")}
    """)
    work.run("sweep: {x: [1, 2, 3]}")
    found = work.run()
    assert len(work.calls()) == 3
    assert [found[name].dtype.kind for name in ("nan", "zero", "no", "z")] == list("fibc")
    assert found.text.values.tolist() == [""] * 3
    assert (found.z.imag == 5).all()
    assert (found.status == 1).all()


def test_outputs_are_widened_to_hold_every_result(work):
    work.model("""
        def f(x):
            note(x)
            if x == 3:
                raise Infeasible("none")
            return {"y": {17: 3 + 1j, 9: 0.5}.get(x, 1), "list": [1.0] * (5 if x == 30 else 2)}
    """)
    found = work.run("sweep: {x: {start: 0, stop: 39, step: 1}}")
    assert sorted(map(int, work.calls())) == list(range(40))
    assert found.y.sel(x=[0, 9, 17, 39]).values.tolist() == [1, 0.5, 3 + 1j, 1]
    assert np.isnan(found.y.sel(x=3))
    assert found["list"].count("list_index").sel(x=[0, 30]).values.tolist() == [2, 5]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("{'y': 'text'}", "text at some points"),
        ("{'y': object()}", "object cannot be stored"),
        ("{'y': [1, 2]}", "dimensions"),
        ("{}", 'did not return "y"'),
        ("{'y': 1.0, 'z': 2}", 'returned "z"'),
        ("4.0", 'did not return "y"'),
        ("(4.0, 5.0)", "not a dict"),
    ],
)
def test_a_result_that_cannot_be_stored_fails_its_point_alone(work, bad, reason):
    work.model(f"def f(x): return {bad} if x == 7 else {{'y': 1.0}}")
    found = work.run("sweep: {x: {start: 0, stop: 39, step: 1}}")
    assert found.x[found.status != 1].values.tolist() == [7]
    assert reason in found.reason.sel(x=7).item()


def test_a_reused_buffer_does_not_leak_between_points(work):
    work.model("""
        import numpy as np
        result = {"y": np.zeros(2)}
        def f(x):
            result["y"][:] = x
            return result
    """)
    assert work.run("sweep: {x: {start: 0, stop: 99, step: 1}}").y[:, 0].values.tolist() == list(
        range(100)
    )


def test_long_lived_workers_never_run_an_earlier_model(work):
    for version in range(4):
        work.model(f"def f(x): time.sleep(0.005); return {{'y': {version}}}")
        found = work.run("sweep: {x: {start: 0, stop: 39, step: 1}}", overwrite=True)
        assert (found.y == version).all()


def test_no_axes_is_one_point(work):
    work.model(
        "def f(x, options): return {'y': x * options['k'][1], 'name': 'a', 'reason': 'a note'}"
    )
    found = work.run("fixed: {x: 2 mm, options: {k: [1, 1.5]}}")
    assert (found.y.item(), found["name"].item(), found.status.item(), found.reason.item()) == (
        0.003,
        "a",
        1,
        "a note",
    )
    assert work.run(
        "sweep: {x: [1 mm, 2 mm]}\nfixed: {options: {k: [1, 1.5]}}"
    ).y.values.tolist() == [0.0015, 0.003]


def test_an_output_may_not_take_the_name_of_an_axis(work):
    work.model("def f(x): return {'x': x}")
    with pytest.raises(InputError, match="both swept and returned"):
        work.run("sweep: {x: [1, 2]}")
    assert not work.store.exists()


def test_a_million_points_take_few_tasks_and_files(work):
    work.model("def f(a, b, c): return {'y': a + b * c}")
    found = work.run("sweep:\n  a: &r {start: 1, stop: 100, step: 1}\n  b: *r\n  c: *r")
    assert (found.y == found.a + found.b * found.c).all()
    assert sum(path.is_file() for path in (work.store / "y").rglob("*")) < 100


def test_plain_xarray_opens_the_store_without_warnings(work):
    work.model("def f(x, name, n): return {'s': x * 1j, 'text': name}")
    work.run("sweep:\n  x: [300 mm, 0.1]\n  case: {zip: {name: [FR4, RO4003C], n: [0, 1]}}")
    script = f"""
import sys, xarray, zarr
ds = xarray.open_zarr({str(work.store)!r}).load()
assert "workflows" not in sys.modules
assert ds.s.sel(x=0.3)[0] == 0.3j and ds.text.values[0].tolist() == ["FR4", "RO4003C"]
assert ds.n.values.tolist() == [0, 1] and ds.x.units == "m"
assert ds.status.flag_meanings == "pending ok infeasible failed"
assert all(v.attrs["units"] and v.attrs["long_name"] for v in ds.variables.values())
assert xarray.open_zarr({str(work.store)!r}, consolidated=False).load().equals(ds)
assert zarr.open_group({str(work.store)!r}, use_consolidated=False).members(max_depth=None)
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)


@pytest.mark.slow
def test_a_script_needs_no_main_guard(files):
    files.model("def f(x): return {'y': 2 * x}")
    files.study("sweep: {x: [1, 2]}")
    script = files.write(
        "go.py",
        """
        from workflows import load_study, open_results, run
        run(load_study("study.yaml"), workers=1)
        print(open_results("study.zarr").y.values)
    """,
    )
    done = subprocess.run(
        [sys.executable, script], cwd=files.folder, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("[2 4]\n", "")
