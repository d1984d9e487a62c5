"""Time and memory of the full-wave solve, against a dense LAPACK solve and the estimates."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from typing import Any

from benchmarks.timing import report  # isort: skip (it sets the thread counts)

import numpy as np
from scipy.linalg import solve

from slotcore.antennas.radial_line import FullWave
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, decibels, wavenumber
from slotcore.kernels.array import SlotArray
from slotcore.kernels.green import HalfSpace, ParallelPlates, Region
from slotcore.kernels.reaction import self_admittance
from slotcore.ports.cylindrical import Ports
from workflows import load_study
from workflows.catalogue.costs import spiral_cost as cost
from workflows.engine.point import Point
from workflows.model.declare import keyword_arguments

ANTENNA_F = {"guide_height": 3.75e-3, "permittivity": 1.53, "coupling": 23.4}
FREQUENCY = 11.85e9
FUNCTIONS, TABLE_STEP = 3, 2e-6
POINTS = (5, 2)  # along and across a slot; its centre line alone puts the gain too high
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
    k0, slots, guide = wavenumber(FREQUENCY), antenna.slots, antenna.guide
    array = SlotArray(slots, "converged", 0.0, k0)
    samples = array.sample(*POINTS)
    samples = replace(
        samples, current=samples.current[..., :FUNCTIONS], charge=samples.charge[..., :FUNCTIONS]
    )
    regions: list[Region] = [ParallelPlates(guide.wavenumber(FREQUENCY), guide.height)]
    regions.append(HalfSpace(k0))
    kernels = [(region.fast(antenna.diameter), region.wavenumber) for region in regions]
    distance = np.arange(0.5, antenna.diameter / TABLE_STEP) * TABLE_STEP
    scalar = np.sum([g(distance) for g, _ in kernels], axis=0) / (1j * k0 * FREE_IMPEDANCE)
    vector = np.sum([k**2 * g(distance) for g, k in kernels], axis=0) / (1j * k0 * FREE_IMPEDANCE)
    own = array.each(lambda *slot: sum(self_admittance(*slot, g, k, k0) for g, k in kernels))

    matrix: ComplexArray = np.empty((len(slots), FUNCTIONS, len(slots), FUNCTIONS), complex)
    for i in range(len(slots)):
        rest = samples[i:]
        at = (np.abs(samples.position[i, :, None] - rest.position[:, None]) / TABLE_STEP).astype(
            int
        )
        parallel = (samples.axis[i] * rest.axis.conj()).real[:, None, None]
        blocks = samples.charge[i].T @ scalar[at] @ rest.charge
        blocks -= parallel * (samples.current[i].T @ vector[at] @ rest.current)
        blocks[0] = own[i, :FUNCTIONS, :FUNCTIONS]
        matrix[i, :, i:], matrix[i:, :, i] = blocks.swapaxes(0, 1), blocks.swapaxes(1, 2)

    radii = slots.inner_radii().min(), antenna.diameter / 2
    ports = Ports(samples, guide, FREQUENCY, radii, "centre", "absorbing")
    drive = ports.incident()
    square = matrix.reshape(drive.size, -1).T
    start = time.process_time()
    voltages = solve(square, drive.ravel(), overwrite_a=True, assume_a="gen").reshape(drive.shape)
    seconds = time.process_time() - start
    voltages /= 1 - np.vdot(drive, ports.echo(voltages)) / np.vdot(drive, drive)  # a matched feed
    field = np.einsum("spf,sf,s->", samples.current, voltages, samples.axis)
    return decibels(abs(field) ** 2 / 2 * k0**2 / (np.pi * FREE_IMPEDANCE)), seconds


def one_solve(case: dict[str, Any]) -> tuple[int, float, float, float]:
    """Slots, gain [dBi], CPU seconds, and the bytes by which this process grew."""
    antenna = point(analysis="full_wave", **case).stage("antenna")
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    gain = decibels(antenna.solve(FREQUENCY).gain())
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return len(antenna.slots), gain, time.process_time() - start, 1024.0 * grown


def main() -> None:
    results = []
    for case in CASES:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            results.append(fresh.submit(one_solve, case).result())
        slots, _, seconds, memory = results[-1]
        given = point(analysis="full_wave", **case)
        estimate = cost(**{name: given.parameter(name) for name in keyword_arguments(cost)})
        print(
            f"{case}: {slots} slots, {seconds:.2f} s (estimate {estimate.seconds:.2f}), "
            f"{memory / 2**20:.0f} MiB (estimate {estimate.memory / 2**20:.0f})",
            flush=True,
        )
    report("memory for 10,000 slots [GiB]", results[-1][3] / 2**30, at_most=8)

    antenna = point(analysis="full_wave").stage("antenna")
    start = time.process_time()
    (dense, lapack_seconds), dense_seconds = dense_gain(antenna), time.process_time() - start
    _, gain, seconds, _ = results[1]
    print(f"dense solve at 600 mm: {dense_seconds:.1f} s, {dense:.3f} dBi against {gain:.3f}")
    report("time over the dense solve's", seconds / dense_seconds, at_most=0.5)
    report("time over that of its LU alone", seconds / lapack_seconds, at_most=0.5)
    report("difference in gain [dB]", abs(gain - dense), at_most=0.05)


if __name__ == "__main__":
    main()
