"""Cancelling a spiral's echo, which raises its first sidelobes.

What the turns reflect adds in the second azimuthal harmonic, crosses the centre and lights the
aperture anew. `pair_twist` cancels it to first order, and overshoots in a dense filling.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotcore.antennas.response import Antenna
from slotcore.design.rlsa.coupling import CouplingCurve
from slotcore.design.rlsa.spiral import SpiralDesign, lay_out
from slotcore.errors import Infeasible

TRIAL = 0.7  # of the first-order twist
RANGE = 0.1, 1.3


def without_echo(
    curve: CouplingCurve, design: SpiralDesign, antenna: Callable[[SpiralDesign], Antenna]
) -> SpiralDesign:
    """With the twist that leaves least echo, which is linear in it: two solves tell."""

    def twisted(share: float) -> SpiralDesign:
        return lay_out(curve, design.diameter, design.hand, replace(design.plan, twist=share))

    def echo(trial: SpiralDesign) -> complex:
        shares, centre = antenna(trial).solve(trial.frequency).beam_shares(), trial.slots.centre
        order = 2 if trial.hand == "right" else -2
        return complex(shares @ (centre / np.abs(centre)) ** order / shares.sum())

    try:
        first, second = echo(design), echo(twisted(TRIAL))
        share = 1 + (TRIAL - 1) * (first / (first - second)).real
        return twisted(float(np.clip(share, *RANGE)))
    except Infeasible:
        return design
