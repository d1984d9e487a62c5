"""The centre and the rim of a radial line, which trade cylindrical waves with the slots.

A wave's E_z goes as ψ = Z_m(kρ) exp(jmφ), and drives the currents -j scale ∫ M × ∇ψ. With
scale = 1 / sqrt(4ωμ wave_depth), a Hankel wave of unit amplitude carries unit power. Beside the
slots' own field, the centre sends out waves H⁽²⁾_m and the rim sends back waves J_m.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft
from scipy.special import h1vp, h2vp, hankel1, hankel2, j0, j1, jv, jvp, y0, y1

from slotcore.constants import BoolArray, ComplexArray, FloatArray, IntArray, Values, j_omega_mu
from slotcore.currents import Currents
from slotcore.numerics.phasors import phasors
from slotcore.ports.port import Network, Sources
from slotcore.regions.plates import Plates

Feed = Literal["centre", "edge"]
Rim = Literal["absorbing", "reflecting"]
BATCH = 2**15  # values of plane waves at a time, which stay in the processor's cache


class Launch(NamedTuple):
    """A real feed, as a two-port between its line and the symmetric wave.

    A centre feed sends H⁽²⁾ for the H⁽¹⁾ that reaches it, and an edge feed H⁽¹⁾ for H⁽²⁾.
    """

    s11: complex
    s21: complex
    echo: ComplexArray  # [order]: S22, and what it returns of each other order
    lossy: bool = False
    metal_share: float = 0.0  # of its loss


class Waves(NamedTuple):
    """Amplitudes, by order."""

    sent: ComplexArray  # the slots' H⁽²⁾ waves beyond the outermost
    returned: ComplexArray  # their J waves within the innermost
    from_centre: ComplexArray  # H⁽²⁾
    from_rim: ComplexArray  # J

    @property
    def inward(self) -> ComplexArray:
        """H⁽¹⁾ at the centre, as J = (H⁽¹⁾ + H⁽²⁾) / 2."""
        return (self.returned + self.from_rim) / 2

    @property
    def outward(self) -> ComplexArray:
        """H⁽²⁾ at the rim."""
        return self.sent + self.from_centre + self.from_rim / 2


class Cylindrical:
    """The feed, the termination and the rim at `radius`.

    An ideal centre feed is matched to the symmetric wave and lets all others pass. An ideal edge
    feed takes every wave, and the centre then takes those that reach within `clear_radius`. A real
    feed gives its `Launch` for some orders. The port holds all the orders that reach the rim, or
    those up to `top`.
    """

    driven = np.ones((1, 1), bool)

    def __init__(
        self,
        region: Plates,
        clear_radius: float,
        radius: float,
        feed: Feed,
        rim: Rim,
        top: int | None = None,
        launch: Callable[[IntArray], Launch] | None = None,
    ) -> None:
        self.region, self.radius, self._edge = region, radius, feed == "edge"
        self._k = k = complex(region.wavenumber)
        self.scale = 1 / np.sqrt(4 * region.wave_depth * abs(j_omega_mu(region.frequency)))
        self._top = top or highest_order(k.real * radius)  # which is also the index of order 0
        self.orders = np.arange(-self._top, self._top + 1)
        self._real, symmetric = launch is not None, self.orders == 0
        self._decay = np.exp(k.imag * radius)  # of a wave between the centre and the rim
        ideal = (self._decay, 0 * symmetric) if self._edge else (1, 1 - symmetric)
        self.launch = launch(self.orders) if launch else Launch(0, *ideal)
        echo, self._wall = self.launch.echo, np.zeros(len(self.orders), complex)
        if self._edge:
            self._taken = np.maximum(
                np.clip(k.real * clear_radius - abs(self.orders), 0, 1), symmetric
            )
            self._wall += 2 * echo / (1 - echo)
        else:
            self._taken = 1 - echo
        if rim == "reflecting":
            self._wall = -hankel2(self.orders, k * radius) / jv(self.orders, k * radius)
        self._reflects = bool(self._wall[~symmetric].any())
        # The orders that the centre and the rim send.
        self._at_centre = (self._taken != 0) | symmetric
        self._at_rim = self._reflects | (symmetric & self._edge)

    def network(self, copies: IntArray, sources: Sequence[Sources]) -> Network:
        [(currents, _, _)] = sources
        inner, outer = self._at_centre.sum(), self._at_rim.sum()
        precision = np.complex64 if self._reflects else complex  # that of the rim's many waves
        coupling = np.empty((*currents.charge.shape[::2], inner + outer), precision)
        coupling[..., :inner], regular = self.overlaps(currents, inner // 2)
        if self._reflects:
            for part in self._batches(*currents.position.shape):
                some = currents[part]
                spectrum = self._plane_waves(some.position, some.axes, some.current)
                coupling[part, :, inner:] = self._cylindrical(spectrum)
        elif self._edge:
            coupling[..., inner] = regular[..., inner // 2]
        unit = np.eye(inner + outer + 1, dtype=complex)
        found = self.answer(*self._emitted(unit[:, :-1]), unit[:, -1:])
        rows = found.from_centre[:, self._at_centre], found.from_rim[:, self._at_rim]
        matrix = np.column_stack([*rows, 2 * self.leaving(found, unit[:, -1])])
        return Network(coupling.reshape(1, -1, inner + outer), matrix.T[None])

    def overlaps(
        self, currents: Currents, top: int, voltages: ComplexArray | None = None
    ) -> ComplexArray:
        """[kind, slot, function, order] with the waves H⁽²⁾ and J, up to an order.

        Given `voltages` [slot, function, n], they are of those n currents, in their precision.
        Each follows from the waves an order below and above, as (∂x ± j∂y) ψ_m = ∓k ψ_m±1.
        """
        weights = currents.current
        if voltages is not None:
            parts = voltages.view(voltages.real.dtype)[:, None]
            weights = (weights.astype(parts.dtype) @ parts).view(voltages.dtype)
        precision, radius = np.result_type(weights, np.complex64), np.abs(currents.position)
        radial = self._radial(radius, top + 1).astype(precision)
        waves = np.empty((2 * top + 3, *radial.shape[1:]), precision)
        power = turn = (currents.position / radius).astype(precision)
        waves[top + 1] = radial[0]
        for order in range(1, top + 2):
            np.multiply(radial[order], power, out=waves[top + 1 + order])
            np.multiply(radial[order], (-1) ** order * power.conj(), out=waves[top + 1 - order])
            power = power * turn
        fields = np.ascontiguousarray(waves.transpose(2, 3, 1, 0)).reshape(*radius.shape, -1)
        total = np.zeros((), precision)
        for along, axis in zip(weights.swapaxes(0, 1), currents.axes.T, strict=True):
            sums = (along.mT @ fields).reshape(len(axis), -1, 2, len(waves))
            up, down = (np.array([axis.conj(), axis]) * self._k * self.scale / 2).astype(precision)[
                ..., None, None, None
            ]
            total = total + sums[..., 2:] * up + sums[..., :-2] * down
        return total.transpose(2, 0, 1, 3)

    def waves(self, network: Network, currents: Currents, voltages: ComplexArray) -> Waves:
        """All the waves under a unit feed, for the inner faces' voltages [slot, function]."""
        sent, returned = self._emitted(network.sent(voltages.reshape(1, -1))[0])
        sent = sent if self._reflects else self._sent(currents, voltages)
        return self.answer(sent, returned, np.ones(1, complex))

    def leaving(self, waves: Waves, source: ComplexArray | float = 1.0) -> ComplexArray:
        """The wave that returns into the feed."""
        arriving = (waves.outward if self._edge else waves.inward)[..., self._top]
        return self.launch.s11 * source + self.launch.s21 * arriving

    def reflection(self, leaving: complex | ComplexArray) -> complex:
        """S11 from the wave that leaves. An ideal edge feed's is that of the fields at the rim."""
        phase = self._k * self.radius
        ratio = hankel2(0, phase) / hankel1(0, phase) / self._decay**2
        return complex(leaving * ratio if self._edge and not self._real else leaving)

    @property
    def phase(self) -> complex:
        """What refers the fields to the H of the wave that is launched, as E is in quadrature."""
        return 1j * abs(self.launch.s21) / self.launch.s21

    def powers(self, waves: Waves) -> tuple[float, float]:
        """What leaves on the feed's side, and on the termination's."""
        phase, returned = self._k * self.radius, abs(complex(self.leaving(waves))) ** 2
        carried = _flux(hankel2(self.orders, phase), phase * h2vp(self.orders, phase))
        at_rim = float(np.abs(waves.outward) ** 2 @ (carried * self._absorbed))
        if not self._edge:
            return returned, at_rim
        at_centre = float(np.abs(waves.inward) ** 2 @ (1 - np.abs(1 - self._taken) ** 2))
        return at_rim + returned * self._real, at_centre

    def loss_in_feed(self, waves: Waves) -> tuple[float, float]:
        """What a real feed takes in and does not give out: in its dielectric, and in its metal."""
        if not (self._real and self.launch.lossy):
            return 0.0, 0.0
        lost = 1 - abs(complex(self.leaving(waves))) ** 2
        if self._edge:
            phase, orders, own = self._k * self.radius, self.orders, waves.sent + waves.from_centre
            value = own * hankel2(orders, phase) + waves.from_rim * jv(orders, phase)
            slope = own * h2vp(orders, phase) + waves.from_rim * jvp(orders, phase)
            lost += float(_flux(value, phase * slope) @ ~self._absorbed)
        else:
            inward, sent = waves.inward[self._top], waves.from_centre[self._top]
            lost += float(abs(inward) ** 2 - abs(inward + sent) ** 2)
        return float(lost * (1 - self.launch.metal_share)), float(lost * self.launch.metal_share)

    def loss_at_ports(self, waves: Waves) -> float:
        """In a lossy guide a port's two waves do not carry their powers apart.

        The field's flux falls short of them by δ|a|²/π at the centre, from the small-argument form
        of a H⁽²⁾_0, and by their cross term at an ideal edge feed.
        """
        loss = -2 * np.angle(self._k) / np.pi * abs(waves.from_centre[self._top]) ** 2
        if self._edge and not self._real:
            phase, amplitudes = self._k * self.radius, np.r_[self._decay, waves.outward[self._top]]
            value = amplitudes * [hankel1(0, phase), hankel2(0, phase)]
            slope = amplitudes * [h1vp(0, phase), h2vp(0, phase)] * phase
            loss += _flux(value, slope[::-1]).sum()
        return float(loss)

    @property
    def _absorbed(self) -> BoolArray:
        """The orders that the rim takes whole."""
        fed = (self.orders == 0) & self._edge & self._real
        return ~(fed | self._reflects)

    def _emitted(self, overlaps: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """`sent` and `returned`, from Cᵀ V: a wave is sent as the opposite order is received."""
        by_order = np.zeros((*overlaps.shape[:-1], 2, len(self.orders)), complex)
        by_order[..., np.array([self._at_centre, self._at_rim])] = overlaps
        returned, sent = np.moveaxis((-1.0) ** self.orders * by_order[..., ::-1], -2, 0)
        return sent, returned

    def answer(
        self, sent: ComplexArray, returned: ComplexArray, source: ComplexArray | float
    ) -> Waves:
        """The centre cancels the share `taken` of what passes it; the rim sends J = `wall` H⁽²⁾."""
        fed = source * self.launch.s21 * (self.orders == 0)
        at_centre, at_edge = (0, (2 + self._wall) * fed) if self._edge else (fed, 0)
        direct = at_centre - self._taken * returned / 2
        from_rim = (self._wall * (sent + direct) + at_edge) / (1 + self._wall * self._taken / 2)
        return Waves(sent, returned, direct - self._taken * from_rim / 2, from_rim)

    def _plane_waves(
        self, position: ComplexArray, axes: ComplexArray, weights: Values
    ) -> ComplexArray:
        """Overlaps [slot, function, heading] with plane waves, for the parts of a `Currents`."""
        half = len(self.orders) // 2 + 8
        heading = np.exp(-1j * np.pi * np.arange(half) / half)
        towards = np.array([heading.real, -heading.imag], np.float32)
        path = np.stack([position.real, position.imag], axis=-1, dtype=np.float32) @ towards
        wave, weights = phasors(self._k.real, path[:, None]), weights.mT.astype(np.complex64)
        opposite = wave.conj()
        if self._k.imag:
            decay = np.exp(path[:, None] * np.float32(self._k.imag))
            opposite *= decay
            wave *= np.reciprocal(decay, out=decay)
        across = (-self._k * self.scale * (axes[..., None, None] * heading).imag).astype("c8")
        ways = weights @ wave, -(weights @ opposite)
        return np.dstack([np.sum(across * way, axis=1) for way in ways])

    def _sent(self, currents: Currents, voltages: ComplexArray) -> ComplexArray:
        """The waves beyond the outermost slot, with all the points taken as those of one slot."""
        position = currents.position.reshape(1, -1)
        moments, axes = currents.moments(voltages).reshape(1, 2, -1, 1), np.array([[1, 1j]])
        plane = [
            self._plane_waves(position[:, part], axes, moments[:, :, part])
            for part in self._batches(position.size, 1)
        ]
        return (-1.0) ** self.orders * self._cylindrical(np.sum(plane, axis=0))[0, 0, ::-1]

    def _batches(self, count: int, points: int) -> Iterator[slice]:
        size = BATCH // (points * self._top) + 1
        return (slice(start, start + size) for start in range(0, count, size))

    def _cylindrical(self, plane: ComplexArray) -> ComplexArray:
        """Overlaps with J_m exp(jmφ) from those with plane waves, by Jacobi and Anger's series."""
        return fft.ifft(plane)[..., self.orders] * (-1j) ** (self.orders % 4)

    def _radial(self, radius: FloatArray, top: int) -> ComplexArray:
        """H⁽²⁾ and J [order, kind, ...] of kρ. Their recurrence suits orders up to about 2kρ."""
        phase = self._k.real * radius
        regular, other = np.array([[j0(phase), j1(phase)], [y0(phase), y1(phase)]])
        first = np.stack([regular - 1j * other, regular], axis=1)
        first = _stretched(first, phase, self._k / self._k.real) if self._k.imag else first
        values, rate = np.empty((top + 1, *first.shape[1:]), complex), 2 / (self._k * radius)
        values[:2] = first
        for order in range(1, top):
            values[order + 1] = order * rate * values[order] - values[order - 1]
        return values


def _stretched(first: ComplexArray, x: FloatArray, factor: complex) -> ComplexArray:
    """Z_0 and Z_1 of λx from those of x, which are far quicker. By the multiplication theorem,

    Z_m(λx) = λ^m Σ t^n Z_m+n(x) / n!,   with t = (1 - λ²) x / 2.
    """
    ratio, rate, total = (1 - factor**2) * x / 2, 2 / x, first.copy()
    (low, high), term, n = first, ratio, 1
    bound = largest = max(float(np.abs(ratio).max()), abs(1 - factor**2))
    while bound > 1e-7:
        low, high = high, n * rate * high - low
        total[0] += term * low
        total[1] += term * high
        n += 1
        term, bound = term * ratio / n, bound * max(largest / n, abs(1 - factor**2))
    total[1] *= factor
    return total


def highest_order(phase: float) -> int:
    """The order beyond which J_m is below about 1e-4 within this electrical radius.

    Past m = x, J_m(x) falls as Airy's function of (m - x) / cbrt(x / 2).
    """
    return int(phase + 3 * np.cbrt(phase)) + 3


def _flux(value: ComplexArray, slope: ComplexArray) -> FloatArray:
    """The outward power of a wave u through a circle, from u and ρ ∂u/∂ρ there."""
    return -np.pi / 2 * (value.conj() * slope).imag
