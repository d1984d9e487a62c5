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


def shoulder_level(angles: FloatArray, power: FloatArray, peak: int) -> float:
    """Power at the highest shoulder or lobe beside the lobe at `peak`, or 0 if there is none.

    A shoulder is where the fall, in dB, slows by a tenth from its fastest rate and then quickens.
    """
    return max(_shoulder(angles[side], power[side]) for side in (np.s_[peak:], np.s_[peak::-1]))


def _shoulder(angles: FloatArray, power: FloatArray) -> float:
    steps, level = np.abs(np.diff(angles)), np.log(power + 1e-300)
    fall = -np.diff(level)[steps > 0] / steps[steps > 0]
    rising = np.flatnonzero((fall < 0) & (power[: len(fall)] < power[0] / 2))
    beyond = float(power[rising[0] :].max()) if rising.size else 0.0
    fall = fall[: rising[0]] if rising.size else fall
    inner = fall[1:-1]
    slowest = (inner <= fall[:-2]) & (inner < fall[2:])
    found = np.flatnonzero(slowest & (inner < 0.9 * np.maximum.accumulate(fall)[1:-1]))
    if not found.size:
        return beyond
    before, least, after = fall[found[0] : found[0] + 3]  # the parabola's foot is the place
    place = found[0] + 1.5 + (before - after) / (2 * (before - 2 * least + after))
    return max(float(np.exp(np.interp(place, np.arange(len(level)), level))), beyond)


def _first_crossing(angles: FloatArray, level: FloatArray) -> float:
    below = np.flatnonzero(level < 1)
    if not below.size:
        return np.nan
    around = [below[0], below[0] - 1]
    return float(np.interp(1, level[around], angles[around]))
