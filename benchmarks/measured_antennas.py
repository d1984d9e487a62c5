"""The antennas that Takada (1991) measured, as built: each at its peak, with its loss budget.

The thesis names no materials. All get the same usual ones and a designed probe; nothing is fitted.
It takes about six minutes; name antennas, or `radome`, to run only those.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from benchmarks.full_wave import FREQUENCY, point
from benchmarks.full_wave_designs import NAMES, TABLE_6_2
from benchmarks.linear_antennas import BUILT, GUIDE, peak, tables, uncorrected_design
from slotcore.antennas.feeder import Feeder
from slotcore.antennas.probe import Coax
from slotcore.antennas.radial_guide import Cell
from slotcore.antennas.radial_line import FullWave
from slotcore.antennas.radome import placed, thin_radome, under
from slotcore.constants import LIGHT_SPEED, decibels
from slotcore.design.rlsa.feed import matched_probe
from slotcore.design.rlsa.linear.layout import lay_out, rings_full_wave
from slotcore.design.rlsa.linear.planning import ring_plan
from slotcore.materials import Losses, Metal

LOSSES = Losses(filling=3e-4, metal=Metal(3.5e7, 5e-7))  # foamed polyethylene, rolled aluminium
SMA = Coax(1.27e-3, 4.1e-3, 2.05)


def as_built(antenna: FullWave, frequency: float) -> FullWave:
    probe = matched_probe(antenna.guide, SMA, frequency, None, (None, None))
    return replace(antenna, guide=antenna.guide.with_losses(LOSSES), feeder=Feeder(probe))


def show(name: str, antenna: FullWave, start: float) -> None:
    found = antenna.solve(peak(antenna, start)[1])
    budget = ", ".join(f"{part} {share:.1%}" for part, share in vars(found.powers).items())
    print(
        f"{name}: {decibels(found.gain()):.2f} dBi at {found.frequency / 1e9:.2f} GHz, "
        f"{found.efficiency(antenna.diameter):.1%}, S11 {decibels(abs(found.s11) ** 2):.1f} dB; "
        f"{budget}",
        flush=True,
    )


def circular(name: str) -> None:
    """With α_max as printed, and read as the thesis's first-order eq. 4-14 would have it."""
    fixed = dict(zip(NAMES, TABLE_6_2[name], strict=True)) | {"centre_peak": False}
    printed, pitch = (
        fixed["coupling"],
        0.95 * LIGHT_SPEED / FREQUENCY / fixed["permittivity"] ** 0.5,
    )
    strongest = point(**fixed).stage("curve").coupling[-1]
    exact = min(-math.log(max(1 - 2 * pitch * printed, 1e-9)) / (2 * pitch), 0.99 * strongest)
    for coupling in (printed, exact):
        antenna = point(**fixed | {"coupling": coupling, "rim": "reflecting"}).stage("built")
        show(f"{name}, {coupling:.1f} /m", as_built(antenna, FREQUENCY), FREQUENCY)


def rings(name: str) -> FullWave:
    """Cancelling sets are without the two corrections that the thesis lacks."""
    slot_set, diameter, inner_radius, coupling, _ = BUILT[name]
    sets = tables(slot_set)
    if slot_set == "cancelling":
        design = uncorrected_design(name)
    else:
        design = lay_out(sets, ring_plan(sets, diameter, inner_radius, coupling))
    return as_built(rings_full_wave(design, Cell(GUIDE, sets.cell.period)), 12e9)


def radome() -> None:
    """L6 under the radomes of Table 7-4, at its measured peak."""
    bare, frequency = rings("L6"), 11.65e9
    gain = bare.solve(frequency).gain()
    for level in (-18, -12):
        slab = thin_radome(10 ** (level / 20), 12e9)
        spacings = np.linspace(0.25, 0.75, 8, endpoint=False) * LIGHT_SPEED / frequency
        found = [under(bare, placed(slab, d, bare.guide)).solve(frequency) for d in spacings]
        gains = [decibels(each.gain() / gain) for each in found]
        s11 = [decibels(abs(each.s11) ** 2) for each in found]
        print(
            f"radome of {level} dB: gain {min(gains):+.2f} to {max(gains):+.2f} dB, "
            f"S11 {min(s11):.1f} to {max(s11):.1f} dB"
        )


if __name__ == "__main__":
    for choice in sys.argv[1:] or [*TABLE_6_2, "L6", "L7", "L13", "L17", "radome"]:
        if choice in BUILT:
            show(f"{choice} (measured: {BUILT[choice][-1]})", rings(choice), 11.6e9)
        else:
            circular(choice) if choice in TABLE_6_2 else radome()
