"""Time and memory of the full-wave solve, against a dense LAPACK solve and the estimates."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

from benchmarks.timing import report  # isort: skip (it sets the thread counts)

import numpy as np
from scipy.linalg import solve

from slotcore.antennas.radial_line import FullWave
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, decibels, j_omega_mu, wavenumber
from slotcore.currents import Rule
from slotcore.moments.pairs import Face
from slotcore.ports.cylindrical import Cylindrical
from slotcore.ports.port import Sources
from slotcore.regions.half_space import HalfSpace
from slotcore.shapes.straight import Straight
from workflows import load_study
from workflows.catalogue.costs import spiral_cost as cost
from workflows.engine.point import Point
from workflows.model.declare import keyword_arguments

ANTENNA_F = {"guide_height": 3.75e-3, "permittivity": 1.53, "coupling": 23.4}
FREQUENCY = 11.85e9
FUNCTIONS, TABLE_STEP = 3, 2e-6
POINTS = Rule(5, 2)  # along and across a slot; its centre line alone puts the gain too high
CASES = [
    {"diameter": 0.3},
    {"diameter": 0.6},
    {"diameter": 0.6, "wall_thickness": 3e-4},
    {"diameter": 0.6, "rim": "reflecting"},
    {"diameter": 1.25},
]


def point(**fixed: Any) -> Point:
    """One point of the single layer, by default antenna f of Takada (1991), Table 6-2."""
    return Point(load_study({"model": "rlsa.single_layer", "fixed": ANTENNA_F | fixed}), {})


def dense_gain(antenna: FullWave) -> tuple[float, float]:
    """Gain [dBi] with three functions a slot and one LU solve, and the seconds of that solve."""
    slots, plates = antenna.slots, antenna.guide.region(FREQUENCY)
    shape, space = Straight(slots, "square", 0.0, FUNCTIONS), HalfSpace(FREQUENCY)
    points, distance = shape.currents(POINTS), np.arange(0.5, antenna.diameter / TABLE_STEP)
    greens = [region.singular()(distance * TABLE_STEP) for region in (plates, space)]
    scalar = np.sum([green.scalar for green in greens], axis=0) / j_omega_mu(FREQUENCY)
    vector = np.sum([g.wavenumber**2 * g.xx for g in greens], axis=0) / j_omega_mu(FREQUENCY)
    own, current = Face(plates, shape).own + Face(space, shape).own, points.current[:, 0]

    matrix: ComplexArray = np.empty((len(slots), FUNCTIONS, len(slots), FUNCTIONS), complex)
    for i in range(len(slots)):
        apart = np.abs(points.position[i, :, None] - points.position[i:, None])
        at, parallel = (apart / TABLE_STEP).astype(int), np.cos(slots.angle[i] - slots.angle[i:])
        blocks = points.charge[i].T @ scalar[at] @ points.charge[i:]
        blocks -= parallel[:, None, None] * (current[i].T @ vector[at] @ current[i:])
        blocks[0] = own[i]
        matrix[i, :, i:], matrix[i:, :, i] = blocks.swapaxes(0, 1), blocks.swapaxes(1, 2)

    feed = Cylindrical(plates, 0.0, antenna.diameter / 2, "centre", "absorbing")
    network = feed.network(np.zeros(1, int), [Sources(points, np.ones(len(points), int), None)])
    drive = network.coupling.ravel()
    start = time.process_time()
    voltages = solve(matrix.reshape(len(drive), -1).T, drive, overwrite_a=True, assume_a="gen")
    seconds = time.process_time() - start
    voltages /= 1 - network.matrix[0, 0, 0] * (drive @ voltages)  # a matched feed
    x, y = points.moments(voltages.reshape(len(slots), -1)).sum(axis=(1, 2))
    scale = wavenumber(FREQUENCY) ** 2 / (2 * np.pi * FREE_IMPEDANCE)
    return decibels(abs(x + 1j * y) ** 2 * scale), seconds


def one_solve(case: dict[str, Any]) -> tuple[int, float, float, float]:
    """Slots, gain [dBi], CPU seconds, and the bytes by which this process grew."""
    antenna = point(analysis="full_wave", **case).stage("antenna").antenna
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    gain = decibels(antenna.solve(FREQUENCY).gain())
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return len(antenna.slots), gain, time.process_time() - start, 1024.0 * grown


def fresh_solve(case: dict[str, Any]) -> tuple[int, float, float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(one_solve, case).result()


def main() -> None:
    results = []
    for case in CASES:
        results.append(fresh_solve(case))
        slots, _, seconds, memory = results[-1]
        given = point(analysis="full_wave", **case)
        estimate = cost(**{name: given.parameter(name) for name in keyword_arguments(cost)})
        print(
            f"{case}: {slots} slots, {seconds:.2f} s (estimate {estimate.seconds:.2f}), "
            f"{memory / 2**20:.0f} MiB (estimate {estimate.memory / 2**20:.0f})",
            flush=True,
        )
    report("memory for 10,000 slots [GiB]", results[-1][3] / 2**30, at_most=8)

    antenna = point(analysis="full_wave").stage("antenna").antenna
    start = time.process_time()
    (dense, lapack_seconds), dense_seconds = dense_gain(antenna), time.process_time() - start
    _, gain, seconds, _ = results[1]
    print(f"dense solve at 600 mm: {dense_seconds:.1f} s, {dense:.3f} dBi against {gain:.3f}")
    report("time over the dense solve's", seconds / dense_seconds, at_most=0.5)
    report("time over that of its LU alone", seconds / lapack_seconds, at_most=0.5)
    report("difference in gain [dB]", abs(gain - dense), at_most=0.05)


if __name__ == "__main__":
    main()
