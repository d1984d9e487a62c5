"""The power that a radial line dissipates, from the field within it.

The TEM field is E_z = Σ u_m(ρ) exp(jmφ), scaled as in `cylindrical`. Its orders that travel lose

    P = -(π/2) Im(k²) Σ_m ∫ |u_m|² ρ dρ,

which is ∫ σ|E|² dV from the centre to the rim. All other orders and modes stay by the slots, so
whatever power the slots' conductance gives to those is dissipated there.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.integrate import trapezoid
from scipy.sparse import csc_array
from scipy.special import hankel2, jve

from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.currents import Currents
from slotcore.numerics.phasors import phasors
from slotcore.ports.cylindrical import Cylindrical, Waves

BATCH = 4096  # points
FEW = 20  # orders
STEP = 0.2  # radians of the TEM wave between rings
TAPS = 6  # rings that share each source
LARGEST = 1e100  # of a Hankel function; an order so far below its cut-off does not travel
_SERIES = np.linalg.inv(np.vander(np.arange(TAPS) - TAPS // 2, increasing=True))  # [power, tap]


def dissipated(
    port: Cylindrical,
    waves: Waves,
    currents: Currents,
    voltages: ComplexArray,
    near: Callable[[float], float],
) -> tuple[float, float]:
    """The loss in the dielectric and in the metal, with the feed's.

    `near` gives the loss beside the slots, from the power that their inner `voltages` alone would
    give to the orders that travel.
    """
    k, orders = complex(port.region.wavenumber), port.orders
    radius, (regular, outgoing) = (_few_rings if len(orders) < FEW else _rings)(
        k, port.radius, int(orders.max())
    )

    sources = 1j * port.scale * _ring_sources(currents, voltages, orders, radius)
    within = np.cumsum(sources * regular, axis=1)
    beyond = np.zeros_like(within)
    beyond[:, :-1] = np.cumsum((sources * outgoing)[:, :0:-1], axis=1)[:, ::-1]
    own = outgoing * within + regular * beyond  # Graf's theorem: J_m(kρ<) H_m(kρ>)
    beside = near(float(np.vdot(sources, own).real))

    field = own + waves.from_centre[:, None] * outgoing + waves.from_rim[:, None] * regular
    # The absorber takes an order where it turns back, at kρ = |m|.
    absorbed = (waves.from_centre != 0)[:, None] & (k.real * radius < np.abs(orders)[:, None])
    density = radius * np.sum(np.abs(np.where(absorbed, 0, field)) ** 2, axis=0)
    travelling = -np.pi / 2 * (k**2).imag * trapezoid(np.r_[0, density], dx=radius[0])
    lost, shares = (
        np.array([travelling + port.loss_at_ports(waves), beside]),
        port.region.metal_shares,
    )
    in_dielectric, in_metal = port.loss_in_feed(waves)
    return in_dielectric + float(lost @ np.subtract(1, shares)), in_metal + float(lost @ shares)


def _rings(k: complex, rim: float, top: int) -> tuple[FloatArray, ComplexArray]:
    radius = np.linspace(0, rim, TAPS + int(k.real * rim / STEP) + 1)[1:]
    return radius, _radial(np.arange(-top, top + 1), k * radius)


_few_rings = lru_cache(maxsize=32)(_rings)  # a sweep's circuits share them


def _radial(orders: IntArray, z: ComplexArray) -> ComplexArray:
    """J and H⁽²⁾ [kind, order, ring]; zero where an order does not travel.

    Each recurs the way in which it grows: H upwards, and J_m+1 / J_m downwards. Their Wronskian,
    J_m+1 H_m - J_m H_m+1 = -2j / πz, then gives J.
    """
    top, rate = int(orders.max()), 2 / z
    outgoing, ratio = np.empty((top + 2, len(z)), complex), np.empty((top + 1, len(z)), complex)
    outgoing[:2], (last, beyond) = hankel2([[0], [1]], z), jve([[top], [top + 1]], z)
    ratio[top] = np.divide(beyond, last, z / (2 * top + 2), where=np.abs(last) > 1 / LARGEST**2)
    with np.errstate(over="ignore", invalid="ignore"):
        for m in range(1, top + 1):
            outgoing[m + 1] = m * rate * outgoing[m] - outgoing[m - 1]
            ratio[top - m] = 1 / ((top - m + 1) * rate - ratio[top - m + 1])
        regular = -1j / np.pi * rate / (ratio * outgoing[:-1] - outgoing[1:])
        values = np.where(np.abs(outgoing[:-1]) < LARGEST, [regular, outgoing[:-1]], 0)
    return values[:, np.abs(orders)] * (-1 + 0j) ** (np.minimum(orders, 0) % 2)[:, None]


def _ring_sources(
    currents: Currents, voltages: ComplexArray, orders: IntArray, radius: FloatArray
) -> ComplexArray:
    """Line sources [order, ring] that act on each wave ψ as the slots do, by ∫ M × ∇ψ."""
    (x, y), distance = currents.moments(voltages).reshape(2, -1), np.abs(currents.position).ravel()
    turn = currents.position.ravel() / distance
    around, across = 1j * (x * turn.real + y * turn.imag) / distance, y * turn.real - x * turn.imag
    rings, value, slope = _lagrange(distance, radius)
    weights = np.hstack([value * around[:, None], slope * across[:, None]], dtype=np.complex64)
    rows = (2 * np.hstack([rings, rings + len(radius)])[..., None] + np.arange(2)).astype(np.int32)
    starts, top = np.arange(BATCH + 1, dtype=np.int32) * rows[0].size, len(orders) // 2
    sums, azimuth = np.zeros((4 * len(radius), top + 1), complex), np.angle(turn).astype("f4")
    for part in (slice(at, at + BATCH) for at in range(0, len(turn), BATCH)):
        # Real and imaginary weights go apart, so that the orders ±m share their products.
        waves = phasors(-1, np.outer(azimuth[part], np.arange(top + 1, dtype="f4")))
        columns = weights[part].view("f4").ravel(), rows[part].ravel(), starts[: len(waves) + 1]
        sums += (csc_array(columns, (len(sums), len(waves))) @ waves.view("f4")).view("c8")
    sums = np.hstack([sums[:, :0:-1].conj(), sums])
    of_value, of_slope = (sums[::2] + 1j * sums[1::2]).reshape(2, len(radius), -1)
    return (of_value * orders + of_slope).T


def _lagrange(at: FloatArray, radius: FloatArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Rings [point, tap], and weights that interpolate a function of the radius, and its slope."""
    step = radius[0]
    first = np.clip((at / step).astype(np.intp) - TAPS // 2, 0, len(radius) - TAPS)
    powers = np.vander((at - radius[first]) / step - TAPS // 2, TAPS, increasing=True)
    slope = powers[:, :-1] @ (_SERIES[1:] * np.arange(1, TAPS)[:, None] / step)
    return first[:, None] + np.arange(TAPS), powers @ _SERIES, slope
