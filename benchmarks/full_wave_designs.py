"""The six antennas of Takada (1991), Table 6-2, by both analyses; and antenna f refined."""

from benchmarks.timing import report  # isort: skip (it sets the thread counts)

from benchmarks.full_wave import FREQUENCY, point
from workflows.engine.point import Point

NAMES = ("diameter", "guide_height", "permittivity", "coupling")
TABLE_6_2 = {
    "a": (0.25, 5e-3, 1.5, 17.2),
    "b": (0.30, 5e-3, 1.5, 17.2),
    "c": (0.35, 5e-3, 1.5, 17.2),
    "d": (0.40, 7.5e-3, 1.55, 23.4),
    "e": (0.45, 3e-3, 1.29, 24.4),
    "f": (0.60, 3.75e-3, 1.53, 23.4),
}
SHOWN = ("efficiency", "termination_loss", "sidelobe_level", "asymmetry")


def peak(name: str, found: Point) -> tuple[float, float]:
    """Print a design's figures; return its peak gain and the peak's offset in per cent."""
    gain, offset = found.output("peak_gain"), 100 * (found.output("peak_frequency") / FREQUENCY - 1)
    others = ", ".join(f"{output} {found.output(output):.3f}" for output in SHOWN)
    print(f"{name}: {gain:.2f} dBi at {offset:+.2f} %, {others}", flush=True)
    return gain, offset


def main() -> None:
    misses = []
    for name, values in TABLE_6_2.items():
        fixed = dict(zip(NAMES, values, strict=True))
        fast, full = (
            peak(f"{name}, {analysis}", point(analysis=analysis, **fixed))
            for analysis in ("circuit", "full_wave")
        )
        walled = point(analysis="full_wave", rim="reflecting", **fixed).output("efficiency")
        print(f"{name}, full_wave with a reflecting rim: efficiency {walled:.3f}")
        misses.append((abs(fast[0] - full[0]), abs(fast[1] - full[1]), max(fast[1], full[1])))
    gain, frequency, offset = map(max, zip(*misses, strict=True))
    report("circuit against full wave, peak gain [dB]", gain, at_most=0.1)
    report("circuit against full wave, peak frequency [%]", frequency, at_most=0.5)
    report("peak from the design frequency [%]", offset, at_most=1)
    for matching, wanted in ((False, 0.84), (True, 0.9)):
        found = point(analysis="full_wave", refine=3, matching_slots=matching)
        _, offset = peak(f"f, refined, matching slots {matching}", found)
        report("  peak from the design frequency [%]", abs(offset), at_most=0.3)
        report("  efficiency", found.output("efficiency"), at_least=wanted)


if __name__ == "__main__":
    main()
