"""What an enclosure's higher modes add: to each slot itself, and between neighbours."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray, Values, j_omega_mu
from slotcore.currents import Images, Rule
from slotcore.moments.pairs import Face, by_walls, common_rule, integrate, pair_admittances, radial
from slotcore.moments.wall import side_impedance
from slotcore.ports.port import SideDipoles
from slotcore.reaction import Potentials
from slotcore.regions.region import Apart, Enclosure, Region
from slotcore.shapes.shape import Shape

# Points along and across a slot that resolve its image in the floor: the least, and to a depth.
BY_FLOOR = np.array([[6, 2], [0.9, 1.5]])
_last: WeakKeyDictionary[Shape, tuple[Hashable, ComplexArray]] = WeakKeyDictionary()


def own_admittances(face: Face, beyond: Region) -> tuple[ComplexArray, SideDipoles | None]:
    """Y [slot, i, j] of each slot to itself through the walls' field, and its side dipoles.

    These see no other slot but through the port, so they are eliminated here. To second order they
    take Y_sᵀ Z Y_s from Y, and Z must then hold the walls' field as Y_s does.
    """
    shape, both = face.shape, _with_itself(face)
    if not shape.slit_order:
        return both, None
    own, across = both[:, : shape.size], both[:, shape.size :]
    impedance = side_impedance(shape, face.region, beyond, floor=shape.slit_order == 1)
    if shape.slit_order > 1:
        impedance[:] = np.linalg.inv(np.linalg.inv(impedance) + _walls_on_side_dipoles(face))
        own = own - across.mT @ impedance @ across
    return own, SideDipoles(shape.side_currents(face.rule), impedance, across)


def _with_itself(face: Face) -> ComplexArray:
    """Y [slot, function then side dipole, function]. It is kept while a design keeps the shape."""
    shape, region, every = face.shape, face.region, np.arange(len(face.shape.slots))
    assert isinstance(region, Enclosure)
    key, kept = (region.kind, face.fixed_rule), _last.get(shape)
    if kept is None or kept[0] != key:
        tests = [shape.currents, shape.side_currents] if shape.slit_order else []
        kept = _last[shape] = key, pair_admittances(face, face, every, every, tests=tests)
    return kept[1]


def _walls_on_side_dipoles(face: Face) -> ComplexArray:
    """What all the walls add to the Y that the side dipoles would have under a half space."""
    region, side, every = face.region, face.shape.side_currents, np.arange(len(face.shape.slots))

    def less_half_space(distance: FloatArray) -> Potentials:
        r = np.maximum(distance, 1e-3 * face.shape.widest)
        alone = np.cos(region.wavenumber * r) / (2 * np.pi * r)
        return region.singular()(r).map(lambda green: green - alone)

    sizes = np.array([face.shape.slots.length.max(), face.shape.widest]) / region.depth
    rule = face.rule.at_least(Rule(*(BY_FLOOR[0] + BY_FLOOR[1] * sizes).astype(int).tolist()))
    rest = integrate([side], side, every, every, None, rule, radial(less_half_space))
    images = pair_admittances(face, face, every, every, tests=[side], source=side)
    return images + rest / j_omega_mu(region.frequency)


def neighbours(
    region: Enclosure, first: Face, second: Face, others: bool = False
) -> tuple[IntArray, IntArray, ComplexArray]:
    """Slots i and j that couple directly or by way of an end, and Y [pair, i, j] for each way.

    Within one face, each pair comes once. With `others`, no slot meets that of its own number.
    """
    i, j = np.nonzero(first.copies[:, None] == second.copies)
    if first is second or others:
        kept = i != j if others else i <= j
        i, j = i[kept], j[kept]
    ways = [Images.moved(np.zeros(len(i), complex)), *region.end_images(first.copies[i])]
    images, i, j = Images.joined(ways), np.tile(i, len(ways)), np.tile(j, len(ways))
    a, b = first.shape.slots, second.shape.slots
    apart = np.abs(a.x[i] - images.place(b.centre[j]).real)
    gap = apart - a.half_extents()[0][i] - b.half_extents()[0][j]
    counted = (gap < region.reach) & ((first is not second) | (i != j) | (images.x_sign < 0))
    values = np.empty((len(i), first.shape.size, second.shape.size), complex)
    if len(at := np.flatnonzero(counted & ~region.far(gap))):
        values[at] = pair_admittances(first, second, i[at], j[at], images[at])
    if len(at := np.flatnonzero(counted & region.far(gap))):
        values[at] = _across(region, first, second, Apart(i[at], j[at], images[at], gap[at]))
    return i[counted], j[counted], values[counted]


def _across(region: Enclosure, first: Face, second: Face, pairs: Apart) -> ComplexArray:
    rule = common_rule(first, second)
    one = first.shape.currents(rule)
    other = one if second is first else second.shape.currents(rule)

    def reactions(at: IntArray | slice, facing: bool) -> Values:
        (i, j, images, gap) = pairs
        return region.across(one, other, Apart(i[at], j[at], images[at], gap[at]), facing)

    return by_walls(first, second, pairs.first, pairs.second, reactions)
