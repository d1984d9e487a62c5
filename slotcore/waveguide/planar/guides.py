"""The network of every guide in one layer, between the faces of its slots and its two ends.

TE10 joins all the slots of a guide. The higher modes join neighbours, whichever wall they lie in,
and each slot to the images in nearby shorts.
"""

from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from slotcore.antennas.planar_array import PlanarArray, half_extents
from slotcore.constants import BoolArray, ComplexArray, IntArray
from slotcore.shapes.slots import Slots
from slotcore.waveguide import waves
from slotcore.waveguide.interior import Interior
from slotcore.waveguide.planar.inclined import Inclined
from slotcore.waveguide.row import Network, block_diagonal, inner_network

NEPERS = 6.0  # the slowest higher mode is dropped across a gap in which it decays this much


class Guides:
    """One layer at one frequency. Its slots are those of the top walls, then those of the floors.

    All voltages are of one sense, so a floor's magnetic current is the reverse of a top wall's.
    """

    def __init__(self, array: PlanarArray, level: int, frequency: float) -> None:
        guide, form, layer = array.section(level), array.form, array.layers[level]
        self.layer, self.form, self.frequency = layer, form, frequency
        self.closed = level + 1 < len(array.layers)
        self.slots, self.owner = layer.top, layer.owner
        if self.closed:
            floor = layer.floor(array.layers[level + 1])
            self.slots = Slots(*np.hstack([astuple(self.slots), astuple(floor)]))
            self.owner = np.append(self.owner, np.arange(len(floor)))
        on_top = np.arange(len(self.slots)) < len(layer.slots)
        self.side, self.straight = np.where(on_top, 1, -1), on_top & (level == 0)

        decay = guide.wavenumber(frequency) * np.sqrt((guide.band[1] / frequency) ** 2 - 1)
        self.gap = min(NEPERS / decay, 2 * np.abs(layer.end - layer.start).max())
        longest = self.slots.length.max()
        self.inclined = Inclined(guide, form, frequency, longest, self.gap)
        self.interior = Interior(guide, form, frequency, longest) if level == 0 else None
        self.coupling = self.inclined.coupling(self.slots)

    def members(self, guide: int) -> IntArray:
        return np.flatnonzero(self.owner == guide)

    def networks(self) -> Iterator[Network]:
        """Each guide's, on the inner faces of its `members`. The ports are referred to x = 0."""
        slots, beta, size = self.slots, self.inclined.beta, self.form.size
        (first, second, blocks), own = self.neighbours(), self._own()
        bare = self.coupling * self.side[:, None, None]
        added, background = np.zeros_like(bare), self.inclined.background(slots)
        if self.interior:
            added[self.straight] = waves.dipole_coupling(self.interior, slots[self.straight])
            along = slots[self.straight]
            background[self.straight] = waves.background(
                self.interior.guide, self.form, along, self.frequency
            )
        for guide in range(len(self.layer.axis)):
            members, here = self.members(guide), self.owner[first] == guide
            higher = np.zeros((len(members), len(members), size, size), complex)
            places = tuple(np.searchsorted(members, index[here]) for index in (first, second))
            higher[np.diag_indices(len(members))] = own[members]
            np.add.at(higher, places, blocks[here])
            x, coupling = slots.x[members], block_diagonal(bare[members])
            transfer = waves.transfer(x, beta, None)
            wave = coupling @ transfer @ coupling.T[np.arange(len(transfer)) ^ 1] / 2
            yield inner_network(
                higher.swapaxes(1, 2).reshape(wave.shape) - wave,
                coupling,
                block_diagonal(added[members]),
                block_diagonal(background[members]),
                transfer,
                *waves.incident(x, beta, None),
            )

    def neighbours(self) -> tuple[IntArray, IntArray, ComplexArray]:
        """Admittances through the higher modes, to other slots and to images in the shorts.

        The blocks are to be summed, and each comes with its row's slot and its column's.
        """
        slots = self.slots
        i, j = np.nonzero(np.triu(self.owner[:, None] == self.owner))
        parts = [self._near(i[i != j], j[i != j], slots, self.coupling)]
        for short in (self.layer.end, self.layer.start)[: 1 + self.closed]:
            images = replace(slots, x=2 * short[self.owner] - slots.x, angle=-slots.angle)
            first, second, blocks = self._near(i, j, images, self.inclined.coupling(images))
            parts.append((first, second, -blocks * self.form.parity))
        first, second, blocks = (np.concatenate(part) for part in zip(*parts, strict=True))
        unlike = first != second
        return (
            np.append(first, second[unlike]),
            np.append(second, first[unlike]),
            np.concatenate([blocks, blocks[unlike].mT]),
        )

    def _own(self) -> ComplexArray:
        """Each slot's admittances to itself through the higher modes."""
        slots = self.slots
        own = np.empty((len(slots), self.form.size, self.form.size), complex)
        own[~self.straight] = self.inclined.own(slots[~self.straight])
        if self.interior:
            own[self.straight] = self.interior.own(slots[self.straight])
        return own - self._wave(slots, slots, self.coupling, self.coupling)

    def _near(
        self, i: IntArray, j: IntArray, sources: Slots, coupling: ComplexArray
    ) -> tuple[IntArray, IntArray, ComplexArray]:
        """Those pairs of slot i and source j that the higher modes join, and their blocks."""
        reach = half_extents(self.slots)[0]
        near = np.abs(self.slots.x[i] - sources.x[j]) - reach[i] - reach[j] < self.gap
        i, j = i[near], j[near]
        first, second = self.slots[i], sources[j]
        blocks = -self._wave(first, second, self.coupling[i], coupling[j])
        straight: BoolArray = self.straight[i] & self.straight[j]
        facing = self.side[i] != self.side[j]
        if self.interior and straight.any():
            blocks[straight] += self.interior.pairs(first[straight], second[straight])
        for chosen, across in ((facing, True), (~facing & ~straight, False)):
            blocks[chosen] += self.inclined.pairs(first[chosen], second[chosen], across)
        return i, j, blocks * np.where(facing, -1, 1)[:, None, None]

    def _wave(
        self, first: Slots, second: Slots, heard: ComplexArray, sent: ComplexArray
    ) -> ComplexArray:
        """The admittances that TE10 would give if each slot lay at its centre."""
        apart = (first.x - second.x)[:, None] * [1, -1]
        carried = np.heaviside(apart, 0.5) * np.exp(-1j * self.inclined.beta * apart)
        return -(heard * carried[:, None]) @ sent[..., ::-1].mT / 2
