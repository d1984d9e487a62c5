"""What a turn's curvature adds to the admittance of a pair in a straight row.

On a turn, the inner slots lie closer together than the outer ones, and each is turned from its
neighbours. The two slots of a pair then reflect unequally. That is only a per cent or two, but
every turn's echo returns in phase, in the second azimuthal harmonic, and raises the sidelobes by
one to three decibels. The term goes as 1/n on a turn of n pairs, so two rings give it.
"""

import numpy as np
from scipy.linalg import block_diag
from scipy.special import erfc

from slotcore.antennas.radial_guide import Cell
from slotcore.constants import ComplexArray, FloatArray
from slotcore.currents import Rule
from slotcore.design.rlsa.coupling import CouplingCurve
from slotcore.design.rlsa.spiral import SIDES, Spiral, pair_radii, pair_twist
from slotcore.moments.pairs import Face, pair_admittances
from slotcore.ports.cylindrical import Cylindrical
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.slots import Slots

PAIRS = 24  # on the smaller ring, as on the second turn of a usual spiral
RULE = Rule(8, 2)  # one for all pairs of slots, as the rings' difference is taken
LATER = np.array([[0.5, 0], [1, 0.5]])  # [slot, slot]: whether the wave meets the first one later


def curvature_terms(
    curve: CouplingCurve, cell: Cell, lengths: FloatArray, inward: bool
) -> ComplexArray:
    """The term [length, i, j] on a turn of `PAIRS`.

    Lengths whose slots would touch on a ring take the term of the longest that do not.
    """
    terms: list[ComplexArray] = []
    size = cell.guide.shape(Slots.of(0, 0, 1, 1, 0), cell.slot_model, "square", 1).size
    for length in lengths:
        rings = [_ring(curve, cell, length, count, inward) for count in (PAIRS, 2 * PAIRS)]
        if len(touching_pairs(rings[0])):
            terms.append(terms[-1] if terms else np.zeros((2, 2 * size, 2 * size), complex))
        else:
            small, large = (_own_turn(cell, ring, curve.frequency, inward) for ring in rings)
            terms.append(2 * (small - large))
    if not cell.guide.wall_thickness:
        return np.sum(terms, axis=1)
    return np.array([block_diag(*faces) for faces in terms])


def _ring(curve: CouplingCurve, cell: Cell, length: float, count: int, inward: bool) -> Slots:
    """Pairs that stand to a circle as those of a spiral do to its own track."""
    radius, lengths = np.array([count * cell.period / (2 * np.pi)]), np.array([length])
    track = Spiral(np.zeros(1), radius, lengths, curve.pair_spacing(lengths), inward)
    radii, azimuth = pair_radii(track), 2 * np.pi * (np.arange(count)[:, None] + SIDES / 4) / count
    slope = curve.spacing_at(lengths) / (2 * np.pi * radii) * (-1 if inward else 1)
    angle = azimuth + pair_twist(curve, track) + slope - SIDES * np.pi / 4 + np.pi * inward
    centre = (radii * np.exp(1j * azimuth)).ravel()
    return Slots.of(centre.real, centre.imag, length, curve.slot_width, angle.ravel())


def _own_turn(cell: Cell, ring: Slots, frequency: float, inward: bool) -> ComplexArray:
    """Y [region, i, j] of the first pair under voltages exp(-jφ), which a spiral has.

    Inside, the ring's TEM wave of that order is left out. Outside, its far side is.
    """
    shape = cell.guide.shape(ring, cell.slot_model, cell.slot_ends, frequency)
    plates, (i, j) = cell.guide.region(frequency), np.indices((2, len(ring))).reshape(2, -1)
    ahead = np.angle(ring.centre[j] / ring.centre[i])
    terms = []
    for region in (plates, cell.guide.exterior(frequency)):
        window = 1 if region is plates else erfc(6 * np.abs(ahead) / np.pi - 3) / 2
        face = Face(region, shape, fixed_rule=RULE)
        blocks = pair_admittances(face, face, i, j) * (window * np.exp(-1j * ahead))[:, None, None]
        terms.append(blocks.reshape(2, -1, 2, shape.size, shape.size).sum(axis=1).swapaxes(1, 2))

    port, pair = Cylindrical(plates, 0, 1, "centre", "absorbing", 1), shape.currents(RULE, slice(2))
    turn = (pair.centre / np.abs(pair.centre))[:, None]
    outgoing, regular = port.overlaps(pair, 1)
    later = LATER.T if inward else LATER
    for taken, sent, order in ((outgoing, regular, later), (regular, outgoing, later.T)):
        wave = np.einsum("ai,bj,ab->aibj", taken[..., 0] * turn, sent[..., 2] / turn, order)
        terms[0] -= len(ring) / 2 * wave
    return np.array(terms).reshape(2, 2 * shape.size, -1)
