"""Models that run other programs: their folders, files, processes and printing."""

import json
import os
import shutil
import signal
from pathlib import Path

import psutil
import pytest

from tests.decisions import command
from tests.support import wait_until
from workflows import InputError, load_study, open_results, run
from workflows.engine.worker.printing import HEAD_BYTES, TAIL_BYTES

SOLVER = """
    import subprocess
    from pathlib import Path
    def f(x):
        note(os.getcwd())
        before = sorted(os.listdir())
        Path("deck.txt").write_text(str(x))
        subprocess.run(["./solver.sh"], check=True)
        return {"y": float(Path("result.txt").read_text()), "before": " ".join(before)}
"""
SCRIPT = """\
    #!/bin/sh
    sleep 0.05
    echo "solving $(cat deck.txt)"
    [ "$(cat deck.txt)" != 13 ] || { echo diverged >&2; exit 3; }
    echo $(( $(cat deck.txt) * $(cat tables/k.txt) )) > result.txt
    echo 0 > tables/k.txt
"""
PER_CALL = "working_folder: per_call\ndepends: {files: [solver.sh, tables]}\n"
# A solver that ignores SIGTERM, and one that is left in the background.
STUBBORN = """
    import subprocess
    def f(x):
        if x == 2:
            script = "(%s sleep 99 & echo $! >>$0); trap '' TERM; echo $$ >>$0; echo on; sleep 99"
            subprocess.run(["sh", "-c", script, os.path.dirname(__file__) + "/pids"], check=True)
        return {"y": x}
"""


@pytest.fixture
def solver(work):
    work.model(SOLVER)
    work.write("solver.sh", SCRIPT).chmod(0o755)
    work.write("tables/k.txt", "2")
    return work


def started(folder):
    pids = folder / "pids"
    return [int(pid) for pid in pids.read_text().split()] if pids.exists() else []


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("in_process", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_each_call_has_a_fresh_folder_which_is_kept_if_it_fails(solver, in_process):
    solver.client = None if in_process else solver.client
    found = solver.run(PER_CALL + "sweep: {x: [1, 2, 3, 4, 5, 13]}", in_process=in_process)
    assert found.y.values[:5].tolist() == [2, 4, 6, 8, 10]
    assert set(found.before.values[:5]) == {"solver.sh tables"}
    folders = solver.calls()
    assert len(set(folders)) == 6
    assert not any(map(os.path.exists, folders))
    [deck] = solver.folder.glob("out.failed/*/deck.txt")
    assert deck.read_text() == "13"
    shown = command("status", solver.store, "--at", "x=13", code=1)
    assert f"kept: {deck.parent}" in shown
    assert in_process or "solving 13\n  | diverged" in shown
    solver.run(PER_CALL + "sweep: {x: [1, 2, 3, 4, 5, 6, 13]}", in_process=in_process)
    assert len(solver.calls()) == 1


def test_a_failed_calls_files_are_not_taken_for_declared_ones(solver):
    solver.client, body = None, PER_CALL.replace("tables]", "'**/*.txt']") + "sweep: {x: [1, 13]}"
    solver.run(body, in_process=True)
    assert list(load_study(solver.study(body)).source.depends.digests) == [
        "solver.sh",
        "tables/k.txt",
    ]


@pytest.mark.slow
def test_a_worker_without_the_studys_folder_gets_its_files_and_so_does_a_rerun(work):
    work.write("tools/k.txt", "3")
    work.write("study/solver.sh", "echo $(( $1 * $(cat ../tools/k.txt) ))")
    code = "import subprocess\ndef f(x): return int(subprocess.getoutput(f'sh solver.sh {x}'))"
    work.write("study/model.py", code)
    for folder in ("study", "per_call"):
        shutil.copytree(work.folder / "study", here := work.folder / "here")
        body = f"working_folder: {folder}\ndepends: {{files: [solver.sh, ../tools]}}"
        study = load_study(
            work.write("here/s.yaml", f"model: model.py:f\nsweep: {{x: [1, 2]}}\n{body}")
        )
        with pytest.MonkeyPatch.context() as patch:
            from workflows.engine import run as engine

            def elsewhere(*arguments, check=engine.check_workers, here=here):
                shutil.rmtree(here)  # as on a machine that shares only the store
                check(*arguments)

            patch.setattr(engine, "check_workers", elsewhere)
            patch.setattr(engine, "changed_inputs", lambda *arguments: [])
            found = run(study, store := work.folder / f"{folder}.zarr", cluster=work.client)
        assert found.value.values.tolist() == [3, 6]
    shutil.rmtree(work.folder / "tools")
    again = "--out", work.folder / "again.zarr", "--cluster", work.client.scheduler.address
    assert "results agree" in command("rerun", store, "--allow-code", *again, code=0)


def test_a_declared_file_that_cannot_be_sent_must_be_there(work):
    work.model("def f(x): return x")
    path = work.write("k.txt", "1")
    study = load_study(work.study(f"sweep: {{x: [1]}}\ndepends: {{files: ['{path}']}}"))
    path.unlink()
    with pytest.raises(InputError, match="absolute path, is not sent"):
        run(study, work.store, cluster=work.client)


@pytest.mark.parametrize("folder", ["tempfile.mkdtemp(dir='.')", "f'runs/{x}'"])
def test_a_file_that_a_calls_program_makes_is_no_input(work, folder):
    work.write("k.txt", "2")
    work.model(f"""
        import subprocess, tempfile
        def f(x):
            os.makedirs(folder := {folder}, exist_ok=True)
            subprocess.run(f"echo {{x}} > result.txt", shell=True, cwd=folder)
            return float(open(folder + "/result.txt").read()) * float(open("k.txt").read())
    """)
    work.run("sweep: {x: [1, 2, 3]}")
    files = json.loads(command("status", work.store, "--json"))["input_files"]
    assert [file["name"] for file in files] == ["k.txt"]


def test_a_file_edited_during_one_call_is_still_the_input_of_the_next(work):
    work.client = None
    work.model("""
        def f(x):
            if x == 1:
                os.system("echo 2 > k.txt")  # as an editor might, just then
            time.sleep(0.06)
            return x * float(open("k.txt").read())
    """)
    work.run("sweep: {x: [1, 2]}", in_process=True)
    work.write("k.txt", "3")
    with pytest.raises(InputError, match=r"k\.txt has changed"):
        work.run("sweep: {x: [1, 2, 3]}", in_process=True)


def test_workers_that_hand_one_file_to_a_program_are_pointed_out(work, capsys):
    work.model("""
        def f(x):
            open("deck.txt", "w").close()
            return os.system("sleep 0.12")
    """)
    work.run("sweep: {x: {start: 1, stop: 12, step: 1}}")
    assert "several workers write deck.txt" in capsys.readouterr().err


@pytest.mark.slow
def test_a_time_out_ends_the_solvers_whole_group(work):
    work.model(STUBBORN % "setsid")
    found = work.run("sweep: {x: [1, 2, 3]}\nworking_folder: per_call", timeout=1)
    assert found.status.values.tolist() == [1, 3, 1]
    assert [is_running(pid) for pid in started(work.folder)] == [False, False]
    shown = command("status", work.store, "--at", "x=2")
    assert "printed:\n  | on" in shown
    assert "working folder is kept" in shown


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "options"),
    [
        (signal.SIGINT, ["--workers", 1]),
        (signal.SIGTERM, ["--workers", 1]),
        (signal.SIGKILL, ["--workers", 1, "--timeout", 90]),
        (signal.SIGTERM, ["--timeout", 90, "--cluster"]),
        (signal.SIGINT, ["--cluster"]),
        (signal.SIGHUP, ["--in-process"]),
    ],
)
def test_the_end_of_a_run_ends_its_solvers_and_fails_no_point(work, number, options):
    work.model(STUBBORN % "")
    work.study("sweep: {x: [1, 2, 3, 4, 5]}")
    address = [work.client.scheduler.address] * (options[-1] == "--cluster")
    process = work.start("run", "study.yaml", "--out", work.store, *options, *address)
    wait_until(lambda: len(started(work.folder)) == 2 and (work.store / "zarr.json").exists())
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    assert process.wait(60) == (-number if number == signal.SIGKILL else 130)
    wait_until(lambda: not any(map(is_running, started(work.folder))), 15)
    assert open_results(work.store).status.values[1] == 0


TALKER = """
    import ctypes, logging, sys, warnings
    def mesh(size):
        print("meshing", size)
        return size
    def solve(mesh, x):
        if x == 2:
            warnings.warn("too coarse")
            logging.getLogger("mine").warning("logged")
            os.system("echo from a program")
            ctypes.CDLL(None).printf(b"from C")
        if x == 3:
            print("start" + "." * 10**6 + "\\x1b[2Jend", file=sys.stderr)
        return {"y": mesh * x}
    f = Model("m", [mesh, solve])
"""


@pytest.mark.parametrize("timeout", [None, pytest.param(60, marks=pytest.mark.slow)])
def test_what_each_point_prints_is_kept_within_a_bound(work, capsys, timeout):
    work.model(TALKER)
    found = work.run("sweep: {size: [5, 6], x: [1, 2, 3]}", timeout=timeout)
    assert capsys.readouterr().err.count("The model printed at size=") == 1
    assert set(found.reason.values.flat) == {""}
    work.run("sweep: {size: [4, 5, 6], x: [1, 2, 3]}")  # which moves every chunk

    def printed(size, x):
        at = "--at", f"size={size}", "--at", f"x={x}"
        return json.loads(command("status", work.store, *at, "--json"))["printed"]

    assert printed(5, 1) == "meshing 5"
    for size in (4, 5, 6):
        for text in (f"[mesh]\nmeshing {size}", "too coarse", "logged", "a program", "from C"):
            assert text in printed(size, 2)
    assert len(long := printed(6, 3)) < HEAD_BYTES + TAIL_BYTES + 100
    assert "start.." in long and long.endswith("end") and "bytes left out" in long
    assert "\x1b" not in command("status", work.store, "--at", "size=6", "--at", "x=3")
    with pytest.raises(InputError, match="Choose one value of each"):
        command("status", work.store, "--at", "x=3")


def test_a_quick_models_printing_stays_with_its_point(work):
    work.model("def f(x):\n    if x == 7777: print('here')\n    return x")
    work.run("sweep: {x: {start: 0, stop: 9999, step: 1}}")
    shown = [command("status", work.store, "--at", f"x={x}") for x in (7776, 7777, 7778)]
    assert ["here" in text for text in shown] == [False, True, False]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["None", "get_context('forkserver')"])
def test_a_pool_can_run_the_models_own_functions(work, method):
    work.write("helper.py", "K = 3")
    work.model(f"""
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context
        import helper
        def scaled(x): return helper.K * x
        def f(x):
            with ProcessPoolExecutor(1, {method}) as pool:
                return pool.submit(scaled, x).result()
    """)
    assert work.run("fixed: {x: 2}").value == 6


def test_a_model_has_the_threads_that_are_asked_for(work, monkeypatch):
    work.model("""
        import numpy, threadpoolctl
        def f():
            pools = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
            return {"blas": max(pools), "program": os.popen("echo $OMP_NUM_THREADS").read().strip()}
    """)
    for count in (2, 1):
        monkeypatch.setenv("OMP_NUM_THREADS", str(count))
        found = work.run("fixed: {}", overwrite=True)
        assert (found.blas.item(), found.program.item()) == (count, str(count))


@pytest.mark.slow
def test_in_process_lets_a_debugger_in(files):
    files.model("def f(x):\n    breakpoint()\n    return x")
    files.study("fixed: {x: 21}")
    with open(files.write("keys", "p 2 * x\ncontinue\n")) as keys:
        assert "(Pdb) 42" in files.cli("run", "study.yaml", "--in-process", stdin=keys)
    assert open_results(files.folder / "study.zarr").value == 21
    said = files.cli("run", "study.yaml", "--overwrite", "--workers", 1, code=1)
    assert "a debugger needs --in-process" in said


@pytest.mark.parametrize("option", [{"workers": 2}, {"timeout": 1}, {"cluster": "a.yaml"}])
def test_in_process_takes_no_option_that_needs_a_process(tmp_path, option):
    with pytest.raises(InputError, match=f"--{next(iter(option))} out"):
        run({"model": lambda: 1}, tmp_path / "a.zarr", in_process=True, **option)
    assert not list(Path(tmp_path).iterdir())
