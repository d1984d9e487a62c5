"""One set of slots at nearby frequencies, with the terms that vary slowly interpolated.

Those are the enclosures' higher modes, and the open regions' mutual terms less their travelling
phase. The walls, each slot's singular term and the ports' waves, which resonate, are always exact.
"""

from collections.abc import Sequence

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.moments.pairs import Face
from slotcore.moments.system import Openings, System, Terms
from slotcore.numerics.phasors import phasors
from slotcore.ports.port import Port, SideDipoles
from slotcore.regions.region import Enclosure

NODES = 3
REMAINDER = 1e-4  # the most of Lagrange's Π (f - f_n) / d³, for a cut-off that lies d away
MOST_WEIGHT = 30.0  # by which the nodes' rounding may grow
REACH_SLACK = 0.05


class Blender:
    """Makes the systems of one set of slots: from its exact `nodes` if they serve, or as a node."""

    def __init__(self, nodes: Sequence[System] = ()) -> None:
        self.nodes = list(nodes)

    def __call__(self, openings: Sequence[Openings], ports: Sequence[Port]) -> System:
        if (weights := self._weights(ports)) is not None:
            return Blend(openings, ports, self.nodes, weights)
        for node in self.nodes[:1]:
            _share_reach(ports, node)
        system = System(openings, ports)
        self.nodes = sorted([*self.nodes, system], key=_frequency)
        if len(self.nodes) > NODES:  # keep those that are best spread
            low, first, second, high = map(_frequency, self.nodes)
            del self.nodes[1 if first - low < high - second else 2]
        return system

    def _weights(self, ports: Sequence[Port]) -> FloatArray | None:
        if len(self.nodes) < NODES or len(set(map(_layout, self.nodes))) > 1:
            return None
        here, nodes = ports[0].region.frequency, np.array(list(map(_frequency, self.nodes)))
        cutoff = min(port.region.cutoff for port in ports if isinstance(port.region, Enclosure))
        if abs(np.prod(here - nodes)) > REMAINDER * min(here, cutoff - max(here, *nodes)) ** 3:
            return None
        others = np.array([np.delete(nodes, n) for n in range(NODES)])
        weights = np.prod((here - others) / (nodes[:, None] - others), axis=1)
        return weights if np.abs(weights).sum() < MOST_WEIGHT else None


class Blend(System):
    """A system whose slow terms are a weighted sum of those of other systems."""

    def __init__(
        self,
        openings: Sequence[Openings],
        ports: Sequence[Port],
        nodes: Sequence[System],
        weights: FloatArray,
    ) -> None:
        self._nodes, self._weights = tuple(nodes), weights.tolist()
        super().__init__(openings, ports)

    def _mutual_matrix(self, face: Face, functions: int | None) -> ComplexArray:
        place, centre = self.open_faces.index(face), face.shape.slots.centre
        apart = np.abs(centre[:, None] - centre)[:, None]

        def moved(node: System, weight: float) -> ComplexArray:
            there = node.open_faces[place]
            matrix = node.mutual(there, functions)
            turn = weight * phasors(there.region.wavenumber - face.region.wavenumber, apart)
            turned = matrix.reshape(*matrix.shape[:2], -1) * turn.repeat(matrix.shape[1], axis=2)
            return turned.reshape(matrix.shape)

        parts = map(moved, self._nodes, self._weights)
        total = next(parts)
        for part in parts:
            total += part
        return total

    def _higher_modes(self, region: Enclosure) -> list[Terms]:
        place = [port.region for port in self.ports].index(region)
        nodes = [(node, node.ports[place].region) for node in self._nodes]
        for n, face in enumerate(self.faces(region)):
            if sides := [side for node, at in nodes if (side := node._sides[node.faces(at)[n]])]:
                currents, impedances, admittances = zip(*sides, strict=True)
                self._sides[face] = SideDipoles(
                    currents[0], self._sum(impedances), self._sum(admittances)
                )
        alike = zip(*(node.inside[at] for node, at in nodes), strict=True)
        return [each[0]._replace(values=self._sum([t.values for t in each])) for each in alike]

    def _sum(self, values: Sequence[ComplexArray]) -> ComplexArray:
        return np.tensordot(self._weights, values, 1)


def _share_reach(ports: Sequence[Port], node: System) -> None:
    """Give new enclosures a node's neighbours, if their own reach is nearly the same."""
    for new, old in zip((p.region for p in ports), (p.region for p in node.ports), strict=True):
        if isinstance(new, Enclosure) and isinstance(old, Enclosure):
            near = abs(new.reach - old.reach) < REACH_SLACK * new.reach
            new.reach = old.reach if near else new.reach


def _frequency(system: System) -> float:
    return system.ports[0].region.frequency


def _layout(system: System) -> tuple[object, ...]:
    """What changes in steps with frequency: the rules, and which slots are neighbours."""
    pairs = (
        t.rows.tobytes() + t.columns.tobytes() for each in system.inside.values() for t in each
    )
    return *(face.rule for pair in system.openings for face in pair), *pairs
