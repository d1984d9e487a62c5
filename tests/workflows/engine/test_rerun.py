"""`rerun` and `diff`."""

import shutil

import pytest
import zarr


def cluster(work):
    return "--cluster", work.client.scheduler.address


@pytest.mark.slow
def test_a_bundled_model_reruns_from_the_store_alone(work):
    work.study(
        "sweep: {slot_length: [8 mm, 9 mm, 40 mm], frequency: [11 GHz, 12 GHz]}", "rlsa.slot_set"
    )
    work.run()
    (work.folder / "study.yaml").unlink()
    output = work.cli("rerun", work.store, "--workers", 1)
    assert "Recomputed 6 points" in output
    assert "Software: unchanged" in output
    zarr.open_array(work.store / "s21")[:2] *= 1.001
    output = work.cli(
        "rerun", work.store, "--sample", 5, "--out", "new.zarr", *cluster(work), code=1
    )
    differing = {
        line.split()[0]: line.split()[2] for line in output.splitlines() if line[:1] == "s"
    }
    assert differing["s11"] == "0"
    assert differing["s21"] in "34"


def test_a_users_code_runs_only_when_allowed(work, tmp_path_factory):
    work.model("""
        from helper import K
        def f(x, table: InputFile):
            return {"y": K * x * int(open("data/k.txt").read()) * int(table.content)}
    """)
    work.write("helper.py", "K = 2")
    work.write("data/k.txt", "3")
    work.write("t.csv", "5")
    work.run("sweep: {x: [1, 2]}\nfixed: {table: t.csv}")
    moved = shutil.move(work.store, tmp_path_factory.mktemp("elsewhere"))
    for path in [*work.folder.glob("*.*"), work.folder / "data" / "k.txt"]:
        path.unlink()
    assert "--allow-code" in work.cli("rerun", moved, code=2)
    assert "agree" in work.cli("rerun", moved, "--allow-code", "--out", "new.zarr", *cluster(work))


def test_diff(work):
    work.model("def f(x, k=1): return {'y': x * k}")
    work.run("sweep: {x: [1, 2]}")
    work.run(out="same.zarr")
    assert "Inputs: the same" in work.cli("diff", "out.zarr", "same.zarr")
    work.model("def f(x, k=1): return {'y': x * k + 0.25}")
    work.run("sweep: {x: [2, 3]}", "other.zarr")
    output = work.cli("diff", "out.zarr", "other.zarr", code=1)
    assert "x: only A has 1; only B has 3" in output
    assert "code has changed: model.py" in output
    assert "0.25" in output
