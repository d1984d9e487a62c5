"""The power that a radial line's dielectric dissipates, from the field within it.

The TEM field is E_z = Σ u_m(ρ) exp(jmφ), scaled as in `cylindrical`. Its orders that travel lose

    P = -(π/2) Im(k²) Σ_m ∫ |u_m|² ρ dρ,

which is ∫ σ|E|² dV from the centre to the rim. All other orders and modes stay by the slots, so
whatever power the slots' conductance gives to those is dissipated there.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import trapezoid
from scipy.sparse import csr_array
from scipy.special import hankel2, jv

from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.currents import Currents
from slotcore.numerics.quadrature import lagrange
from slotcore.ports.cylindrical import Cylindrical, Waves

STEP = 0.1  # radians of the TEM wave between rings
TAPS = 6  # rings that share each source
LARGEST = 1e100  # of a Hankel function; an order so far below its cut-off does not travel


def dissipated(
    port: Cylindrical, waves: Waves, currents: Currents, voltages: ComplexArray, given: float
) -> float:
    """The loss for inner `voltages`, which alone give an endless guide the power Re(V* Y V)."""
    k, orders = complex(port.region.wavenumber), port.orders
    radius = np.linspace(0, port.radius, TAPS + int(k.real * port.radius / STEP) + 1)[1:]
    regular, outgoing = (_radial(function, orders, k * radius) for function in (jv, hankel2))
    travels = np.abs(outgoing) < LARGEST
    regular, outgoing = np.where(travels, regular, 0), np.where(travels, outgoing, 0)

    sources = 1j * port.scale * _ring_sources(currents, voltages, orders, radius)
    within = np.cumsum(sources * regular, axis=1)
    beyond = np.zeros_like(within)
    beyond[:, :-1] = np.cumsum((sources * outgoing)[:, :0:-1], axis=1)[:, ::-1]
    own = outgoing * within + regular * beyond  # Graf's theorem: J_m(kρ<) H_m(kρ>)
    near = given - np.vdot(sources, own).real

    field = own + waves.from_centre[:, None] * outgoing + waves.from_rim[:, None] * regular
    # The absorber takes an order where it turns back, at kρ = |m|.
    absorbed = (waves.from_centre != 0)[:, None] & (k.real * radius < np.abs(orders)[:, None])
    density = radius * np.sum(np.abs(np.where(absorbed, 0, field)) ** 2, axis=0)
    travelling = -np.pi / 2 * (k**2).imag * trapezoid(np.r_[0, density], dx=radius[0])
    return float(travelling + near + port.loss_at_ports(waves))


def _radial(
    function: Callable[..., ComplexArray], orders: IntArray, phase: ComplexArray
) -> ComplexArray:
    """A cylinder function [order, ring], by Z_-m = (-1)^m Z_m."""
    values = function(np.arange(orders.max() + 1)[:, None], phase)[np.abs(orders)]
    return np.where((np.minimum(orders, 0) % 2 == 1)[:, None], -values, values)


def _ring_sources(
    currents: Currents, voltages: ComplexArray, orders: IntArray, radius: FloatArray
) -> ComplexArray:
    """Line sources [order, ring] that act on each wave ψ as the slots do, by ∫ M × ∇ψ."""
    (x, y), distance = currents.moments(voltages).reshape(2, -1), np.abs(currents.position).ravel()
    turn = currents.position.ravel() / distance
    value, slope = _lagrange(distance, radius)
    around, across = 1j * (x * turn.real + y * turn.imag) / distance, y * turn.real - x * turn.imag
    sources, wave = [], turn ** -orders[0]
    for order in orders:
        sources.append(order * (value @ (around * wave)) + slope @ (across * wave))
        wave = wave * turn.conj()
    return np.array(sources)


def _lagrange(at: FloatArray, radius: FloatArray) -> tuple[csr_array, csr_array]:
    """Weights [ring, point] that interpolate a function of the radius, and its slope."""
    step, span, taps = radius[0], (TAPS - 1) * radius[0], np.arange(TAPS)
    first = np.clip((at / step).astype(np.intp) - TAPS // 2, 0, len(radius) - TAPS)
    value, slope = lagrange(np.linspace(-1, 1, TAPS), 2 * (at - radius[first]) / span - 1)
    places = (first[:, None] + taps).ravel(), np.arange(len(at)).repeat(TAPS)
    weights = csr_array((value.ravel(), places), (len(radius), len(at)))
    return weights, csr_array((slope.ravel() * 2 / span, places), weights.shape)
