"""Keeping a small antenna's gain peak near its design frequency.

An aperture that is in phase at one frequency has its greatest gain above it: directivity rises as
the frequency squared, and slots nearer resonance leave less power to the termination. On a small
aperture little opposes that, so its spiral is wound a little wider.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from slotcore.constants import ComplexArray, FloatArray
from slotcore.design.rlsa.coupling import CouplingCurve

PEAK_OFFSET = 0.005  # of the design frequency; the highest that the peak may lie
DETUNING_STEP = 0.002
STRETCHES = np.linspace(0, 0.06, 7)


def pitch_stretch(curve: CouplingCurve, radius: FloatArray, length: FloatArray) -> float:
    """The least fraction by which to widen the pitch of an outward spiral, sampled evenly."""
    radius, length = radius[::5], length[::5]
    ratio = 1 + PEAK_OFFSET + DETUNING_STEP * np.array([[-1], [1]])
    field, phase = _detuned(curve, radius, length, ratio)
    lower, upper = np.abs(field @ np.exp(-1j * np.outer(phase, STRETCHES)))
    slope = np.log(upper / lower)
    if slope[0] <= 0 or slope.min() > 0:
        return 0.0
    last = int(np.argmax(slope <= 0))
    return float(np.interp(0, slope[[last, last - 1]], STRETCHES[[last, last - 1]]))


def _detuned(
    curve: CouplingCurve, radius: FloatArray, length: FloatArray, ratio: FloatArray
) -> tuple[ComplexArray, FloatArray]:
    """Each ring's share [ratio, ring] of the beam's field, and the phase that the spiral unwinds.

    By scaling, a slot at a higher frequency acts as a longer one in a higher and wider cell, and
    what a row does to the wave is inverse to the cell's cross-section.
    """
    guided, step = curve.cell.guide.wavelength(curve.frequency), radius[1] - radius[0]
    rows = [np.log(curve.coupling * curve.spacing), curve.spacing / guided, curve.phase]
    factors = PchipInterpolator(curve.length, np.array(rows), axis=1)
    _, pitch, phase = factors(length)
    log_decay, detuned_pitch, detuned_phase = factors(np.minimum(length * ratio, curve.length[-1]))
    coupling = np.exp(log_decay) / (ratio**2 * pitch * guided)
    wound = 2 * np.pi / (pitch * guided)
    slowed = 2 * np.pi * ratio / guided + wound * (1 - detuned_pitch) / ratio**2
    travel = np.cumsum(coupling + 1j * (slowed - wound), axis=1) * step
    field = ratio * np.sqrt(coupling * radius) * np.exp(1j * (detuned_phase - phase) - travel)
    return field, np.cumsum(wound) * step
