"""Galerkin admittances of narrow slots in mixed-potential form.

Y = (∬ div M div M' G - k² ∬ M·M' G) / (jωμ), for magnetic currents M along the slots.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray, IntArray
from slotcore.kernels.green import Kernel
from slotcore.numerics.quadrature import gauss, graded_gauss
from slotcore.shapes.basis import Basis
from slotcore.shapes.slots import Slots


@dataclass(frozen=True)
class Sources:
    """Quadrature points on some slots, with the weight of each basis function at each."""

    x: FloatArray
    y: FloatArray
    slot: IntArray  # [point]
    current: FloatArray  # [point, function]
    charge: FloatArray  # [point, function]
    angle: FloatArray  # [function]


def sample_slots(slots: Slots, bases: Sequence[Basis], along: int, across: int) -> Sources:
    """Place about `along` by `across` quadrature points on each slot."""
    points, currents, charges = [], [], []
    for i, basis in enumerate(bases):
        angle, weight = basis.rule(along)
        value, slope = basis.shapes(angle)
        offset, share = basis.profile.rule(across)
        local = np.cos(angle)[:, None] * slots.length[i] + 1j * offset * slots.width[i]
        points.append(
            slots.x[i] + 1j * slots.y[i] + np.exp(1j * slots.angle[i]) * local.ravel() / 2
        )
        weight = np.outer(weight, share).reshape(-1, 1)
        currents.append(np.repeat(value, across, axis=0) * weight * slots.length[i] / 2)
        charges.append(np.repeat(slope, across, axis=0) * weight)
    position = np.concatenate(points)
    return Sources(
        x=position.real,
        y=position.imag,
        slot=np.repeat(np.arange(len(points)), [len(p) for p in points]),
        current=block_diag(*currents),
        charge=block_diag(*charges),
        angle=np.repeat(slots.angle, [basis.size for basis in bases]),
    )


def mutual_admittance(
    sources: Sources, green: ComplexArray, wavenumber: complex, free_wavenumber: float
) -> ComplexArray:
    """Admittances from a kernel's values [point, point], which must be smooth over each slot."""
    parallel = np.cos(sources.angle[:, None] - sources.angle)
    vector = parallel * (sources.current.T @ green @ sources.current)
    scalar = sources.charge.T @ green @ sources.charge
    return (scalar - wavenumber**2 * vector) / (1j * free_wavenumber * FREE_IMPEDANCE)


def self_admittance(
    basis: Basis,
    length: float,
    width: float,
    kernel: Kernel,
    wavenumber: complex,
    free_wavenumber: float,
) -> ComplexArray:
    """Admittances between the functions of one slot.

    The fourfold singular integral becomes a double one over the separations along and across the
    slot, weighted by correlations that do not depend on the kernel.
    """
    along, currents, charges = _length_correlations(basis)
    across, weights = basis.profile.separations()
    green = kernel(np.hypot(along[:, None] * length / 2, across * width)) @ weights
    total = charges @ green - (wavenumber * length / 2) ** 2 * (currents @ green)
    return total / (1j * free_wavenumber * FREE_IMPEDANCE)


@lru_cache(maxsize=64)
def _length_correlations(basis: Basis) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Separations u in s, with the weighted correlations [i, j, u] of values and of slopes."""
    (near, near_weights), (far, far_weights) = graded_gauss(32), gauss(12)
    u = np.concatenate([near, 1 + far])[:, None]
    u_weights = np.concatenate([near_weights, far_weights])[:, None]

    # Half of the overlap, at distance u sinh²(v) from the end, which absorbs both edge
    # singularities; split where a function may have a kink.
    kink = np.arcsinh(np.sqrt(np.maximum(1 - u, 1e-12) / u))
    middle = np.arcsinh(np.sqrt((1 - u / 2) / u))
    nodes, weights = gauss(24)
    v = np.hstack([kink * nodes, kink + (middle - kink) * nodes])
    weight = np.hstack([kink * weights, (middle - kink) * weights]) * u * np.sinh(2 * v) * u_weights
    from_end = u * np.sinh(v) ** 2
    first = basis.shapes(2 * np.arcsin(np.sqrt(from_end / 2)))
    second = basis.shapes(2 * np.arcsin(np.sqrt((from_end + u) / 2)))

    parity = (-1.0) ** np.arange(basis.size)
    mirror = (1 + np.outer(parity, parity))[..., None]
    halves = [
        np.einsum("uv,uvi,uvj->iju", weight, a, b) for a, b in zip(first, second, strict=True)
    ]
    currents, charges = (mirror * (half + half.swapaxes(0, 1)) for half in halves)
    return u[:, 0], currents, charges
