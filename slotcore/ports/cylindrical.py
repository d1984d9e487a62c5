"""The centre and the rim of a radial line, which trade cylindrical TEM waves with the slots.

A wave's E_z is Z_m(kρ) exp(jmφ), and a Hankel wave of unit amplitude carries unit power. Beside
the slots' own field, the centre sends out waves H⁽²⁾_m and the rim sends back waves J_m.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft
from scipy.special import h1vp, h2vp, hankel1, hankel2, jv

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, IntArray, wavenumber
from slotcore.kernels.array import Samples

Feed = Literal["centre", "edge"]
Rim = Literal["absorbing", "reflecting"]
BATCH = 128  # slots at a time


@dataclass(frozen=True)
class Flow:
    """Powers that cross the ports, for unit incident power."""

    s11: complex
    reflected: float
    residual: float


@dataclass(frozen=True)
class Waves:
    """What the centre and the rim add to the slots' own field."""

    wavenumber: complex
    radius: float
    scale: float  # E_z of a wave of unit amplitude
    orders: IntArray
    from_centre: ComplexArray  # amplitudes of H⁽²⁾_m
    from_rim: ComplexArray  # amplitudes of J_m
    at_ports: float  # loss between the ports' waves, of power |a|², and the flux of their field


class Ports:
    """The feed, the termination and the rim, as they act on the inner faces of the slots.

    A centre feed is matched to the symmetric wave and lets all others pass. With an edge feed the
    rim takes every wave, and the centre takes those that reach within `clear_radius`.
    """

    def __init__(
        self,
        samples: Samples,
        guide: RadialGuide,
        frequency: float,
        radii: tuple[float, float],
        feed: Feed,
        rim: Rim,
    ) -> None:
        clear_radius, self._radius = radii
        self._samples, self._feed, self._reflects = samples, feed, rim == "reflecting"
        self._k = k = guide.wavenumber(frequency)
        self._scale = 1 / np.sqrt(4 * guide.height * wavenumber(frequency) * FREE_IMPEDANCE)
        top = highest_order(k.real * self._radius)
        self._orders = np.arange(-top, top + 1)
        self._symmetric = (self._orders == 0).astype(float)
        self._taken = self._symmetric
        if feed == "edge":
            reached = np.clip(k.real * clear_radius - np.abs(self._orders), 0, 1)
            self._taken = np.maximum(reached, self._symmetric)
        self._inner = self._taken > 0
        self._outward = self._hankel_overlaps(int(self._orders[self._inner][-1]))
        self._decay = np.exp(k.imag * self._radius)  # of a wave between the centre and the rim
        self._wall = np.zeros(len(self._orders), complex)
        if self._reflects:
            self._wall = -hankel2(self._orders, k * self._radius) / jv(
                self._orders, k * self._radius
            )
            self._standing = np.empty((samples.current[:, 0].size, len(self._orders)), complex)
            by_slot = self._standing.reshape(len(samples.axis), -1, len(self._orders))
            for part, waves in self._plane_waves():
                by_slot[part] = self._cylindrical(samples.current[part].swapaxes(1, 2) @ waves)

    def incident(self) -> ComplexArray:
        """What the feed drives in each function when there are no slots to scatter."""
        nothing = np.zeros(len(self._orders), complex)
        drive = self._drive(*self._waves(nothing, nothing, 1.0))
        if self._feed == "edge":
            drive += 2 * self._decay * self._symmetric_overlap()
        return drive

    def echo(self, voltages: ComplexArray) -> ComplexArray:
        """What the slots' own waves drive once the centre and the rim have answered them."""
        sent = self._sent(voltages) if self._reflects else np.zeros(len(self._orders), complex)
        return self._drive(*self._waves(sent, self._returned(voltages), 0.0))

    def flow(self, voltages: ComplexArray) -> Flow:
        """The waves that leave through the centre and the rim."""
        sent, returned = self._sent(voltages), self._returned(voltages)
        from_centre, from_rim = self._waves(sent, returned, 1.0)
        inward = (returned + from_rim) / 2
        outward = sent + from_centre + from_rim / 2
        at_centre = float(np.abs(inward) ** 2 @ (1 - (1 - self._taken) ** 2))
        phase = self._k * self._radius
        carried = _flux(hankel2(self._orders, phase), phase * h2vp(self._orders, phase))
        at_rim = 0.0 if self._reflects else float(np.abs(outward) ** 2 @ carried)
        if self._feed == "centre":
            return Flow(complex(inward @ self._symmetric), at_centre, at_rim)
        ratio = hankel2(0, phase) / hankel1(0, phase) / self._decay
        return Flow(complex(outward @ self._symmetric * ratio), at_rim, at_centre)

    def waves(self, voltages: ComplexArray) -> Waves:
        """The waves that enter from the centre and the rim.

        In a lossy guide a port's two waves do not carry their powers apart. The field's flux
        falls short of them by δ|a|²/π at the centre, from the small-argument form of a H⁽²⁾_0,
        and by their cross term at an edge feed.
        """
        sent = self._sent(voltages)
        from_centre, from_rim = self._waves(sent, self._returned(voltages), 1.0)
        at_ports = -2 * np.angle(self._k) / np.pi * abs(from_centre @ self._symmetric) ** 2
        if self._feed == "edge":
            phase = self._k * self._radius
            amplitudes = np.array(
                [self._decay, (sent + from_centre + from_rim / 2) @ self._symmetric]
            )
            value = amplitudes * [hankel1(0, phase), hankel2(0, phase)]
            slope = amplitudes * [h1vp(0, phase), h2vp(0, phase)] * phase
            at_ports += _flux(value, slope[::-1]).sum()
        return Waves(
            self._k, self._radius, self._scale, self._orders, from_centre, from_rim, float(at_ports)
        )

    def _waves(
        self, sent: ComplexArray, returned: ComplexArray, source: float
    ) -> tuple[ComplexArray, ComplexArray]:
        """Amplitudes of the centre's H⁽²⁾ waves and the rim's J waves."""
        fed = source * self._symmetric
        at_centre, at_edge = (fed, 0) if self._feed == "centre" else (0, 2 * self._decay * fed)
        direct = at_centre - self._taken * returned / 2
        from_rim = (self._wall * (sent + direct) + at_edge) / (1 + self._wall * self._taken / 2)
        return direct - self._taken * from_rim / 2, from_rim

    def _drive(self, from_centre: ComplexArray, from_rim: ComplexArray) -> ComplexArray:
        drive = self._outward @ from_centre[self._inner]
        if self._reflects:
            drive += self._standing @ from_rim
        return drive.reshape(len(self._samples.axis), -1)

    def _sent(self, voltages: ComplexArray) -> ComplexArray:
        """Amplitudes of the slots' H⁽²⁾ waves beyond the outermost."""
        if self._reflects:
            return _emitted(voltages.ravel() @ self._standing, self._orders)
        current = (self._samples.current @ voltages[..., None])[..., 0]
        spectrum = [np.tensordot(current[part], waves, 2) for part, waves in self._plane_waves()]
        return _emitted(self._cylindrical(np.sum(spectrum, axis=0)), self._orders)

    def _returned(self, voltages: ComplexArray) -> ComplexArray:
        """Amplitudes of the slots' J waves within the innermost, where the centre acts on them."""
        returned = np.zeros(len(self._orders), complex)
        overlaps = voltages.ravel() @ self._outward
        returned[self._inner] = _emitted(overlaps, self._orders[self._inner])
        return returned

    def _plane_waves(self) -> Iterator[tuple[slice, ComplexArray]]:
        """Batches of slots, with the drive [slot, point, direction] of waves from all around."""
        half = len(self._orders) // 2 + 8
        heading = np.exp(1j * np.pi * np.arange(half) / half).conj()
        for start in range(0, len(self._samples.axis), BATCH):
            part = slice(start, start + BATCH)
            samples = self._samples[part]
            wave = np.exp(1j * self._k * (samples.position[..., None] * heading).real)
            across = -1j * self._k * self._scale * (samples.axis[:, None, None] * heading).imag
            opposite = wave.conj() if self._k.imag == 0 else 1 / wave
            yield part, np.concatenate([across * wave, -across * opposite], axis=-1)

    def _cylindrical(self, plane: ComplexArray) -> ComplexArray:
        """Overlaps with J_m exp(jmφ) from those with plane waves, by Jacobi and Anger's series."""
        return fft.ifft(plane)[..., self._orders] * (-1j) ** (self._orders % 4)

    def _hankel_overlaps(self, top: int) -> ComplexArray:
        """Overlaps [function of each slot, order] with the outward waves up to an order."""
        position = self._samples.position
        phase, turn = self._k * np.abs(position), position / np.abs(position)
        radial = [hankel2(0, phase), hankel2(1, phase)]
        for order in range(1, top + 1):
            radial.append(2 * order / phase * radial[-1] - radial[-2])

        def wave(order: int) -> ComplexArray:
            return radial[abs(order)] * (turn**order if order >= 0 else (-turn) ** order)

        columns = [self._overlap(wave(m - 1), wave(m + 1)).ravel() for m in range(-top, top + 1)]
        return np.column_stack(columns)

    def _symmetric_overlap(self) -> ComplexArray:
        position = self._samples.position
        radial, turn = jv(1, self._k * np.abs(position)), position / np.abs(position)
        return self._overlap(-radial / turn, radial * turn)

    def _overlap(self, below: ComplexArray, above: ComplexArray) -> ComplexArray:
        """The integral of M × ∇ψ, from the waves one order below and above ψ."""
        axis = self._samples.axis[:, None]
        across = 0.5j * self._k * self._scale * (above / axis + below * axis)
        return (across[:, None, :] @ self._samples.current)[:, 0]


def highest_order(phase: float) -> int:
    """The order beyond which J_m is below about 1e-4 within this electrical radius."""
    return int(phase + 3 * np.cbrt(phase)) + 3


def _flux(value: ComplexArray, slope: ComplexArray) -> FloatArray:
    """The outward power of a wave u through a circle, from u and ρ ∂u/∂ρ there."""
    return -np.pi / 2 * (value.conj() * slope).imag


def _emitted(overlaps: ComplexArray, orders: IntArray | FloatArray) -> ComplexArray:
    """By reciprocity, a wave is sent as that of the opposite order is received."""
    return -((-1.0) ** orders) * overlaps[::-1]
