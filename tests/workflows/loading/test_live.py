"""Models that exist only in memory, and files that hold a model with its driver."""

import subprocess
import sys
from textwrap import dedent
from types import ModuleType

import pytest

from tests.decisions import command
from tests.support import ROOT
from workflows import InputError, InputWarning, evaluate, load_study, run

CELL = """
    import dataclasses, functools
    import numpy as np
    import pint
    units = pint.UnitRegistry()
    GAIN, NAMES, TABLE = 2, {"a", "b", "c"}, np.arange(3.0)
    @dataclasses.dataclass
    class Result:
        y: float
        @functools.cached_property
        def twice(self): return 2 * self.y
        def scaled(self): return Result(self.y * GAIN)
    @functools.lru_cache
    def offset(n): return TABLE[n] + len(NAMES) + (offset(n - 1) if n else 0)
    def f(x, n=1):
        return Result(x * units.m).scaled() if n < 0 else Result(x + offset(n)).scaled()
"""


@pytest.fixture
def notebook(monkeypatch):
    """Runs a cell in a fresh `__main__`, and gives its `f`."""

    def execute(cell):
        monkeypatch.setitem(sys.modules, "__main__", main := ModuleType("__main__"))
        exec(compile(dedent(cell), "<cell>", "exec"), vars(main))
        return main.f

    return execute


def fingerprint(model):
    return load_study({"model": model, "fixed": {"x": 1}}).source.fingerprint


def computed(model, store):
    return run({"model": model, "fixed": {"x": 2}}, store, in_process=True).value


def test_a_notebooks_classes_are_left_as_they_are(notebook):
    f = notebook(CELL)
    before, f.__globals__["GAIN"] = fingerprint(f), 3
    assert (f(1).y, type(f(1)).__module__, fingerprint(f) != before) == (24, "__main__", True)


@pytest.mark.slow
def test_a_notebooks_function_may_use_a_process_pool(work, notebook):
    f = notebook("""
        from concurrent.futures import ProcessPoolExecutor
        def square(x): return x * x
        def f(x):
            with ProcessPoolExecutor(1) as pool:
                return pool.submit(square, x).result()
    """)
    assert run({"model": f, "fixed": {"x": 3}}, work.store, cluster=work.client).value == 9


def test_a_notebooks_function_runs_extends_and_reruns(work, notebook):
    for xs in ([1, 2], [1, 2, 3]):
        found = run({"model": notebook(CELL), "sweep": {"x": xs}}, work.store, cluster=work.client)
    assert found.y.values.tolist() == [16, 18, 20]
    again = "--out", work.folder / "again.zarr", "--cluster", work.client.scheduler.address
    assert "results agree" in command("rerun", work.store, "--allow-code", *again, code=0)
    edited = {"model": notebook(CELL.replace("= 2,", "= 3,")), "sweep": {"x": [1, 2, 3, 4]}}
    with pytest.raises(InputError, match="code has changed: <f>"):
        run(edited, work.store, cluster=work.client)


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("= 2,", "= 3,", True),
        ("arange(3.0)", "arange(1.0, 4.0)", True),
        ('"c"}', '"c", "d"}', True),
        ("self.y * GAIN", "self.y / GAIN", True),
        ("+ len(NAMES)", "- len(NAMES)", True),
        ("n=1", "n=2", True),
        ("f(x, n", "f(x: float, n", True),
        ("    import numpy", "    # a comment\n\n    unused = 5\n    import numpy", False),
        ("n=1):\n", 'n=1):\n        """Its gain."""\n', False),
        ('{"a", "b", "c"}', '{"c", "b", "a"}', False),
    ],
)
def test_the_fingerprint_follows_all_that_a_function_uses_and_no_more(notebook, old, new, counts):
    before = fingerprint(notebook(CELL))
    assert old in CELL
    assert (fingerprint(notebook(CELL.replace(old, new))) != before) == counts


def test_a_closure_is_followed():
    def scaling(k):
        return lambda x: k * x

    assert fingerprint(scaling(1)) == fingerprint(scaling(1)) != fingerprint(scaling(2))


def test_an_imported_helper_is_followed_and_stays_the_callers_own(files, notebook, monkeypatch):
    monkeypatch.chdir(files.folder)
    monkeypatch.syspath_prepend(files.folder)
    files.write("my_helper.py", "K = 2\ndef g(x): return K * x")
    f = notebook("from my_helper import g\ndef f(x): return g(x)")
    helper, before = sys.modules["my_helper"], fingerprint(f)
    assert (computed(f, files.folder / "a.zarr"), fingerprint(f)) == (4, before)
    assert sys.modules["my_helper"] is helper
    files.write("my_helper.py", "K = 2\ndef g(x): return 15 * K * x")
    assert (computed(f, files.folder / "b.zarr"), fingerprint(f) == before) == (60, False)
    helper.K = 5
    with pytest.warns(InputWarning, match=r"my_helper\.K differs here"):
        fingerprint(f)
    assert evaluate(f, x=2).value == 10
    del sys.modules["my_helper"]


def test_the_solvers_that_a_model_evaluates_are_followed(files, notebook):
    cell = "from workflows import evaluate\ndef f(x): return evaluate('waveguide.slot')"
    for model in (notebook(cell), f"{files.write('model.py', cell)}:f"):
        digests = load_study({"model": model, "fixed": {"x": 1}}).source.digests
        assert "slotcore.reaction" in digests


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("import threading\nlock = threading.Lock()\ndef f(x): return lock", "uses lock, which"),
        ("big = bytes(2**25)\ndef f(x): return len(big)", "the limit is 16 MiB"),
    ],
)
def test_what_cannot_be_sent_is_refused(notebook, cell, message):
    with pytest.raises(InputError, match=message):
        fingerprint(notebook(cell))


def test_a_model_file_that_starts_a_run_is_refused(files):
    files.model("def f(x): return x\nrun({'model': 'model.py:f', 'fixed': {'x': 1}})")
    with pytest.raises(InputError, match="if __name__"):
        load_study(files.study("fixed: {x: 1}"))


@pytest.mark.parametrize(("name", "counts"), [("f", False), ("main", True)])
def test_a_files_driver_is_no_part_of_its_model(files, name, counts):
    code = "def f(x): return x\ndef main(x): print(%d)\nif __name__ == '__main__': main(%d)"
    found = [
        fingerprint(f"{files.write('m.py', code % pair)}:{name}")
        for pair in ((1, 1), (1, 2), (2, 1))
    ]
    assert (found[0] == found[1], found[0] != found[2]) == (True, counts)


@pytest.mark.slow
@pytest.mark.parametrize("guard", ["", "if __name__ == '__main__': "])
def test_a_script_may_hold_its_model_and_widen_its_sweep(files, guard):
    for count, model in enumerate(["'go.py:f'", "f", "'__main__:f'"], 1):
        script = files.write(
            "go.py",
            f"""
            from workflows import run
            WORDS = {{"a", "b", "c", "d"}}
            def f(x): return len(WORDS) * x
            {guard}print(run(
                {{"model": {model}, "sweep": {{"x": range({count})}}}}, in_process={count} > 1
            ).value.values)
            """,
        )
        done = subprocess.run(
            [sys.executable, script], cwd=files.folder, capture_output=True, text=True
        )
        assert done.stdout == f"[{' '.join(map(str, range(0, 4 * count, 4)))}]\n", done.stderr


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    book = nbformat.read(ROOT / "docs" / "notebook.ipynb", 4)
    book.cells.append(nbformat.v4.new_code_cell("print(int((search.status == 1).sum()) > 20)"))
    options = {"timeout": 300, "resources": {"metadata": {"path": tmp_path}}}
    NotebookClient(book, extra_arguments=["--ip=127.0.0.1"], **options).execute()
    assert book.cells[-1].outputs[0].text == "True\n"
    assert any("image/png" in o.get("data", ()) for c in book.cells for o in c.get("outputs", ()))
