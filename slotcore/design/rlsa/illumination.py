"""Coupling factor against radius for a centre-fed disc; Takada (1991), §4-2, §6-3 and §6-5."""

from typing import Literal

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.optimize import minimize_scalar
from scipy.special import j0

from slotcore.constants import BoolArray, FloatArray, decibels
from slotcore.design.rlsa.synthesis import pencil_amplitude
from slotcore.radiation.cuts import shoulder_level
from slotcore.radiation.tapers import circular_taylor, hansen

DiscTaper = Literal["uniform", "hansen", "taylor", "synthesized", "max_gain"]


def illumination(
    radius: FloatArray, limit: float, taper: DiscTaper, level: float, pitch: float
) -> tuple[FloatArray, FloatArray]:
    """The amplitude that a taper aims at, and α [1/m], which is at most `limit`.

    The radii are evenly spaced, from the innermost slots to the rim. Turns lie a `pitch` apart.
    """
    if taper == "max_gain":
        return np.ones_like(radius), np.minimum(max_gain_coupling(radius, limit), limit)
    if taper == "synthesized":
        amplitude = pencil_amplitude(radius, limit, level, pitch)
    else:
        amplitude = wanted_amplitude(radius, taper, level)
    return amplitude, np.minimum(coupling_for(radius, amplitude, limit), limit)


def wanted_amplitude(radius: FloatArray, taper: DiscTaper, level: float) -> FloatArray:
    """That of a taper for a whole disc, out to the last radius."""
    if taper in ("uniform", "max_gain"):
        return np.ones_like(radius)
    shape = hansen if taper == "hansen" else circular_taylor
    return shape(radius / radius[-1], level)


def ideal_sidelobe_level(radius: FloatArray, amplitude: FloatArray) -> float:
    """Of a continuous annulus with this amplitude at evenly spaced radii [dB]."""
    angle = np.linspace(0, 20, 161)  # k R sin θ
    rings = j0(np.outer(angle, radius / radius[-1])) * amplitude * radius
    power = trapezoid(rings, axis=1) ** 2
    return decibels(shoulder_level(angle, power, 0) / power[0])


def coupling_for(radius: FloatArray, amplitude: FloatArray, limit: float) -> FloatArray:
    """Solve eq. 4-2 for an amplitude, wasting the least power that keeps α within `limit`.

    For a uniform amplitude this is eq. 4-3.
    """
    density = radius * amplitude**2
    spent = 2 * cumulative_trapezoid(density, radius, initial=0)
    to_come = spent[-1] - spent
    return density / (np.max(density / limit - to_come) + to_come)


def saturated_coupling(
    radius: FloatArray, amplitude: FloatArray, limit: FloatArray, held: BoolArray, droop: float
) -> FloatArray:
    """α for an amplitude, at the level that puts most power into it; `radius` is evenly spaced.

    Where α reaches its limit, the aperture may fall `droop` dB short of the amplitude. Where
    `held`, α is at its limit whatever the amplitude.
    """
    step, density = radius[1] - radius[0], radius * amplitude**2
    levels = np.geomspace(1e-3, 2, 2000) / (2 * trapezoid(density, radius))
    power, shortfall, rows = np.ones_like(levels), np.ones_like(levels), []
    for wanted, most, fixed in zip(density, limit, held, strict=True):
        needed = np.full_like(levels, most) if fixed else levels * wanted / (power + 1e-100)
        shortfall = np.maximum(shortfall, needed / most)
        rows.append(np.minimum(needed, most))
        power = power * np.exp(-2 * step * rows[-1])
    couplings = np.array(rows).T[10 * np.log10(shortfall / shortfall[0]) <= droop]
    return couplings[np.argmax(amplitude_of(radius, couplings) @ (amplitude * radius))]


def amplitude_of(radius: FloatArray, coupling: FloatArray) -> FloatArray:
    """Aperture amplitude for unit input power: its square is the power radiated per area."""
    power = np.exp(-2 * np.abs(cumulative_trapezoid(coupling, radius, initial=0)))
    return np.sqrt(coupling * power / (np.pi * radius))


def max_gain_coupling(radius: FloatArray, limit: float) -> FloatArray:
    """The α of greatest gain: the aperture is uniform wherever α is below its limit."""

    def profile(knee: float) -> FloatArray:
        inner = np.minimum(radius, knee)
        return inner / (knee / limit + knee**2 - inner**2)

    def loss(knee: float) -> float:
        return -float(trapezoid(amplitude_of(radius, profile(knee)) * radius, radius))

    best = minimize_scalar(loss, bounds=(radius[0], radius[-1]), options={"xatol": 1e-7})
    return profile(best.x)
