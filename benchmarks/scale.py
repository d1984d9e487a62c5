"""Large grids of a cheap model, and what bounds the workers that one driver can feed."""

import json
import math
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL
from unittest.mock import patch

import psutil
from distributed import Client

from benchmarks.engine import MILLION, study, warm_workers
from benchmarks.timing import Usage, measure, report
from workflows import run
from workflows.engine.dispatch import Dispatcher

TEN_MILLION = (20, 20, 25, 40, 25)
HUNDRED_MILLION, BILLION = (40, 40, 25, 50, 50), (40, 100, 50, 100, 50)


@dataclass
class Timing:
    usage: Usage
    blocks: int
    first: float  # seconds until the first block is stored
    serial: float  # seconds before the first task is sent and after the last has ended
    driver: float  # CPU seconds of the driver and the scheduler between those times


def timed(given: dict[str, object], store: Path, client: Client) -> Timing:
    marks: dict[str, list[tuple[float, float]]] = {"_submit_block": [], "_account": []}

    def marking(name: str) -> Callable[..., object]:
        method = getattr(Dispatcher, name)

        def marked(*arguments: object) -> object:
            marks[name].append((time.perf_counter() - start, time.process_time()))
            return method(*arguments)

        return marked

    start = time.perf_counter()
    with patch.multiple(Dispatcher, **{name: marking(name) for name in marks}):
        usage = measure(lambda: run(given, store, cluster=client))
    sent, ended = marks.values()
    serial = usage.wall - (ended[-1][0] - sent[0][0])
    blocks = sum(path.is_file() for path in (store / "u" / "c").rglob("*"))
    return Timing(usage, blocks, ended[0][0], serial, ended[-1][1] - sent[0][1])


def whole_command(sizes: tuple[int, ...], patience: float | None = None) -> tuple[float, float]:
    """Seconds, and the driver's peak in MiB, of `slotsweep run`; it is stopped after `patience`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(json.dumps(study(sizes)))
        command = [sys.executable, "-m", "workflows", "run", "study.yaml", "--workers", "2"]
        start, peak = time.perf_counter(), 0
        with psutil.Popen(command, cwd=folder, stdout=DEVNULL, stderr=DEVNULL) as driver:
            while driver.poll() is None and driver.status() != psutil.STATUS_ZOMBIE:
                peak = max(peak, driver.memory_info().rss)
                if patience and time.perf_counter() - start > patience:
                    driver.terminate()
                    break
                time.sleep(0.05)
        assert driver.returncode == (130 if patience else 0)
        return time.perf_counter() - start, peak / 2**20


def memory() -> None:
    peaks = []
    for sizes in (MILLION, TEN_MILLION, HUNDRED_MILLION, BILLION):
        seconds, peak = whole_command(sizes, 120 if sizes == BILLION else None)
        stopped = ", and then stopped" * (sizes == BILLION)
        print(f"{math.prod(sizes):.0e} points: {seconds:.0f} s{stopped}; driver {peak:.0f} MiB")
        peaks.append(peak)
    report("The driver's memory at 10⁸ points against 10⁶", peaks[2] / peaks[0], at_most=1.25)


def main() -> None:
    with warm_workers(2) as (client, folder):
        small = timed(study(MILLION), folder / "small.zarr", client)
        large = timed(study(TEN_MILLION), folder / "large.zarr", client)
        many = timed(study((10, 10, 10, 1, 1), "many_blocks"), folder / "many.zarr", client)
    print(f"10⁶ points: {small.usage.wall:.1f} s; 10⁷ points: {large.usage.wall:.1f} s")
    print(f"Driver and scheduler: {many.driver / many.blocks * 1e3:.1f} ms of CPU a block")
    print(f"Serial: {large.serial:.2f} s at 10⁷ points, {many.serial:.2f} s at 1,000 blocks")
    report("Time at ten times the points", large.usage.wall / small.usage.wall, at_most=11)
    report("Seconds to the first result", large.first, at_most=5)
    report("Files for a variable", large.blocks, at_most=4000)
    memory()


if __name__ == "__main__":
    main()
