"""Engine cost for a trivial function at 10⁶ points, against xyzpy's resumable mode."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr
from distributed import Client

from benchmarks.timing import ROOT, Usage, measure, report
from cluster import LocalProcesses
from workflows import run

MILLION = (20, 10, 10, 20, 25)


def grid(sizes: tuple[int, ...]) -> dict[str, list[float]]:
    return {name: np.linspace(1, 2, n).tolist() for name, n in zip("abcde", sizes, strict=True)}


def study(sizes: tuple[int, ...], model: str = "model") -> dict[str, object]:
    return {"model": f"{ROOT / 'benchmarks' / 'cheap_model.py'}:{model}", "sweep": grid(sizes)}


@contextmanager
def warm_workers(count: int) -> Iterator[tuple[Client, Path]]:
    """Workers that have finished their imports, and a folder for stores."""
    with LocalProcesses(count, lambda _: None).start() as pool, tempfile.TemporaryDirectory() as f:
        run(study((2, 2, 2, 2, 2)), Path(f, "warm.zarr"), cluster=pool.client)
        yield pool.client, Path(f)


def ours() -> tuple[Usage, xr.Dataset]:
    with warm_workers(2) as (client, folder):
        usage = measure(lambda: run(study(MILLION), folder / "out.zarr", cluster=client))
        return usage, xr.open_zarr(folder / "out.zarr").load()


def peer() -> tuple[Usage, xr.Dataset]:
    import xyzpy

    def model(a: float, b: float, c: float, d: float, e: float) -> tuple[float, float]:
        return a + b * c, d - e * a

    def sweep() -> None:
        crop = harvester.Crop("bench", parent_dir=folder, num_batches=20)
        crop.sow_combos(grid(MILLION), verbosity=0)
        crop.grow(verbosity=0)
        crop.reap(verbosity=0)

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = f"{folder}/out.zarr"
        harvester = xyzpy.Harvester(xyzpy.Runner(model, ("u", "v")), path, engine="zarr")
        return measure(sweep), xr.open_zarr(path).load()


def main() -> None:
    (theirs, expected), (usage, found) = peer(), ours()
    for name in "uv":
        np.testing.assert_array_equal(found[name], expected[name].transpose(*"abcde"))
    print(f"slotsweep: {usage.cpu:.2f} µs of CPU a point, {usage.wall:.1f} s")
    print(f"xyzpy:     {theirs.cpu:.2f} µs of CPU a point, {theirs.wall:.1f} s")
    report("CPU time over xyzpy's", usage.cpu / theirs.cpu, at_most=1 / 3)


if __name__ == "__main__":
    main()
