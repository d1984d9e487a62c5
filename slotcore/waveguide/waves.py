"""How longitudinal slots meet the TE10 wave.

Waves are of the transverse electric field and carry |amplitude|² watts; voltages are rms.
Direction 0 is towards +x. A slot's voltage is the integral of E_y across it.
"""

import numpy as np

from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, wavenumber
from slotcore.numerics.quadrature import gauss
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm
from slotcore.waveguide.interior import Interior


def wall_field(guide: RectangularGuide, frequency: float) -> float:
    """The greatest magnetic field along the guide, at its narrow walls, for a unit wave."""
    product = wavenumber(frequency) * FREE_IMPEDANCE * guide.phase_constant(frequency)
    return np.pi / guide.width * float(np.sqrt(2 / (product * guide.width * guide.height)))


def coupling(
    guide: RectangularGuide, form: SlotForm, slots: Slots, frequency: float
) -> ComplexArray:
    """Currents [slot, function, direction] that unit waves at each slot's centre drive.

    By reciprocity, voltages V send out half of V times the opposite direction's currents.
    """
    s, value, _ = form.samples(form.size + 9)
    half, beta = slots.length[:, None] / 2, guide.phase_constant(frequency)
    mean = form.profile.transform(np.array(np.pi * form.mean_width / (2 * guide.width)))
    field = 1j * wall_field(guide, frequency) * mean * np.sin(np.pi * slots.y / guide.width)
    forward = field[:, None] * half * (np.exp(-1j * beta * half * s) @ value)
    return np.stack([forward, forward * form.parity], axis=-1)


def polarizabilities(guide: RectangularGuide, form: SlotForm) -> tuple[float, float]:
    """Magnetic and electric polarisability of an endless slit, per length and per width².

    The magnetic field across a slot and the normal electric field leak into it without
    resonating. Both figures are π/16 in a thin wall and 1/2π in a thick one, if the guide is
    empty; the hole's first mode joins these exact limits.
    """
    deep, depth = np.pi**2 / 8 - 0.5, np.tanh(np.pi * form.thickness / form.width)
    hole = deep * (0.5 + deep * depth) / (deep + depth / 2)
    return np.pi / 16 / (0.5 + hole), np.pi / 16 / (0.5 + hole / guide.permittivity)


def background(
    guide: RectangularGuide, form: SlotForm, slots: Slots, frequency: float
) -> ComplexArray:
    """Waves [slot, out, in] that each slot's two line dipoles scatter.

    They add a little series inductance and take away a little shunt capacitance, at any offset.
    """
    magnetic, electric = polarizabilities(guide, form)
    beta, k = guide.phase_constant(frequency), guide.wavenumber(frequency)
    series, shunt = beta * magnetic, -(k**2) / beta * electric
    (s, weight), length = gauss(24), slots.length[:, None]
    line = form.widths(1 - s, length) ** 2 * length * weight
    line *= np.cos(np.pi * slots.y[:, None] / guide.width) ** 2 / (guide.width * guide.height)
    onward = -1j * (series + shunt) * line.sum(axis=1)
    back = 1j * (series - shunt) * (line * np.cos(beta * length * s)).sum(axis=1)
    return np.array([[onward, back], [back, onward]]).transpose(2, 0, 1)


def dipole_coupling(interior: Interior, slots: Slots) -> ComplexArray:
    """What the line dipoles add to `coupling` through the reactive field of the side walls.

    It raises the conductance by about 1 % in a standard guide, and by more in a flat one.
    """
    guide, form, frequency = interior.guide, interior.form, interior.frequency
    magnetic, electric = polarizabilities(guide, form)
    beta, k = guide.phase_constant(frequency), guide.wavenumber(frequency)
    count = interior.nodes + 4
    (s, value, slope), (t, weight) = form.samples(count), gauss(count)
    t, half = 2 * t - 1, slots.length[:, None] / 2
    line = form.widths(1 - np.abs(t), 2 * half) ** 2 * 2 * half * weight
    gradient = interior.gradient(half[..., None] * (s[:, None] - t), slots.y)
    heard = np.einsum("sab,sb->sa", gradient, line * np.exp(-1j * beta * half * t))
    total = k**2 * electric * half * (heard @ value) + 1j * beta * magnetic * (heard @ slope)
    field = wall_field(guide, frequency) * np.cos(np.pi * slots.y / guide.width)
    forward = -1j * guide.width / np.pi * field[:, None] * total
    return np.stack([forward, forward * form.parity], axis=-1)


def transfer(x: FloatArray, beta: float, short: float | None) -> ComplexArray:
    """Waves arriving at slots per wave that leaves one, both as (slot, direction).

    A slot's own waves count half, as the mean of its two sides.
    """
    apart = x[:, None] - x
    matrix = np.zeros((len(x), 2, len(x), 2), complex)
    matrix[:, 0, :, 0] = np.heaviside(apart, 0.5) * np.exp(-1j * beta * apart)
    matrix[:, 1, :, 1] = matrix[:, 0, :, 0].T
    if short is not None:
        matrix[:, 1, :, 0] = -np.exp(-1j * beta * (2 * short - x[:, None] - x))
    return matrix.reshape(2 * len(x), -1)


def incident(x: FloatArray, beta: float, short: float | None) -> tuple[ComplexArray, ComplexArray]:
    """With no slots: waves [(slot, direction), port] and S [port, port], all referred to x = 0."""
    waves = np.exp(-1j * beta * x[:, None, None] * [[1], [-1]]) * np.eye(2)
    waves = waves.reshape(-1, 2)
    if short is None:
        return waves, np.array([[0, 1], [1, 0]], complex)
    echo = -np.exp(-2j * beta * short)
    return waves @ np.array([[1], [echo]]), np.array([[echo]])
