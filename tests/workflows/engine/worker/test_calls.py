"""One call cannot change what another sees."""

import numpy as np
import psutil
import pytest

from workflows.engine.worker.copies import COPIED_BYTES, MOST_FILES, with_copies

GRID = "sweep: {x: {start: 0, stop: 39, step: 1}}\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "spoil", "options"),
    [
        ("np.ones(3)", "shared *= 2", {}),
        ("np.ones(100_000)", "shared[0] += 1", {}),
        ("np.ones(100_000)", "np.add.at(shared, [0], 1)", {}),
        ("np.ones(100_000)", "with suppress(ValueError): shared += 1", {}),
        ("[1]", "shared.insert(0, 2)", {}),
        ("{0: np.ones(())}", "shared[0][...] = 2", {}),
        ("np.ones(100_000)", "shared[0] += 1", {"timeout": 60}),
    ],
    ids=[
        "array",
        "large array",
        "past the flags",
        "error caught",
        "list",
        "nested",
        "in a child process",
    ],
)
def test_a_value_from_an_earlier_stage_is_each_calls_own(work, value, spoil, options):
    work.model(f"""
        from contextlib import suppress
        import numpy as np
        def shared(): return {value}
        def use(shared, x):
            seen = float(shared[0])
            {spoil}
            return {{"seen": seen, "after": float(shared[0])}}
        f = Model("m", [shared, use])
    """)
    found = work.run(GRID, **options)
    assert (set(found.seen.values), set(found.after.values)) == ({1}, {2})


def test_copies_that_a_model_keeps_do_not_use_up_the_open_files():
    table, keep = np.ones(COPIED_BYTES // 4), with_copies(lambda array: array)
    before = psutil.Process().num_fds()
    kept = [keep(table) for _ in range(3 * MOST_FILES)]
    assert psutil.Process().num_fds() - before < 2 * MOST_FILES
    assert all(np.array_equal(copy, table) for copy in kept)


@pytest.mark.parametrize(("default", "fixed"), [("", "fixed: {layers: [1]}"), ("=[1]", "")])
def test_a_list_is_each_calls_own(work, default, fixed):
    work.model(f"def f(x, layers{default}): layers.append(x); return {{'n': len(layers)}}")
    assert set(work.run(GRID + fixed).n.values) == {2}


def test_a_stage_may_fill_the_same_buffer_again(work):
    work.model("""
        import numpy as np
        BUFFER = np.zeros(100_000)
        def field(x): BUFFER[:] = x; return BUFFER
        def use(field): return {"y": field[0]}
        f = Model("m", [field, use])
    """)
    found = work.run(GRID)
    assert (found.y == found.x).all()


def test_the_folder_and_the_environment_are_put_back(work):
    work.model("""
        def f(x):
            seen = {"folder": os.getcwd(), "mode": os.environ.get("SOLVER_MODE", "unset")}
            os.chdir("/")
            os.environ["SOLVER_MODE"] = "fast"
            return seen
    """)
    found = work.run("sweep: {x: {start: 0, stop: 9999, step: 1}}")
    assert (set(found.folder.values), set(found["mode"].values)) == ({str(work.folder)}, {"unset"})


def test_a_model_may_use_a_process_pool(work):
    work.model("""
        from multiprocessing import get_context
        def f(x):
            with get_context("fork").Pool(1) as pool:
                return {"y": pool.apply(abs, (x,))}
    """)
    assert work.run("sweep: {x: [-2, -1]}").y.values.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("state", "value", "blamed"),
    [
        ("rng = np.random.default_rng(0)", "rng.random()", "rng"),
        ("seen = []", "seen.append(x) or len(seen)", "seen"),
        ("field = np.zeros(500_000)", "np.add(field, 1, out=field)[0]", "field"),
        ("", "np.random.rand()", "numpy.random"),
        ("import random", "random.random()", "random"),
        ("from random import gauss", "gauss(0, 1)", "random"),
        ("cache = {}", "cache.setdefault(x, x / 3)", None),
        ("", "np.random.seed(x) or np.random.rand()", None),
    ],
)
def test_a_model_that_carries_state_in_its_globals_is_pointed_out(
    work, capsys, state, value, blamed
):
    work.model(f"import numpy as np\n{state}\ndef f(x): return {{'y': {value}}}")
    work.run(GRID)
    said = capsys.readouterr().err
    assert (f"calls change {blamed}." in said) if blamed else ("repeatable" not in said)


def test_a_call_that_outlasts_a_workers_heartbeat_is_made_once(work):
    work.model("def f(x):\n    note(x)\n    time.sleep(1.1)\n    return {'y': x}")
    work.run("sweep: {x: [1, 2]}")
    assert sorted(work.calls()) == ["1", "2"]
