"""A failure costs its own point, and no other."""

import json

import pytest

from workflows import RunStopped, open_results

GRID = "sweep: {x: {start: 0, stop: 59, step: 1}}"


def failed(found):
    return {x: found.reason.sel(x=x).item() for x in found.x.values[found.status == 3]}


def test_exceptions_are_grouped_kept_and_retried(work, tmp_path_factory):
    licence = tmp_path_factory.mktemp("server") / "licence"
    work.model(f"""
        def f(x):
            note(x)
            if x in (7, 8, 30) and not os.path.exists("{licence}"):
                raise ValueError(f"no licence for {{x}}") if x < 30 else SystemExit(4)
            return {{"y": x}}
    """)
    assert list(failed(work.run(GRID))) == [7, 8, 30]
    report = work.cli("status", work.store, code=1)
    assert "2 failed: ValueError: no licence for" in report
    assert 'model.py", line' in report
    work.calls()
    licence.touch()
    assert len(failed(work.run())) == 3
    found = work.run(retry_failed=True)
    assert sorted(work.calls()) == ["30", "7", "8"]
    assert (found.y == found.x).all()
    assert (found.reason == "").all()


@pytest.mark.slow
def test_crashes_fail_their_points_alone(files):
    files.model("""
        import ctypes
        def f(x):
            if x == 0:
                os._exit(1)
            if x == 31:
                ctypes.string_at(0)
            return {"y": x}
    """)
    files.study(GRID)
    files.cli("run", "study.yaml", "--out", files.store, "--workers", 2, code=1)
    found = open_results(files.store).load()
    reasons = failed(found)
    assert list(reasons) == [0, 31]
    assert "exited with status 1" in reasons[0]
    assert "SIGSEGV" in reasons[31]
    assert ((found.y == found.x) | (found.status == 3)).all()
    causes = json.loads(files.cli("status", files.store, "--json", code=1))["causes"]
    assert any("string_at" in cause["traceback"] for cause in causes)


@pytest.mark.slow
def test_hangs_time_out_even_under_a_held_lock(work):
    work.model("""
        import re
        def f(x):
            if x == 5:
                time.sleep(1000)
            if x == 40:
                re.match("(a+)+$", "a" * 99 + "b")
            return {"y": x}
    """)
    found = work.run(GRID, timeout=2)
    assert failed(found) == dict.fromkeys([5, 40], "TimeoutError: no result within 2 s")
    assert (found.status == 1).sum() == 58


def test_a_fault_common_to_all_points_stops_the_run(work):
    work.model("def f(x): note(x); time.sleep(0.01); return {'y': x * undefined}")
    with pytest.raises(RunStopped, match=r"(?s)every point.*NameError.*model\.py"):
        work.run("sweep: {x: {start: 0, stop: 9999, step: 1}}")
    assert len(work.calls()) < 300
    work.model("def f(x): return {'y': x}")
    assert (work.run().status == 1).all()


def test_a_failing_corner_does_not_stop_the_run(work):
    work.model("def f(x): return {'y': 1 / (x // 50)}")
    assert len(failed(work.run(GRID))) == 50
