"""Ordinary Python as results: units, masks, labels and lengths are kept, or the point fails."""

import dataclasses
import tempfile
import typing
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decisions import command, read_csv
from workflows import Dimension, Infeasible, InputError, Model, Output, Stage, evaluate, run

UNITS = pint.get_application_registry()
NAN = np.nan


@dataclasses.dataclass
class Result:
    a: float
    b: str


class Pair(typing.NamedTuple):
    a: float
    b: str


def sweep(folder, values, outputs=None):
    """A run in which the point x returns `values[x]` as y."""
    model = Model("m", [Stage(lambda x: {"y": values[x]}, outputs or ())])
    study = {"model": model, "sweep": {"x": range(len(values))}}
    return run(study, folder / "out.zarr", in_process=True)


@pytest.mark.parametrize(
    "result",
    [
        Result(1.5, "x"),
        Pair(1.5, "x"),
        pd.Series({"a": 1.5, "b": "x"}),
        xr.Dataset({"a": 1.5, "b": "x"}),
    ],
    ids=lambda result: type(result).__name__,
)
def test_named_results(result):
    found = evaluate(lambda: result)
    assert (found.a.item(), found.b.item()) == (1.5, "x")


def test_a_bare_result_takes_its_stages_one_name():
    assert evaluate(lambda x: 2 * x, x="3 mm").value == 0.006
    found = evaluate(Model("m", [Stage(lambda: 5 * UNITS.mm, [Output("gap", "um")])]))
    assert (found.gap.item(), found.gap.units) == (5000, "um")


@pytest.mark.parametrize(
    ("value", "stored", "unit"),
    [
        (1500 * UNITS.mm, 1.5, "m"),
        (UNITS.Quantity(20, "degC"), 293.15, "K"),
        (UNITS.Quantity(np.pi, "rad"), 180, "degree"),
        (UNITS.Quantity(3, "dBm"), 3, "dBm"),
        (UNITS.Quantity(2, "mm/m"), 0.002, "1"),
        (UNITS.Quantity(1, "g/cm^3"), 1000, "kg/m^3"),
        ([1 * UNITS.mm, None, 2 * UNITS.inch], [0.001, NAN, 0.0508], "m"),
        (np.ma.masked_equal([1, -999], -999), [1, NAN], "1"),
        (UNITS.Quantity(np.ma.masked_equal([1, -999], -999), "GHz"), [1e9, NAN], "Hz"),
        (np.timedelta64(1500, "ms"), 1.5, "s"),
        (Decimal("0.5"), 0.5, "1"),
        ([[1, 2], [3]], [[1, 2], [3, NAN]], "1"),
        (pd.Series([1, None], dtype="Int64"), [1, NAN], "1"),
        (xr.DataArray([2.0], dims="t", attrs={"units": "mV"}), [0.002], "V"),
        (xr.DataArray([2.0], dims="t", attrs={"units": "hits/bin"}), [2], "hits/bin"),
        (None, NAN, "1"),
    ],
)
def test_units_and_gaps_are_kept(value, stored, unit):
    found = evaluate(lambda: {"y": value}).y
    np.testing.assert_allclose(found.values, stored, rtol=1e-12)
    assert found.units == unit


@pytest.mark.parametrize(
    ("first", "other", "reason"),
    [
        (1 * UNITS.m, 1 * UNITS.s, "it is in s, not in m"),
        (1 * UNITS.m, 1.0, "no unit here"),
        (1.0, 1 * UNITS.m, "no unit at other points"),
        (pd.Series({"a": 1}), pd.Series({"b": 1}), "labels along"),
        (xr.DataArray([1], {"t": [1.0]}), xr.DataArray([1], {"t": [2.0]}), 'labels along "t"'),
        ([1, 2], pd.Series([1, 2], [5, 6]), "labels along"),
        ([1, 2], pd.Series([1, 2], ["a", "a"]), "a label twice"),
        ([1], xr.DataArray([1], {"z": ("t", [5])}, "t"), 'coordinate "z" would be lost'),
        (pd.Series({"b": 1, "a": 2}), [1, 2], "no labels along"),
        (["a"], [1, "a"], "not of one sort"),
        ([1], np.array([2**63], np.uint64), "too large"),
    ],
)
def test_what_cannot_be_kept_fails_its_point(tmp_path, first, other, reason):
    found = sweep(tmp_path, [first, other, first])
    assert found.status.values.tolist() == [1, 3, 1]
    assert reason in found.reason.values[1]


def test_labels_are_matched_whatever_their_order_or_unit(tmp_path):
    def array(t, unit):
        coords = {"t": ("t", t, {"units": unit}), "part": ["metal", "foam"]}
        return xr.DataArray([[1, 2], [3, 4]], coords, ("t", "part"))

    found = sweep(tmp_path, [array([1, 2], "s"), array([1000, 2000], "ms")[::-1, ::-1].T])
    assert found.y.sel(t=2, part="metal").values.tolist() == [3, 3]
    command("export", tmp_path / "out.zarr", "--to", tmp_path / "a.csv")
    row = read_csv(tmp_path / "a.t-part.csv")[0]
    assert row == {"x": "0", "t [s]": "1", "part": "foam", "y": "2"}
    for arguments in (
        ["export", "a.nc"],
        ["report", "a.html"],
        ["plot", "a.png", "--at", "part=foam"],
    ):
        command(
            arguments[0], tmp_path / "out.zarr", "--to", tmp_path / arguments[1], *arguments[2:]
        )
    assert xr.load_dataset(tmp_path / "a.nc").y.sel(x=1, t=2, part="metal") == 3


@pytest.mark.parametrize("declared", [None, [Output("y", kind=int, dims=(Dimension("y_index"),))]])
@pytest.mark.parametrize("lists", [[[7], [7, 0, 9], []], [[7, 7, 0], [9]]])
def test_padding_is_never_exported_as_data(tmp_path, declared, lists):
    assert sweep(tmp_path / "even", [[7, 0], [1, 2]], declared).y.dtype == int
    sweep(tmp_path, lists, declared)
    command("export", tmp_path / "out.zarr", "--to", tmp_path / "a.csv")
    cells = [row["y"] for row in read_csv(tmp_path / "a.y_index.csv")]
    assert [float(cell) for cell in cells if cell] == [7, 7, 0, 9]


@settings(max_examples=15)
@given(st.lists(st.none() | st.lists(st.integers(-2, 2), max_size=3), min_size=2, max_size=6))
def test_lists_come_back_in_whatever_order_their_lengths_arrive(values):
    with tempfile.TemporaryDirectory() as folder:
        found = sweep(Path(folder), values)
    assert (found.status == 1).all()
    back = [[v for v in np.ravel(row).tolist() if v == v] for row in found.y.values]
    assert back == [value or [] for value in values]


@pytest.mark.parametrize(("later", "gap"), [(5, "nan"), (True, "nan"), ("text", "")])
def test_a_value_that_is_missing_all_through_one_run_may_come_in_the_next(work, later, gap):
    work.model(f"def f(x): note(x); return {{'a': x, 'y': {later!r} if x > 2 else None}}")
    work.run("sweep: {x: [1, 2]}")
    found = work.run("sweep: {x: [1, 2, 3]}")
    assert (str(found.y.values[0]), found.y.values[2], len(work.calls())) == (gap, later, 3)


@pytest.mark.parametrize(("gap", "later"), [(NAN, 2 * UNITS.mm), ([], [[1, 2]]), (NAN, "text")])
def test_a_gap_that_comes_first_decides_nothing(tmp_path, gap, later):
    assert sweep(tmp_path, [gap, later, gap]).status.values.tolist() == [1, 1, 1]


def test_stores_are_joined_and_compared_by_labels_and_units(tmp_path):
    values = [None, 2 * UNITS.mm, pd.Series({"TE": 1}), pd.Series({"TM": 1})]

    def stored(name, xs, **options):
        study = {"model": lambda x: {"y": values[x]}, "sweep": {"x": xs}}
        return run(study, tmp_path / name, in_process=True, **options)

    for x in range(4):
        stored(str(x), [x])
    found = stored("0", [0, 1], reuse=tmp_path / "1").y
    assert (found.units, found.fillna(-1).values.tolist()) == ("m", [-1, 0.002])
    with pytest.raises(InputError, match="y with other labels"):
        stored("2", [2, 3], reuse=tmp_path / "3")
    values[2] = values[3]
    stored("other", [2])
    assert "results differ" in command("diff", tmp_path / "2", tmp_path / "other", code=1)


def test_a_call_may_return_none_before_any_other_has_named_the_outputs(work):
    work.model("def f(x): return 2 * x if 20 < x < 24 else None")
    found = work.run("sweep: {x: {start: 0, stop: 29, step: 1}}")
    assert found.value.dropna("x").values.tolist() == [42, 44, 46]
    assert (found.status == 1).all()
    assert "returned None" in found.reason.values[0]


def test_a_sample_after_a_change_reads_values_as_they_were_stored(work, capsys):
    work.model("""
        import pandas, pint
        def f(x):
            return {"a": pint.Quantity(x, "mm"), "b": pandas.Series({"z": 1, "y": 2}), "c": None}
    """)
    work.run("sweep: {x: [1, 2]}")
    work.run("sweep: {x: [1, 2, 3]}\ndepends: {environment: [NEW]}")
    assert "every output is unchanged" in capsys.readouterr().err


def test_evaluate_gives_what_a_run_stores(work):
    fixed = {"slot_length": 15.5 * UNITS.mm, "slot_offset": "3 mm", "frequency": 9.4e9}
    stored = run({"model": "waveguide.slot", "fixed": fixed}, work.store, cluster=work.client)
    xr.testing.assert_allclose(found := evaluate("waveguide.slot", **fixed), stored)
    assert found.s11.attrs == stored.s11.attrs
    assert set(evaluate("waveguide.slot", outputs=["s21"], **fixed)) == {"s21", "status", "reason"}


def test_evaluate_marks_what_is_infeasible_and_raises_what_is_wrong(tmp_path, monkeypatch):
    def model(x):
        if x < 0:
            raise Infeasible("negative")
        return {"y": 1 / x}

    monkeypatch.chdir(tmp_path)
    found = evaluate(Model("m", [Stage(model, ["y"])]), x=-1)
    assert (found.status.item(), found.reason.item(), bool(found.y.isnull())) == (
        2,
        "negative",
        True,
    )
    with pytest.raises(ZeroDivisionError):
        evaluate(model, x=0)
    with pytest.raises(InputError, match='Did you mean "slot_length"'):
        evaluate("waveguide.slot", slot_lenght="15 mm")
    assert not list(tmp_path.iterdir())
