"""How far the circuit analysis lies from the full wave, over a spread of tapered single layers."""

from benchmarks.full_wave import point  # isort: skip (it sets the thread counts)

import numpy as np
from scipy.stats import qmc

from workflows import Infeasible

RANGES = {
    "diameter": (0.2, 0.9),
    "taper_level": (17.6, 40),
    "inner_radius": (0.012, 0.03),
    "coupling": (8, 25),
    "permittivity": (1.3, 1.9),
    "guide_height": (3e-3, 7.5e-3),
}
DESIGNS = 64
SHOWN = ("gain", "sidelobe_level")


def errors(fixed: dict[str, float]) -> list[float]:
    """The circuit's figures less the full wave's [dB], at the design frequency."""
    fast, full = (point(analysis=analysis, **fixed) for analysis in ("circuit", "full_wave"))
    return [float(fast.output(name) - full.output(name)) for name in SHOWN]


def main() -> None:
    low, high = np.array(list(RANGES.values())).T
    found = []
    for values in qmc.scale(qmc.Sobol(len(RANGES), seed=0).random(DESIGNS), low, high):
        fixed = dict(zip(RANGES, values.round(4).tolist(), strict=True))
        try:
            found.append(errors(fixed))
        except Infeasible as refusal:
            print(fixed, refusal, flush=True)
        else:
            print(fixed, np.round(found[-1], 2), flush=True)
    for name, column in zip(SHOWN, np.array(found).T, strict=True):
        least, median, most = np.percentile(column, [0, 50, 100])
        print(f"{name}, {len(found)} designs: {least:+.2f} to {most:+.2f} dB, median {median:+.2f}")


if __name__ == "__main__":
    main()
