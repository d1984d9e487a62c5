"""The gradient of a real cost by every slot's place, length and angle, for one further solve.

The system is A x = 0 but for the driven unknowns, whose rows give the leaving waves b. If the cost
changes by Re(gᵀ dx + hᵀ db), let λ solve the same system under the currents g and the incident
waves h / 2. As A is symmetric, the cost then changes by -Re(λᵀ dA x).

Between slots, dA comes from `forces`. Every other term of A belongs to one slot, so a single
difference with all slots nudged at once gives each one's derivative.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.moments.iterative import Iterative
from slotcore.moments.system import Openings, System
from slotcore.ports.port import Sources
from slotcore.shapes.shape import Shape
from slotcore.shapes.slots import ANGLE, LENGTH, MOTIONS, Slots

TOLERANCE = 2e-3  # of the adjoint solve; a search needs its gradient no better
NUDGE = 2e-4  # radians, and of the mean length; above the single precision of a rim's waves


class Nudges:
    """A shape, and its slots all nudged in each of the `MOTIONS`. `cut` makes such a shape."""

    def __init__(self, shape: Shape, cut: Callable[[Slots], Shape]) -> None:
        self.steps = NUDGE * np.where(np.equal(MOTIONS, ANGLE), 1, shape.slots.length.mean())
        self.shapes = [shape, *(cut(shape.slots.moved(step)) for step in np.diag(self.steps))]

    def gradient(self, values: ComplexArray) -> FloatArray:
        """[slot, motion] of the real part of values [shape, slot]."""
        return (values[1:] - values[0]).real.T / self.steps


def gradient(
    solver: Iterative,
    unknowns: ComplexArray,
    nudges: Nudges,
    currents: ComplexArray,
    waves: ComplexArray,
) -> FloatArray:
    """[slot, motion] at the solved `unknowns`, for the sensitivities g and h."""
    adjoint = solver.solve(waves[:, None] / 2, currents[:, None], TOLERANCE).unknowns[:, 0]
    total = solver.mutual_gradient(adjoint, unknowns)
    total += nudges.gradient(_through_ports(solver.system, nudges, adjoint, unknowns))
    total[:, LENGTH] += _by_own_length(solver.system, nudges, adjoint, unknowns)
    return -total


def _through_ports(system: System, nudges: Nudges, *sets: ComplexArray) -> ComplexArray:
    """Each slot's share [shape, slot] of λᵀ A x, under the waves that the two sets now raise."""
    [(port, [(network, copies, voltages, own)])] = system.connections.items()
    [face] = system.faces(port.region)
    waves = np.array([network.respond(each[voltages], each[own])[0][0] for each in sets[::-1]])
    couplings = [network.coupling] + [
        port.network(copies, [Sources(shape.currents(face.rule), face.walls, None)]).coupling
        for shape in nudges.shapes[1:]
    ]
    driven = np.array([coupling[0] @ waves.T for coupling in couplings])
    shares = np.einsum("nvs,sv->nv", driven, np.array(sets)[:, voltages[0]])
    return -shares.reshape(len(couplings), -1, face.shape.size).sum(axis=-1)


def _by_own_length(
    system: System, nudges: Nudges, adjoint: ComplexArray, unknowns: ComplexArray
) -> FloatArray:
    """The derivative of each slot's own term and its wall's, which no other motion changes."""
    [pair], longer = system.openings, nudges.shapes[1 + LENGTH]
    rows, _, values = system.local(pair)
    change = Openings(*(replace(face, shape=longer) for face in pair)).own() - values
    return (
        np.einsum("si,sij,sj->s", adjoint[rows], change, unknowns[rows]).real / nudges.steps[LENGTH]
    )
