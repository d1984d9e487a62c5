"""Whatever a user's results depend on, a change to it is noticed, or can be declared."""

import json
import os
import subprocess
import sys

import pytest

from tests.decisions import command
from workflows import InputError, load_study, open_results, run
from workflows.loading.digests import code_digest

ONE, TWO = "sweep: {x: [1]}\n", "sweep: {x: [1, 2]}\n"
RUN = ("run", "study.yaml", "--out", "out.zarr", "--workers", 1)
DIGEST = "9a525b73daa781453256"  # as Python 3.11, 3.12 and 3.13 give it
AWKWARD = r'''
def f(x, *, k=(1, 2.5, 3j, b"\0", ...)):
    """Pythons 3.11 to 3.13 each dump or unparse this in their own way."""
    class Slot: pass
    return f"{'a'} {x!r:>{k}} {{é}}" f"{x=}" "\N{MICRO SIGN}", lambda: (yield)
'''


def test_a_digest_is_the_same_in_every_python_and_sees_all_but_the_layout():
    assert code_digest(AWKWARD) == DIGEST
    assert code_digest(AWKWARD.replace("Pythons", "All").replace("x, *", "x,*")) == DIGEST
    edits = {"2.5": "2.6", "(1,": "(True,", "!r": "!s", "{{é}}": "{{e}}", "*, ": "", "'a'": "'b'"}
    assert len({code_digest(AWKWARD.replace(*edit)) for edit in edits.items()} | {DIGEST}) == 7


def test_a_mended_model_retries_its_failed_points_and_the_store_says_so(work):
    work.model("def f(x): note(x); return {'y': 12 / (x - 3)}")
    work.run("sweep: {x: {start: 0, stop: 99, step: 1}}")
    work.model("def f(x): note(x); return {'y': 12 / (x - 3) if x != 3 else 0.0}")
    with pytest.raises(InputError, match=r"code has changed: model\.py.*\n.*--keep-results"):
        work.run(retry_failed=True)
    work.calls()
    scheduler = work.client.scheduler.address
    output = command(
        *("run", work.folder / "study.yaml", "--out", work.store, "--cluster", scheduler),
        *("--retry-failed", "--keep-results"),
    )
    assert "At 24 recomputed points, every output is unchanged" in " ".join(output.split())
    assert len(work.calls()) == 24 + 1
    found = work.run()
    assert work.calls() == []
    assert found.y.values[2:5].tolist() == [-12, 0, 12]
    facts = json.loads(command("status", work.store, "--json"))
    assert (facts["mixed"], [o["points"] for o in facts["origins"]]) == (True, [99, 1])
    assert "This store is mixed" in command("status", work.store)
    assert "This store is mixed" in command("export", work.store, "--to", work.folder / "a.csv")
    work.run(overwrite=True)
    assert "mixed" not in command("status", work.store)


def test_keeping_results_reports_what_moved(work, capsys):
    work.model("def f(x, k: InputFile): return {'y': x * float(k.content), 'z': x}")
    work.write("k.txt", "2")
    work.run(TWO + "fixed: {k: k.txt}")
    work.write("k.txt", "2.5")
    found = work.run("sweep: {x: [1, 2, 4]}\nfixed: {k: k.txt}", keep_results=True)
    assert found.y.values.tolist() == [2, 4, 10]
    said = " ".join(capsys.readouterr().err.split())
    assert "k.txt has changed. At 2 recomputed points: y moved by up to 1 at x=2. They" in said


@pytest.mark.parametrize(
    "value",
    [
        "sum(int(open(n).read()) for n in glob.glob('data/*.txt'))",
        "sum(int(p.read_text()) for p in Path('data').glob('*.txt'))",
        "len(os.listdir('data'))",
        "len(list(Path('data').iterdir()))",
        "1 + os.path.exists('data/b.txt')",
        "1 + Path('data/b.txt').is_file()",
        "1 + optional('data/b.txt')",
    ],
)
def test_a_file_that_appears_is_noticed(work, value):
    work.model(f"""
        import glob
        from pathlib import Path
        def optional(name):
            try:
                return int(open(name).read())
            except OSError:
                return 0
        def f(x): return {{"y": x * ({value})}}
    """)
    work.write("data/a.txt", "1")
    work.run(ONE)
    work.write("data/b.txt", "1")
    with pytest.raises(InputError, match=r"come or gone at data.*y moved by up to 1"):
        work.run(TWO)


def test_a_helper_on_a_path_that_the_model_adds_is_noticed(work, tmp_path_factory):
    helper = tmp_path_factory.mktemp("library") / "far_helper.py"
    helper.write_text("K = 2")
    work.model(f"""
        import sys
        sys.path.insert(0, {str(helper.parent)!r})
        from far_helper import K
        def f(x): return {{"y": K * x}}
    """)
    work.run(ONE)
    helper.write_text("K = 30")
    with pytest.raises(InputError, match=r"far_helper\.py has changed"):
        work.run(TWO)
    assert work.run(overwrite=True).y.values.tolist() == [30, 60]


class Site:
    """A folder of installed packages for the processes that a test starts."""

    def __init__(self, files):
        self.files, self.folder = files, files.folder / "python" / "site-packages"
        self.folder.mkdir(parents=True)
        paths = [str(self.folder), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}

    def install(self, version, code):
        self.files.write(self.folder / "skin.py", code)
        metadata = f"Metadata-Version: 2.1\nName: skin-depth\nVersion: {version}\n"
        self.files.write(self.folder / "skin_depth.dist-info/METADATA", metadata)
        self.files.write(self.folder / "skin_depth.dist-info/top_level.txt", "skin")

    def run(self, study, code=0):
        self.files.study(study)
        return " ".join(self.files.cli(*RUN, code=code, env=self.environment).split())


@pytest.mark.slow
@pytest.mark.parametrize("library", ["__import__('skin')", "__import__('sk' + 'in')"])
def test_a_library_is_recorded_and_its_upgrade_is_checked(files, library):
    site = Site(files)
    files.model(f"def f(x): return {{'y': {library}.K * x}}")
    site.install("1.0", "K = 2")
    site.run(ONE)
    assert "skin-depth 1.0" in command("status", files.store)
    site.install("1.1", "K = 1 + 1")
    assert "skin-depth 1.0 -> 1.1. At 1 recomputed point, every output is" in site.run(TWO)
    site.install("2.0", "K = 2.25")
    output = site.run("sweep: {x: [1, 2, 3]}", code=2)
    assert "skin-depth 1.1 -> 2.0. At 2 recomputed points: y moved by up to 0.5" in output


@pytest.mark.slow
def test_an_editable_install_is_followed_through_its_import_hook(files):
    site, source = Site(files), files.write("checkout/lib/__init__.py", "from .inner import K")
    hook = f"""
        import sys
        from importlib.util import spec_from_file_location
        class Finder:
            @staticmethod
            def find_spec(name, path=None, target=None):
                return spec_from_file_location(name, {str(source)!r}) if name == "skin" else None
        sys.meta_path.append(Finder)
    """
    files.write(site.folder / "sitecustomize.py", hook)
    files.write("checkout/lib/inner.py", "K = 2")
    files.model("import skin\ndef f(x): return {'y': skin.K * x}")
    site.run(ONE)
    files.write("checkout/lib/inner.py", "K = 3")
    assert "code has changed: inner.py" in site.run(TWO, code=2)


OUTSIDE = """
    import subprocess
    def f(x):
        script = "cat tables/*.txt | wc -c; echo $MESH_LEVEL"
        return {"y": x * sum(map(int, subprocess.check_output(["sh", "-c", script]).split()))}
"""
DEPENDS = "depends: {files: ['tables/*.txt'], environment: [MESH_LEVEL]}"


def test_what_depends_declares_is_fingerprinted_and_reaches_the_workers(work, monkeypatch):
    work.model(OUTSIDE)
    work.write("tables/a.txt", "ab")
    monkeypatch.setenv("MESH_LEVEL", "47110")
    assert work.run(ONE + DEPENDS).y.item() == 47112
    assert not any(b"47110" in path.read_bytes() for path in work.store.rglob("*.json"))

    extra = work.write("tables/b.txt", "c")
    with pytest.raises(InputError, match=r"input file tables/b\.txt has changed"):
        work.run(TWO + DEPENDS)
    extra.unlink()
    monkeypatch.delenv("MESH_LEVEL")
    with pytest.raises(InputError, match="environment variable MESH_LEVEL has changed"):
        work.run()
    monkeypatch.setenv("MESH_LEVEL", "47110")
    assert work.run().y.values.tolist() == [47112, 94224]

    (work.folder / "tables/a.txt").unlink()
    cluster = "--cluster", work.client.scheduler.address
    assert "agree" in work.cli("rerun", work.store, "--allow-code", "--out", "new.zarr", *cluster)


@pytest.mark.parametrize(
    ("depends", "message"),
    [
        ("{file: [a]}", r"study\.yaml:3.*files"),
        ("{files: [3]}", r"study\.yaml:3: files: expected a valid string"),
        ("{environment: [$HOME]}", "not a plain name"),
        ("[a.txt]", r"study\.yaml:3"),
    ],
)
def test_a_wrong_depends_is_refused(files, depends, message):
    files.model("def f(x): return {'y': x}")
    with pytest.raises(InputError, match=message):
        load_study(files.study(f"{ONE}depends: {depends}"))


def test_a_helper_called_cluster_is_named_as_a_clash(files):
    files.write("cluster.py", "K = 2")
    files.model("from cluster import K\ndef f(x): return {'y': K * x}")
    with pytest.raises(InputError, match=r"cluster\.py clashes with slotsweep's own"):
        load_study(files.study(ONE))
    script = files.write("go.py", "from workflows import run")
    result = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert "cluster.py" in result.stderr.splitlines()[-1]


def test_a_dataset_never_takes_on_a_later_runs_values(work):
    results = []
    for k in (1, 10):
        work.model(f"def f(x): return {{'y': {k} * x}}")
        results.append(run(work.study(TWO), work.store, cluster=work.client, overwrite=True))
        results.append(open_results(work.store))
    assert [results[i].y.values.tolist() for i in (0, 2)] == [[1, 2], [10, 20]]
    work.run("sweep: {x: [0, 1, 2]}")
    for lazy in results[1::2]:
        with pytest.raises(InputError, match="since this dataset was opened"):
            lazy.y.load()


def test_a_model_that_loses_an_output_is_refused_with_a_way_on(work):
    def model(*names):
        work.model(f"""
            def g(x): return dict.fromkeys({names}, x)
            f = Model("m", [Stage(g, [Output(name) for name in {names}])])
        """)

    model("y", "loss")
    work.run(TWO)
    model("y")
    with pytest.raises(InputError, match=r"holds loss, which.*\n.*--reuse .* --keep-results"):
        work.run(keep_results=True)
    assert work.run(out="b.zarr", reuse=work.store, keep_results=True).y.values.tolist() == [1, 2]


def test_a_mend_that_returns_more_is_told_to_list_its_outputs(work):
    work.model("def f(x): return {'y': 1 / (x - 2)}")
    work.run(TWO)
    work.model("def f(x): return {'y': 1 / (x - 2 or 1), 'z': x}")
    assert "under outputs" in work.run(keep_results=True).reason.values[1]
    assert work.run(TWO + "outputs: [y]", retry_failed=True).y.values.tolist() == [-1, 1]
