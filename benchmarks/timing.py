"""Timing and reporting that the benchmarks share."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"


def cpu_seconds(function: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time of some calls."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def report(what: str, value: float, at_least: float | None = None, at_most: float = 0) -> None:
    """Print a figure beside its target."""
    met = value <= at_most if at_least is None else value >= at_least
    target = f"at most {at_most:.3g}" if at_least is None else f"at least {at_least:.3g}"
    print(f"{what}: {value:.3g} (target: {target}){'' if met else ' MISSED'}", flush=True)


def finite_element_seconds(case: str, mesh: str = "coarse") -> float:
    """CPU time for one frequency of a reference case's finite-element model, run now.

    Meshing and assembly are left out. FEM_PYTHON may name another environment that has NGSolve.
    """
    given = json.loads((REFERENCE / f"{case}.json").read_text())["generator_input"]
    python = os.environ.get("FEM_PYTHON", sys.executable)
    if "solver" in given:
        timed = [python, REFERENCE / "generator/antenna/timed.py", REFERENCE / f"{case}.json", mesh]
        return float(subprocess.check_output(timed).split()[-1])
    with tempfile.TemporaryDirectory() as folder:
        cases = Path(folder, "cases.json")
        cases.write_text(json.dumps({case: given}))
        command = [python, REFERENCE / "generator/cases.py", "run", cases, folder, f"{case}:{mesh}"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        [result] = (path for path in Path(folder).glob("*.json") if path != cases)
        return json.loads(result.read_text())["info"]["cpu_direct"]


@dataclass
class Usage:
    """What this process and its children used; memory is the largest seen, in MiB."""

    wall: float = 0.0
    cpu: float = 0.0
    own_memory: float = 0.0
    child_memory: float = 0.0


def measure(function: Callable[[], object]) -> Usage:
    """Call a function, and watch the whole process tree meanwhile."""
    usage, done, root = Usage(), threading.Event(), psutil.Process()
    children = root.children(recursive=True)

    def tree_cpu() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in (root, *children))

    def watch() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                usage.own_memory = max(usage.own_memory, root.memory_info().rss / 2**20)
                sizes = [child.memory_info().rss / 2**20 for child in children]
                usage.child_memory = max([usage.child_memory, *sizes])

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    cpu, start = tree_cpu(), time.perf_counter()
    function()
    usage.wall, usage.cpu = time.perf_counter() - start, tree_cpu() - cpu
    done.set()
    watcher.join()
    return usage
