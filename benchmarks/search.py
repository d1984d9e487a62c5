"""A search of 200 rows against 4,000 Sobol designs, and against the true front of ZDT1.

Each Sobol sample takes about twenty minutes of CPU time, and each search of antennas one or two.
"""

import argparse
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr
from distributed import Client
from ruamel.yaml import YAML

from benchmarks.timing import ROOT, cpu_seconds, report
from cluster import LocalProcesses
from workflows import load_study, run
from workflows.analysis.dominance import non_dominated
from workflows.catalogue.rlsa import circular
from workflows.engine.point import Point
from workflows.search.choose import Evidence, choose
from workflows.search.hypervolume import hypervolume
from workflows.search.rounds import round_of
from workflows.store.dtypes import Floats
from workflows.study.sampling import distributions

SEEDS = range(1, 6)
SEARCHED, SAMPLED = 200, 4000
STUDY = YAML(typ="safe").load(ROOT / "studies" / "rlsa_search.yaml")
AXIS = STUDY["sweep"]["design"]
FOAMS = {"choice": [1.3, 1.4, 1.5, 1.6]}
OVER = {"diameter": AXIS["over"]["diameter"], "permittivity": FOAMS} | AXIS["over"]
SIDELOBE_LIMIT = -16.0  # dB, as in the study
MARGIN = 0.1  # of the Sobol front's extent, by which the reference point lies beyond it


def antennas(axis: dict[str, object]) -> dict[str, object]:
    """The bundled study, with the foam as its seventh parameter."""
    fixed = {name: value for name, value in STUDY["fixed"].items() if name not in OVER}
    return STUDY | {"fixed": fixed, "sweep": STUDY["sweep"] | {"design": axis | {"over": OVER}}}


def searched(seed: int) -> dict[str, object]:
    return antennas(AXIS | {"count": SEARCHED, "seed": seed})


def sampled(seed: int) -> dict[str, object]:
    return antennas({"sample": "sobol", "count": SAMPLED, "seed": seed})


def share_tables() -> None:
    """Let this process tabulate each foam's slots once. It changes no value, and saves 90 %."""
    tables, tabulate = {}, circular.pair_table

    def shared(curve, guide, inward, length_error=0.0):
        key = curve.cell, curve.slot_width, curve.frequency, guide, inward, length_error
        if key not in tables:
            tables[key] = tabulate(curve, guide, inward, length_error)
        return tables[key]

    circular.coupling_curve, circular.pair_table = cache(circular.coupling_curve), shared


def scores(results: xr.Dataset) -> tuple[Floats, Floats]:
    """Costs and margins at their worst over the band, found apart from the search's own."""
    gain = results.gain.min("frequency", skipna=False)
    margin = results.sidelobe_level.max("frequency", skipna=False) - SIDELOBE_LIMIT
    return np.c_[-gain, -results.bandwidth, results.diameter], margin.values[:, None]


def front(results: xr.Dataset) -> Floats:
    costs, margins = scores(results)
    costs = costs[(margins[:, 0] < 0) & ~np.isnan(costs).any(axis=1)]
    return costs[non_dominated(costs)]


def against_sobol(searches: list[xr.Dataset], samples: list[xr.Dataset]) -> None:
    """Each search is held against the best of the samples."""
    pooled = np.vstack([front(sample) for sample in samples])
    pooled = pooled[non_dominated(pooled)]
    reference = pooled.max(axis=0) + MARGIN * np.ptp(pooled, axis=0)
    volumes = np.array([hypervolume(front(sample), reference) for sample in samples])
    gain, bandwidth, diameter = reference * [-1, -1e-6, 1e3]
    print(f"Reference point: {gain:.2f} dBi, {bandwidth:.0f} MHz, {diameter:.0f} mm")
    print(f"Hypervolumes of the Sobol samples, over the best: {(volumes / volumes.max()).round(3)}")
    for seed, results in zip(SEEDS, searches, strict=True):
        ratio = hypervolume(front(results), reference) / volumes.max()
        report(f"Seed {seed}: {SEARCHED} searched designs over {SAMPLED} Sobol", ratio, at_least=1)


def choosing_seconds(results: xr.Dataset) -> float:
    """CPU time for a row of the last whole round, which has the most to learn from."""
    axis = load_study(searched(SEEDS[0])).searched
    shapes = distributions(axis.search.over)
    last = round_of(axis.search, round_of(axis.search, SEARCHED - 1).start - 1)
    rows = np.column_stack([s.quantiles(results[n].values.tolist()) for n, s in shapes.items()])
    evidence = Evidence(
        tuple(shape.levels for shape in shapes.values()),
        tuple(shape.is_ordered for shape in shapes.values()),
        rows[: last.start],
        *(table[: last.known] for table in scores(results)),
    )
    count = last.stop - last.start
    return cpu_seconds(lambda: choose(evidence, count, SEEDS[0]), 3) / count


def design_seconds(results: xr.Dataset, count: int) -> float:
    """The median CPU time of the last designs, at only one of their frequencies."""
    study, times = load_study(searched(SEEDS[0])), []
    for row in range(SEARCHED - count, SEARCHED):
        at = {name: results[name].values.tolist()[row] for name in OVER}
        start, point = time.process_time(), Point(study, at | {"frequency": 11.85e9})
        for name in STUDY["outputs"]:
            point.output(name)
        times.append(time.process_time() - start)
    return float(np.median(times))


def against_a_design(results: xr.Dataset) -> None:
    row, whole = choosing_seconds(results), design_seconds(results, 3)
    share_tables()
    design = design_seconds(results, 15)
    print(f"CPU time: {row:.3f} s a row; {whole:.2f} s a design, {design:.2f} s with shared tables")
    report("Choosing a row over computing a design with shared tables", row / design, at_most=1)


def zdt1(x1: float, x2: float, x3: float, x4: float, x5: float) -> dict[str, float]:
    """Zitzler, Deb and Thiele (2000). The front is f2 = 1 - √f1."""
    g = 1 + 9 * (x2 + x3 + x4 + x5) / 4
    return {"f1": x1, "f2": g - (x1 * g) ** 0.5}


def against_the_true_front(seed: int, folder: Path, client: Client) -> None:
    over = {f"x{i}": {"uniform": [0, 1]} for i in range(1, 6)}
    axis = {"search": {"min": ["f1", "f2"]}, "count": SEARCHED, "seed": seed, "over": over}
    study = {"model": f"{__file__}:zdt1", "sweep": {"point": axis}}
    results = run(study, folder / f"zdt1-{seed}.zarr", cluster=client)
    for edge in (1, 1.1):
        share = hypervolume(np.c_[results.f1, results.f2], (edge, edge)) / (edge**2 - 1 / 3)
        report(f"Seed {seed}: ZDT1 over its true front, from ({edge}, {edge})", share, at_least=0.9)


def main(folder: Path, samples: int, workers: int) -> None:
    with LocalProcesses(workers, lambda _: None).start() as pool:
        client = pool.client
        for seed in SEEDS:
            against_the_true_front(seed, folder, client)
        client.run(share_tables)
        searches = [run(searched(s), folder / f"search-{s}.zarr", cluster=client) for s in SEEDS]
        against_a_design(searches[0])
        sobol = [
            run(sampled(s), folder / f"sobol-{s}.zarr", cluster=client) for s in SEEDS[:samples]
        ]
        against_sobol(searches, sobol)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="keeps the stores, to be resumed")
    parser.add_argument("--samples", type=int, choices=SEEDS, default=5, help="Sobol samples")
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(given.folder or Path(scratch), given.samples, given.workers)
