"""The power that slots send through a cover into space, and along it in surface waves.

Both are parts of P = Re ∬ (Y_TM |M_across|² + Y_TE |M_along|²) d²κ / 4π², over the transform M of
the magnetic currents. A surface wave is a pole of Y. Powers are relative, as in `spectrum`.
"""

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, Values, wavenumber
from slotcore.currents import Currents
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_weights, gauss
from slotcore.radiation.cover import TE, TM, Cover
from slotcore.radiation.spectrum import Dipoles

PANELS, PANEL_NODES = 8, 16  # of the rule in θ, for each radian of the cover
FEW = 50_000  # dipoles times directions, up to which plain sums are quicker than a non-uniform FFT


def space_power(dipoles: Dipoles, cover: Cover) -> float:
    """Summed round each ring of directions, |M|² is smooth in sin²θ, and is interpolated."""
    count = int(np.pi * _span(dipoles)) + 8
    rings = _rings(dipoles, np.sqrt(chebyshev_nodes(count, 0, 1)), 1e-5)
    theta, weights = _elevations(cover, count)
    rings = rings @ chebyshev_weights(np.sin(theta) ** 2, count, 0, 1).T
    return float(np.sum(rings * weights * np.sin(theta)))


def surface_power(dipoles: Dipoles, cover: Cover) -> float:
    if not (waves := cover.surface_waves):
        return 0.0
    rings = _rings(dipoles, np.array([wave.slowness for wave in waves]), 1e-3)
    return float(sum(np.pi / 2 * w.strength * rings[w.kind, n] for n, w in enumerate(waves)))


def row_conductances(currents: Currents, period: float, cover: Cover) -> Values:
    """G [space or surface, slot × function, the same] of a row that repeats along y."""
    k0 = wavenumber(cover.frequency)
    theta, weights = _elevations(cover, 0)
    kinds, sines = np.repeat([TM, TE], 2 * len(theta)), np.tile(np.sin(theta), 4)
    headings = sines * np.tile(np.repeat([1, -1], len(theta)), 2) + 0j
    space = _conductance(currents, k0 * headings, kinds, np.tile(weights, 2).ravel())
    surface = np.zeros_like(space)
    for kind, index, strength in cover.surface_waves:
        top = int(index * k0 * period / (2 * np.pi))
        across = np.tile(np.arange(-top, top + 1), 2) * 2 * np.pi / (k0 * period)
        along = np.sqrt(index**2 - across**2) * np.repeat([1, -1], 2 * top + 1)
        shares = np.pi * strength / (2 * np.abs(along))
        surface += _conductance(currents, k0 * (along + 1j * across), np.array(kind), shares)
    return np.array([space, surface]) * k0 / (2 * np.pi * period * FREE_IMPEDANCE)


def _conductance(
    currents: Currents, headings: ComplexArray, kinds: FloatArray, weights: FloatArray
) -> ComplexArray:
    """Σ weight M* M, over plane waves with wavenumbers kx + jky."""
    phases = np.exp(1j * (currents.position[:, None, :, None] * headings.conj()).real)
    axis = headings / np.abs(headings) * np.where(kinds == TM, 1j, 1)
    sums = currents.overlaps(lambda u: (u * axis.conj()).real * phases).reshape(-1, len(weights))
    return (sums.conj() * weights) @ sums.T


def _elevations(cover: Cover, least: int) -> tuple[FloatArray, FloatArray]:
    """Angles θ, and the weights [TM or TE, angle] of |M|² dθ. They crowd towards the horizon."""
    panels, (nodes, steps) = int(PANELS * (1 + cover.radians)) + least // 4, gauss(PANEL_NODES)
    x = (np.arange(panels)[:, None] + nodes).ravel() / panels
    theta, step = np.pi / 2 * (1 - x**3), 1.5 * np.pi * x**2 * np.tile(steps, panels) / panels
    cosine = np.cos(theta)
    return theta, np.abs(cover.transmission(cosine)) ** 2 * [step, step * cosine**2]


def _span(dipoles: Dipoles) -> float:
    """No two dipoles lie further apart than this many wavelengths."""
    x, y = (a - (a.min() + a.max()) / 2 for a in (dipoles.x, dipoles.y))
    return 2 * float(np.hypot(x, y).max())


def _rings(dipoles: Dipoles, sines: FloatArray, error: float) -> FloatArray:
    """∮ |M|² dφ [across or along, ring], by a rule that is exact for its harmonics."""
    phase = 2 * np.pi * _span(dipoles) * sines
    counts = (phase + 3 * np.cbrt(phase)).astype(int) + 6
    heading = np.exp(2j * np.pi * np.concatenate([np.arange(n) / n for n in counts]))
    towards = heading * sines.repeat(counts)
    if len(towards) * len(dipoles.x) < FEW:
        x, y = dipoles.field(towards.real, towards.imag)
    else:
        x, y = dipoles.fast_field(towards.real, towards.imag, error)
    parts = np.abs([y * heading.real - x * heading.imag, x * heading.real + y * heading.imag]) ** 2
    return np.add.reduceat(parts, np.cumsum(counts) - counts, axis=1) * 2 * np.pi / counts
