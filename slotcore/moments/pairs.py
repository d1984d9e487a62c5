"""Admittances through a region between pairs of slots, each by a rule that suits its gap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray, Values, j_omega_mu
from slotcore.currents import Currents, Images, Rule
from slotcore.reaction import Kernel, Potentials, reaction
from slotcore.regions.region import Region
from slotcore.shapes.clearance import abreast, gaps, pairs_within
from slotcore.shapes.shape import Shape
from slotcore.shapes.slots import Slots

# Below each gap, over the longer slot's length, the points for five functions. Gauss's error on n
# points falls as ρ^-(2n - functions), where ρ is the size of the Bernstein ellipse through the
# other slot. These keep moments within 0.5 % of a fine rule's, down to a gap of 0.0025.
CLOSE_RULES = {0.6: (8, 2), 0.2: (12, 2), 0.1: (20, 3), 0.04: (32, 4), 0.015: (48, 6)}
CLOSE_RULES |= {0.01: (96, 14), 0.003: (224, 14)}
# The most points across slots that lie abreast, as one does with its image in a side wall. More
# would bring their outer lines of points closer together than the points along them resolve.
ABREAST = 4
NEAR = 3.0  # slot lengths between centres, within which a pair is not distant
BATCH = 2**15  # kernel values at a time, which stay in the processor's cache

Sampler = Callable[[Rule, IntArray | slice], Currents]
Green = Callable[[Currents, Currents], Potentials | None]


@dataclass(frozen=True, eq=False)
class Face:
    """Slots as one region sees them, in its own frame.

    All voltages are of one sense, so a floor's magnetic current is the reverse of a top wall's.
    """

    region: Region
    shape: Shape
    copy: IntArray | None = None  # [slot]: which of an enclosure's copies it opens into
    wall: int | IntArray = 1  # of all, or of each: 1 for the top wall, -1 for the floor
    fixed_rule: Rule | None = None  # for every pair, so that Y is smooth in the slots' sizes

    @cached_property
    def copies(self) -> IntArray:
        return np.zeros(len(self.shape.slots), np.intp) if self.copy is None else self.copy

    @cached_property
    def walls(self) -> IntArray:
        return np.full(len(self.shape.slots), self.wall)

    def members(self, copies: IntArray) -> IntArray:
        """The slots [copy, slot] of some copies that have as many each."""
        return np.nonzero(copies[:, None] == self.copies)[1].reshape(len(copies), -1)

    @cached_property
    def rule(self) -> Rule:
        """For the region's smooth fields."""
        return self.fixed_rule or self.region.rule(self.shape.slots.length.max(), self.shape.widest)

    @cached_property
    def own(self) -> ComplexArray:
        """Y [slot, i, j] of each slot to itself, through the singular kernel alone."""
        kernel = self.region.singular()
        own = self.shape.each(lambda slot: slot.self_reaction(kernel))
        return own / j_omega_mu(self.region.frequency)


def pair_admittances(
    first: Face,
    second: Face,
    i: IntArray,
    j: IntArray,
    images: Images | None = None,
    tests: Sequence[Sampler] = (),
    functions: int | None = None,
    source: Sampler | None = None,
) -> ComplexArray:
    """Y [pair, test, function] to slots i of one face from slots j of another, or their `images`.

    A slot's singular term with itself is left out. `tests` replace the first face's functions and
    `source` the second's. `functions` keeps only the first few of both.
    """
    samplers = (
        tests or [_sampler(first.shape, functions)],
        source or _sampler(second.shape, functions),
    )
    rule = common_rule(first, second, functions)

    def reactions(at: IntArray | slice, facing: bool) -> ComplexArray:
        pairs = i[at], j[at], images[at] if images else None
        return _paired(first, second, *pairs, *samplers, rule, facing)

    return by_walls(first, second, i, j, reactions)


def by_walls(
    first: Face,
    second: Face,
    i: IntArray,
    j: IntArray,
    reactions: Callable[[IntArray | slice, bool], Values],
) -> ComplexArray:
    """Y [pair, ...], from the `reactions` of some of the pairs, which all face or all do not."""
    facing, scale = first.walls[i] != second.walls[j], 1 / j_omega_mu(first.region.frequency)
    if facing.all() or not facing.any():
        across = bool(facing.any())
        return np.multiply(reactions(slice(None), across), -scale if across else scale)
    level, opposite = np.flatnonzero(~facing), np.flatnonzero(facing)
    blocks = np.concatenate([reactions(level, False), -reactions(opposite, True)])
    return np.multiply(blocks[np.argsort(np.r_[level, opposite])], scale)


def _paired(
    first: Face,
    second: Face,
    i: IntArray,
    j: IntArray,
    images: Images | None,
    tests: Sequence[Sampler],
    source: Sampler,
    rule: Rule,
    facing: bool,
) -> ComplexArray:
    region = first.region
    if type(region).smooth is Region.smooth:  # there is none
        sizes = [sample(rule, slice(1)).charge.shape[-1] for sample in (source, *tests)]
        total = np.zeros((len(i), sum(sizes[1:]), sizes[0]), complex)
    else:
        total = integrate(tests, source, i, j, images, rule, partial(region.smooth, facing=facing))

    pair, number = np.divmod(np.arange(len(i) * len(region.sources)), len(region.sources))
    images = images[pair].then(region.sources[number]) if images else region.sources[number]
    i, j = i[pair], j[pair]
    a, b = first.shape.slots[i], second.shape.slots[j].imaged(images)
    gap = np.hypot(np.maximum(gaps(a, b), 0), region.depth if facing else 0)
    itself = (first is second) & (i == j) & (images.shift == 0) & (images.x_sign > 0)
    counted = (gap < region.range) & ~itself
    gap = np.where(counted, np.inf if first.fixed_rule else gap, np.nan)
    green = radial(region.singular(facing))
    for fine, at in by_rule(a, b, gap, rule, total.shape[-1]):
        blocks = integrate(tests, source, i[at], j[at], images[at], fine, green)
        flat = pair[at, None] * blocks[0].size + np.arange(blocks[0].size)  # far the quicker
        np.add.at(total.reshape(-1), flat.ravel(), blocks.ravel())
    return total


def common_rule(first: Face, second: Face, functions: int | None = None) -> Rule:
    """For smooth fields between two faces, on all their functions or the first few."""
    rule = first.rule.at_least(second.rule)
    for shape in (first.shape, second.shape):
        rule = rule.at_least(Rule(functions + 3, 2) if functions else shape.coarsest)
    return rule


def mutual_matrix(face: Face, functions: int | None = None) -> ComplexArray:
    """Y [slot, i, slot, j] between all slots that open into a region, less `Face.own`."""
    shape, size = face.shape, functions or face.shape.size
    slots, every = shape.slots, np.arange(len(shape.slots))
    (i, j), matrix = pairs_within(slots, NEAR * slots.length.max()).T, None
    if len(i) < len(every) * (len(every) - 1) / 2:
        rule = Rule(max(size + 1, face.rule.along - 1), 2)
        matrix = face.region.distant(_sampler(shape, functions)(rule, every))
    if matrix is None:
        matrix, (i, j) = np.empty((len(every), size) * 2, complex), np.triu_indices(len(every), 1)
    i, j = np.r_[i, every], np.r_[j, every]
    blocks = pair_admittances(face, face, i, j, functions=functions)
    matrix[j, :, i], matrix[i, :, j] = blocks.mT, blocks
    return matrix


def by_rule(
    a: Slots, b: Slots, gap: FloatArray, coarse: Rule, functions: int
) -> list[tuple[Rule, IntArray]]:
    """Paired slots grouped by the rule that their gaps call for. A gap of NaN is in no group."""
    more, closeness = max(functions - 5, 0) // 2, gap / np.maximum(a.length, b.length)
    rules = [coarse, *(Rule(n + more, m).at_least(coarse) for n, m in CLOSE_RULES.values())]
    tier = np.sum(closeness[:, None] < list(CLOSE_RULES), axis=1)
    if rules[tier.max(initial=0)].across > ABREAST:
        tier += len(rules) * abreast(a, b)
        rules += [Rule(n, min(m, ABREAST)).at_least(coarse) for n, m in rules]
    tier = np.where(np.isnan(gap), -1, np.array([rules.index(rule) for rule in rules])[tier])
    return [(rules[n], np.flatnonzero(tier == n)) for n in set(tier.tolist()) - {-1}]


def radial(kernel: Kernel) -> Green:
    """A kernel of distance, between the points of paired slots."""
    return lambda a, b: kernel(np.abs(a.position[:, :, None] - b.position[:, None, :]))


def integrate(
    tests: Sequence[Sampler],
    source: Sampler,
    i: IntArray,
    j: IntArray,
    images: Images | None,
    rule: Rule,
    green: Green,
) -> ComplexArray:
    """The `reaction` [pair, test, function] by one rule. All the tests lie on the same points."""
    blocks, batch = [], BATCH // (rule.along * rule.across) ** 2 + 1
    for start in range(0, len(i), batch):
        part = slice(start, start + batch)
        firsts, second = [test(rule, _run(i[part])) for test in tests], source(rule, _run(j[part]))
        second = second.imaged(images[part]) if images else second
        blocks.append(_reactions(firsts, second, green))
    return np.ascontiguousarray(np.concatenate(blocks))


def _run(index: IntArray) -> IntArray | slice:
    """Consecutive slots as a slice, which copies nothing."""
    first, end = int(index[0]), int(index[-1]) + 1
    whole = end - first == len(index) and index.tolist() == list(range(first, end))
    return slice(first, end) if whole else index


def _reactions(firsts: list[Currents], second: Currents, green: Green) -> ComplexArray:
    """A fine rule's kernel would fill the memory, so it is taken half a slot at a time."""
    points, across = firsts[0].position.shape[1], firsts[0].across
    if points * second.position.shape[1] > 16 * BATCH:
        middle = points // across // 2 * across
        halves = ([f.points(half) for f in firsts] for half in (slice(middle), slice(middle, None)))
        return np.add(*(_reactions(half, second, green) for half in halves))
    if (values := green(firsts[0], second)) is None:
        rows = sum(first.charge.shape[-1] for first in firsts)
        return np.zeros((len(second), rows, second.charge.shape[-1]), complex)
    return np.hstack([reaction(first, second, values) for first in firsts])


def _sampler(shape: Shape, functions: int | None) -> Sampler:
    if functions is None:
        return shape.currents
    return lambda rule, index: shape.currents(rule, index).functions(slice(functions))
