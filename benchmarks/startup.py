"""A whole `slotsweep run` of one point, from start to exit, beside the first release's."""

from benchmarks.release import RELEASE, release_root, run_times
from benchmarks.timing import ROOT, report

REPEATS = 5
STUDIES: dict[str, dict[str, object]] = {
    "rlsa.single_layer": {"model": "rlsa.single_layer"},
    "waveguide.slot": {"model": "waveguide.slot"},
    "A trivial function": {
        "model": f"{ROOT / 'benchmarks' / 'cheap_model.py'}:model",
        "fixed": dict.fromkeys("abcde", 1.0),
    },
}


def main() -> None:
    for name, study in STUDIES.items():
        runs = [[run_times(root, study) for root in (release_root(), ROOT)] for _ in range(REPEATS)]
        for clock, at_least in (("cpu", 2), ("wall", 1)):
            before, now = (min(getattr(t, clock) for t in each) for each in zip(*runs, strict=True))
            what = f"{name}, {clock}: {before:.3g} s at {RELEASE}, {now:.3g} s now; ratio"
            report(what, before / now, at_least)


if __name__ == "__main__":
    main()
