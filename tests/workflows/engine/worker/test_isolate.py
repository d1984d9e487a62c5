"""A crash or a hang costs its own point, and no other."""

import json

import pytest

from tests.support import failed
from workflows import open_results

GRID = "sweep: {x: {start: 0, stop: 59, step: 1}}"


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
