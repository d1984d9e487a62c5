"""Admittances through the half space between a thousand parallel slots, on a few functions each."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray
from slotcore.kernels.parallel import exterior_pairs
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm

NEAR = 3.0  # slot lengths between centres, within which a pair is integrated in full
ROWS = 8  # slots whose far terms are worked on at once


@cache
def silent_functions(form: SlotForm, count: int) -> FloatArray:
    """Combinations [function, new function] of which only the first `count` have low moments.

    The first are unchanged. The others feel no field that is a polynomial of lower degree than
    `count` along the slot, so other slots hardly see them.
    """
    s, value, _ = form.samples(2 * form.size)
    moments = np.vander(s, count).T @ value
    change = np.eye(form.size)
    change[:count, count:] = -np.linalg.solve(moments[:, :count], moments[:, count:])
    return change


def fill_mutual(matrix: ComplexArray, form: SlotForm, slots: Slots, wavenumber: float) -> None:
    """Write the admittances between unlike slots into [slot, function, slot, function]."""
    form = replace(form, size=matrix.shape[1])
    _fill_far(matrix, form, slots, wavenumber)
    tree = KDTree(np.column_stack([slots.x, slots.y]))
    i, j = tree.query_pairs(NEAR * slots.length.max(), output_type="ndarray").T
    finer, every = replace(form, size=form.size + 2), np.arange(len(slots))  # for its extra nodes
    blocks = exterior_pairs(finer, slots[i], slots[j], wavenumber)[:, : form.size, : form.size]
    matrix[i, :, j], matrix[j, :, i], matrix[every, :, every] = blocks, blocks.mT, 0


def _fill_far(matrix: ComplexArray, form: SlotForm, slots: Slots, k: float) -> None:
    """From the field of point dipoles at each slot's quadrature nodes."""
    s, value, _ = form.samples(form.size + 1)
    x = (k * (slots.x + slots.length * s[:, None] / 2)).astype(np.float32)  # [node, slot]
    y, half = (k * slots.y).astype(np.float32), slots.length / 2
    scale = 1j * k**2 / (2 * np.pi * FREE_IMPEDANCE)
    for start in range(0, len(slots), ROWS):
        rows, columns = slice(start, start + ROWS), slice(start, None)
        along = x[:, None, rows, None] - x[None, :, None, columns]
        parts = _dipole_field(along**2, (y[rows, None] - y[columns]) ** 2, k * form.spread)
        real, imaginary = (
            np.tensordot(np.kron(value, value).T, p.reshape(len(s) ** 2, -1), 1) for p in parts
        )
        blocks = (real + 1j * imaginary).reshape(form.size, form.size, *along.shape[2:])
        blocks *= scale * np.outer(half[rows], half[columns])
        matrix[rows, :, columns] = blocks.transpose(2, 0, 3, 1)
        matrix[columns, :, rows] = blocks.transpose(3, 1, 2, 0)


def _dipole_field(along: FloatArray, across: FloatArray, spread: float) -> tuple[FloatArray, ...]:
    """Real and imaginary part of (1 + ∂²/∂x²) exp(-jr)/r, from x² and y², over both widths."""
    square = np.maximum(along + across, 1e-6)
    r, inverse = np.sqrt(square), 1 / square
    sine = across * inverse  # squared
    near = 2 - 3 * sine
    narrowing = (1 - float(spread) ** 2 * sine) / r
    real, imaginary = (sine + near * inverse) * narrowing, near / r * narrowing
    cos, sin = np.cos(r), np.sin(r)
    return real * cos + imaginary * sin, imaginary * cos - real * sin
