"""The files that a model takes in are followed, however and whenever it first meets them."""

import json
import os
import time

import numpy as np
import pytest

from workflows import InputError
from workflows.loading.inputs import MAX_SEARCHES, Inputs, search_digest
from workflows.loading.watch import CLOCK_TICK
from workflows.store.location import Location
from workflows.store.provenance import recorded_inputs
from workflows.store.store import ROOT, ROOT_COPY, open_store

ONE, TWO = "sweep: {x: [1]}\n", "sweep: {x: [1, 2]}\n"
OPTIONAL = "float(open({0}).read()) if os.path.exists({0}) else 1.0"


def said(capsys):
    return " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(
    "value",
    [
        "np.memmap('k.bin', float)[0]",
        "ThreadPoolExecutor(1).submit(np.fromfile, 'k.bin').result()[0]",
    ],
)
def test_a_file_is_followed_through_a_map_or_a_thread(work, value):
    work.model(f"""
        import numpy as np
        from concurrent.futures import ThreadPoolExecutor
        def f(x): return {{"y": x * {value}}}
    """)
    np.ones(1).tofile(work.folder / "k.bin")
    time.sleep(2 * CLOCK_TICK)
    work.run(ONE)
    np.zeros(1).tofile(work.folder / "k.bin")
    with pytest.raises(InputError, match=r"input file k\.bin has changed"):
        work.run(TWO)


@pytest.mark.parametrize(
    "read",
    [
        "np.memmap(name, np.uint8)[0]",
        "ThreadPoolExecutor(1).submit(np.fromfile, name, np.uint8).result()[0]",
    ],
)
def test_a_solvers_output_read_that_way_is_no_input(work, read):
    work.model(f"""
        import numpy as np
        from concurrent.futures import ThreadPoolExecutor
        def f(x):
            name = f"out{{x}}.bin"
            os.system(f"echo {{x}} >{{name}}")
            return {{"y": chr({read})}}
    """)
    work.run(ONE)
    (work.folder / "out1.bin").unlink()
    assert work.run(TWO).y.values.tolist() == ["1", "2"]


def test_a_thread_that_a_library_starts_is_not_watched(work):
    """It may go on to read the store for the engine, which is no input of the model."""
    work.model("""
        import dask
        def f(x):
            text = dask.delayed(lambda: open("k.txt").read())()
            return {"y": float(text.compute(scheduler="threads"))}
    """)
    work.write("k.txt", "1")
    work.run(ONE)
    assert recorded_inputs(Location.parse(work.store)) == []


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"timeout": 60}])
def test_a_file_that_the_model_updates_is_no_input(work, options):
    work.model("""
        def f(x):
            with open("latest.txt", "r+") as file:
                file.write(str(x))
            return {"y": x}
    """)
    os.utime(work.write("latest.txt", "0"), (0, 0))
    work.run(ONE, **options)
    assert work.run(TWO, **options).y.values.tolist() == [1, 2]


def test_a_file_that_the_sample_first_reads_is_followed(work, capsys):
    work.model(f"def f(x): return {{'y': x * ({OPTIONAL.format(repr('k.txt'))})}}")
    work.run(ONE)
    work.write("k.txt", "1")
    work.run()
    assert said(capsys).endswith("every output is unchanged within its tolerance.")
    work.write("k.txt", "10")
    with pytest.raises(InputError, match=r"input file k\.txt has changed"):
        work.run(TWO)


def test_a_sample_says_which_new_file_it_did_not_come_to(work, capsys):
    work.model(f"def f(x): note(x); name = f'{{x}}.txt'; return {{'y': {OPTIONAL.format('name')}}}")
    work.run("sweep: {x: {start: 0, stop: 39, step: 1}}")
    work.calls()
    work.write("0.txt", "1")
    work.run()
    unsampled = min(set(range(40)) - set(map(int, work.calls())))
    work.write(f"{unsampled}.txt", "5")
    work.run()
    assert f"None of them looks at {unsampled}.txt" in said(capsys)


def test_many_searches_are_followed_by_their_folder(files):
    inputs = Inputs(str(files.folder))
    for n in range(3 * MAX_SEARCHES):
        inputs.note_search(str(files.folder / f"tables/{n}.txt"))
    files.write(f"tables/{n}.txt", "")
    changed = [p for p, was in inputs.searched.items() if search_digest(p, inputs.directory) != was]
    assert changed == ["tables/*.txt"]


def test_a_study_within_a_hidden_folder_follows_its_neighbours():
    inputs = Inputs("/home/a/.projects/study")
    assert inputs.is_data("/home/a/.projects/tables/k.txt")
    assert not inputs.is_data("/home/a/.cache/fonts.json")


def test_a_variable_that_depends_no_longer_lists_is_still_compared(work, monkeypatch):
    work.model("def f(x): return {'y': x * float(os.environ.get('MESH', 10))}")
    monkeypatch.setenv("MESH", "1")
    work.run(ONE + "depends: {environment: [MESH]}")
    monkeypatch.delenv("MESH")
    with pytest.raises(InputError, match=r"MESH has changed.*y moved by up to 9"):
        work.run(TWO, "b.zarr", reuse=work.store)


def as_format_1(store):
    """Leave out what format 1 did not record."""
    software = open_store(Location.parse(store)).layout.origins[0].software
    root = json.loads((store / ROOT).read_text())
    layout = json.loads(root["attributes"]["layout"])
    del layout["origins"]
    layout["software"] = [{name: software[name] for name in ("python", "numpy")}]
    root["attributes"] |= {"slotsweep_format": 1, "layout": json.dumps(layout)}
    for key in (ROOT, ROOT_COPY):
        (store / key).write_text(json.dumps(root))


@pytest.mark.parametrize(
    ("code", "doubt"),
    [
        ("import pandas", "pandas, which the model imports, has no recorded version"),
        ("os.path.exists('k.txt')", "searches for files have no record"),
        ("import numpy", None),
    ],
)
def test_what_format_1_did_not_record_is_checked_once(work, capsys, code, doubt):
    work.model(f"{code}\ndef f(x): note(x); return {{'y': x}}")
    work.run(ONE)
    as_format_1(work.store)
    work.calls()
    work.run()
    work.run()
    assert len(work.calls()) == bool(doubt)
    assert not doubt or doubt in said(capsys)


def test_an_edited_input_file_is_refused_with_the_way_to_keep_results(work):
    work.model("def f(x, k: InputFile): return {'y': x * float(k.content)}")
    work.write("k.txt", "2")
    work.run(ONE + "fixed: {k: k.txt}")
    work.write("k.txt", "3")
    with pytest.raises(InputError, match=r"k\.txt \(k\) has changed.*\n.*--keep-results"):
        work.run()
