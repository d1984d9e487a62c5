"""Figures read from one cut through a pattern."""

import numpy as np

from slotcore.constants import FloatArray


def half_power_width(angles: FloatArray, power: FloatArray, peak: int | None = None) -> float:
    """Width of the lobe at index `peak` (default: the highest), or NaN if it has no -3 dB points.

    Angles are ascending degrees and may be uneven. A cut that spans a full turn is joined at its
    seam, whether or not the first angle is repeated at the end.
    """
    peak = int(np.argmax(power)) if peak is None else peak
    top = power[peak]
    if 360 - (angles[-1] - angles[0]) <= np.diff(angles).max() * (1 + 1e-9):
        peak += len(angles)
        angles, power = np.concatenate([angles - 360, angles, angles + 360]), np.tile(power, 3)
    level = np.sqrt(2 * power / top)
    upper = _first_crossing(angles[peak:], level[peak:])
    lower = _first_crossing(angles[peak::-1], level[peak::-1])
    return upper - lower


def _first_crossing(angles: FloatArray, level: FloatArray) -> float:
    below = np.flatnonzero(level < 1)
    if not below.size:
        return np.nan
    around = [below[0], below[0] - 1]
    return float(np.interp(1, level[around], angles[around]))
