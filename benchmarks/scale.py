"""Ten million points of a cheap model, and how many workers one driver could feed."""

import threading
import time
from pathlib import Path

import psutil
from distributed import Client

from benchmarks.engine import MILLION, study, warm_workers
from benchmarks.timing import Usage, measure, report
from workflows import run

TEN_MILLION = (20, 20, 25, 40, 25)


def timed(sizes: tuple[int, ...], store: Path, client: Client) -> tuple[Usage, float, float]:
    """A run's usage, the time to its first stored result, and the driver's own CPU time."""
    first, start, driver = [], time.perf_counter(), psutil.Process()

    def watch() -> None:
        while not (store / "status" / "c").exists():
            time.sleep(0.05)
        first.append(time.perf_counter() - start)

    threading.Thread(target=watch, daemon=True).start()
    before = sum(driver.cpu_times()[:2])
    usage = measure(lambda: run(study(sizes), store, cluster=client))
    return usage, first[0], sum(driver.cpu_times()[:2]) - before


def blocks(store: Path) -> int:
    return sum(path.is_file() for path in (store / "u" / "c").rglob("*"))


def main() -> None:
    with warm_workers(2) as (client, folder):
        small, _, _ = timed(MILLION, folder / "small.zarr", client)
        large, first, driver = timed(TEN_MILLION, folder / "large.zarr", client)
        count = blocks(folder / "large.zarr")
        serial = measure(lambda: run(study(TEN_MILLION), folder / "large.zarr", cluster=client))
    print(f"10⁶ points: {small.wall:.1f} s; 10⁷ points: {large.wall:.1f} s in {count} blocks")
    print(f"Driver and scheduler: {driver / count * 1e3:.0f} ms of CPU a block, all included")
    print(f"Checking the finished store: {serial.wall:.1f} s")
    report("Time at ten times the points", large.wall / small.wall, at_most=11)
    report("MiB for the driver", large.own_memory, at_most=500)
    report("Seconds to the first result", first, at_most=5)
    report("Files for a variable", count, at_most=4000)


if __name__ == "__main__":
    main()
