"""The driver hears only reports, retries what failed, and stops a run in which all fails."""

import pytest
from distributed import Future

from tests.support import failed
from workflows import RunStopped

GRID = "sweep: {x: {start: 0, stop: 59, step: 1}}"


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


def test_a_fault_common_to_all_points_stops_the_run(work):
    work.model("def f(x): note(x); time.sleep(0.01); return {'y': x * undefined}")
    with pytest.raises(RunStopped, match=r"(?s)every point.*NameError.*model\.py"):
        work.run("sweep: {x: {start: 0, stop: 9999, step: 1}}")
    assert len(work.calls()) < 300
    work.model("def f(x): return {'y': x}")
    assert (work.run().status == 1).all()


@pytest.mark.slow
def test_a_failing_corner_does_not_stop_the_run(work):
    work.model("def f(x): return {'y': 1 / (x // 50)}")
    assert len(failed(work.run(GRID))) == 50


def test_values_stay_on_the_workers(work, monkeypatch):
    work.model("""
        def table(x): return [x] * 1000
        def use(table, y): return {"z": table[0] + y}
        f = Model("m", [table, use])
    """)
    fetched, result = [], Future.result
    monkeypatch.setattr(Future, "result", lambda self: fetched.append(self.key) or result(self))
    assert work.run("sweep: {x: [1, 2, 3], y: [10, 20]}").z.sum() == 102
    assert not fetched
