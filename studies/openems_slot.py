"""A longitudinal slot in WR-90 by openEMS, beside `waveguide.slot`.

To wrap a solver of your own, follow `fdtd`: fill in an input file, run the program, and read what
it wrote. The study's `working_folder: per_call` gives each call a fresh folder with a copy of the
template. `fdtd` does not take `frequency`, so one run serves all frequencies.
"""

import os
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from string import Template

import numpy as np
from numpy.typing import NDArray

from workflows import Infeasible, Model, Output, Parameter, Stage, evaluate

LIGHT = 299_792_458.0
WIDTH, HEIGHT = 22.86e-3, 10.16e-3  # inside WR-90
BAND = 8.2e9, 12.4e9
NEAR, FAR, SOURCE = 4e-3, 10e-3, 12e-3  # planes in the guide, beyond the slot's tips
AIR = 10e-3  # between the plate and the absorber
COARSEST = 5  # the largest cell, over the smallest
PROBES = "near_1", "far_1", "near_2", "far_2"

Array = NDArray[np.float64]
Sizes = dict[str, float]


def slot(slot_length: float, slot_width: float, slot_offset: float, wall_thickness: float) -> Sizes:
    """What both solvers are given."""
    return {
        "slot_length": slot_length,
        "slot_width": slot_width,
        "slot_offset": slot_offset,
        "wall_thickness": wall_thickness,
    }


def fdtd(slot: Sizes, mesh: float, duration: float) -> Array:
    """One run of openEMS: the TE10 voltages, as [probe, sample, (time, voltage)]."""
    if not shutil.which("openEMS"):
        raise RuntimeError("openEMS is not on the PATH. On Debian or Ubuntu: apt install openems")
    template = Template(Path("openems_slot.xml").read_text())
    Path("input.xml").write_text(template.substitute(placeholders(mesh, duration, **slot)))
    threads = os.environ.get("OMP_NUM_THREADS", "1")
    subprocess.run(["openEMS", "input.xml", f"--numThreads={threads}"], check=True)
    signals = np.array([np.loadtxt(name, comments="%", usecols=(0, 1)) for name in PROBES])
    voltage = np.abs(signals[..., 1])
    if not voltage[:, -20:].max() < 0.01 * voltage.max():
        raise RuntimeError("the pulse has not died away. Raise duration.")
    return signals


def placeholders(
    mesh: float,
    duration: float,
    slot_length: float,
    slot_width: float,
    slot_offset: float,
    wall_thickness: float,
) -> dict[str, float | str]:
    """The values for the template."""
    tip, side, top = slot_length / 2, WIDTH / 2, HEIGHT + wall_thickness
    right, left = slot_offset - slot_width / 2, slot_offset + slot_width / 2
    if mesh > min(slot_width / 2.5, side - left, side + right):
        raise Infeasible("the mesh must fit 2.5 cells across the slot, and one beside it")
    near, far, source = tip + NEAR, tip + FAR, tip + SOURCE
    planes = [sign * x for sign in (-1, 1) for x in (near, far, source, source + COARSEST * mesh)]
    walls = [-side - AIR / 4, -side, side, side + AIR / 4]
    x = mesh_lines([*planes, *thirds(-tip, tip, mesh)], [-tip, tip], mesh)
    y = mesh_lines([*walls, *thirds(right, left, mesh)], [right, left], mesh)
    z = mesh_lines([0, HEIGHT, top, top + AIR], [HEIGHT, top], mesh)
    lines = {"x_lines": x, "y_lines": y, "z_lines": z[z >= 0]}  # the floor needs no absorber
    step = 0.99 / LIGHT / sum(np.diff(a).min() ** -2 for a in (x, y, z)) ** 0.5  # Courant's limit
    metal = {"tip": tip, "right": right, "left": left, "side": side, "ceiling": HEIGHT, "top": top}
    ports = {"near": near, "far": far, "source": source, "mode": f"cos({np.pi / WIDTH}*y)"}
    grid = {name: ",".join(map(str, axis)) for name, axis in lines.items()}
    return {**metal, **ports, **grid, "step": step, "steps": round(duration / step)}


def thirds(low: float, high: float, mesh: float) -> list[float]:
    """Lines astride two edges of a hole: a third of a cell in the metal, and two thirds outside."""
    return [low - mesh / 3, low + 2 * mesh / 3, high - 2 * mesh / 3, high + mesh / 3]


def mesh_lines(fixed: list[float], edges: list[float], mesh: float) -> Array:
    """Lines through `fixed`, `mesh` apart at the `edges`, and then the absorbers' at both ends."""
    lines = [min(fixed)]
    for start, stop in pairwise(sorted(fixed)):
        x = np.linspace(start, stop, 200)
        distance = np.abs(x[1:, None] - edges).min(axis=1) - mesh / 2
        size = mesh * np.clip(1 + distance / 1e-3, 1, COARSEST)
        cells = np.r_[0, np.cumsum(np.diff(x) / size)]
        whole = np.linspace(0, cells[-1], max(1, round(cells[-1])) + 1)
        lines += [*np.interp(whole[1:-1], cells, x), stop]
    absorber = COARSEST * mesh * np.arange(1, 10)
    return np.r_[lines[0] - absorber[::-1], lines, lines[-1] + absorber]


def scattering(signals: Array, slot_length: float, frequency: float) -> tuple[complex, complex]:
    """S11 and S21, referred to the slot's centre.

    Two planes tell the incoming wave from the outgoing one. The slot is symmetric, so the sum and
    the difference of the two sides reflect as S11 ± S21, whatever the absorbers send back.
    """
    spectra = np.sum(signals[..., 1] * np.exp(-2j * np.pi * frequency * signals[..., 0]), axis=1)
    beta = np.pi * np.sqrt((2 * frequency / LIGHT) ** 2 - WIDTH**-2)
    distance = slot_length / 2 + np.array([NEAR, FAR])
    waves = np.exp(1j * beta * np.outer(distance, [1, -1]))
    sides = np.column_stack([spectra[:2] + spectra[2:], spectra[:2] - spectra[2:]])
    incoming, outgoing = np.linalg.solve(waves, sides)
    even, odd = outgoing / incoming
    return (even + odd) / 2, (even - odd) / 2


def openems_waves(fdtd: Array, slot_length: float, frequency: float) -> dict[str, complex]:
    s11, s21 = scattering(fdtd, slot_length, frequency)
    return {"openems_s11": s11, "openems_s21": s21}


def openems_tuning(fdtd: Array, slot_length: float) -> dict[str, float | str]:
    """Where the susceptance of y = -2 S11 / (1 + S11) falls through zero."""
    frequencies = np.linspace(*BAND, 841)
    s11 = np.array([scattering(fdtd, slot_length, f)[0] for f in frequencies])
    y = -2 * s11 / (1 + s11)
    for i in np.flatnonzero((y.imag[:-1] > 0) & (y.imag[1:] <= 0)):
        return {"openems_resonance": np.interp(0, -y.imag[i : i + 2], frequencies[i : i + 2])}
    return {"openems_resonance": np.nan, "reason": "openEMS finds no resonance in X band"}


def our_waves(slot: Sizes, frequency: float) -> dict[str, complex]:
    found = evaluate("waveguide.slot", outputs=["s11", "s21"], frequency=frequency, **slot)
    return {"s11": found.s11.item(), "s21": found.s21.item()}


def our_tuning(slot: Sizes) -> dict[str, float]:
    found = evaluate("waveguide.slot", outputs=["resonant_frequency"], **slot)
    return {"resonance": found.resonant_frequency.item()}


def s_parameters(solver: str, prefix: str = "") -> list[Output]:
    return [Output(prefix + s, "", f"By {solver}", kind=complex) for s in ("s11", "s21")]


model = Model(
    "openems_slot",
    [
        slot,
        Stage(fdtd, seconds=lambda mesh: 6 * (0.4e-3 / mesh) ** 3),
        Stage(openems_waves, s_parameters("openEMS", "openems_")),
        Stage(our_waves, s_parameters("waveguide.slot")),
        Stage(openems_tuning, [Output("openems_resonance", "Hz", "Zero susceptance, by openEMS")]),
        Stage(our_tuning, [Output("resonance", "Hz", "Zero susceptance, by waveguide.slot")]),
    ],
    [
        Parameter("slot_length", "m", "Between square ends", low=10e-3, high=20e-3),
        Parameter("slot_width", "m", "Across the slot", low=0.2e-3, high=2.5e-3),
        Parameter("slot_offset", "m", "From the centre line", low=-WIDTH / 2, high=WIDTH / 2),
        Parameter("wall_thickness", "m", "Of the slotted wall", low=0.1e-3, high=5e-3),
        Parameter("mesh", "m", "The cells at the slot's edges", low=0.02e-3, high=1e-3),
        Parameter("duration", "s", "Simulated time", default=3.5e-9, low=2e-9, high=1e-7),
        Parameter("frequency", "Hz", "Within X band", low=BAND[0], high=BAND[1]),
    ],
)
