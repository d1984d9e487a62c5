"""Design and analysis of linear arrays, from 10 to 200 slots."""

from functools import partial

from benchmarks.timing import cpu_seconds
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.design.waveguide.elliott import elliott
from slotcore.radiation.tapers import line_taper
from slotcore.shapes.straight import SlotForm


def main() -> None:
    guide, frequency = RectangularGuide.standard("WR-90"), 9.375e9
    form = SlotForm(1.5875e-3, "round", guide.wall_thickness)
    for count in (10, 32, 100, 200):
        weights, short = line_taper("taylor", count, 30), guide.guide_wavelength(frequency) / 4
        design = partial(elliott, guide, form, weights, frequency, short)
        seconds, solve = cpu_seconds(design, 1), partial(design().solve, frequency)
        print(f"{count} slots: design {seconds:.2f} s, analysis {cpu_seconds(solve, 2):.3f} s")


if __name__ == "__main__":
    main()
