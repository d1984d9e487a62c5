"""The slots of one guide as seen from outside: all that lies under the plate, eliminated.

An antenna is one or more such rows and the half space's admittances between their outer faces.
"""

from dataclasses import dataclass

import numpy as np

from slotcore.antennas.guide_limits import require_row, require_slots
from slotcore.constants import ComplexArray, wavenumber
from slotcore.kernels.hole import hole_admittance
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm, over_lengths
from slotcore.waveguide import waves
from slotcore.waveguide.interior import Interior


@dataclass(frozen=True)
class Network:
    """For incident waves a: (matrix + exterior) V = drive a, and b = direct a + driveᵀ V / 2.

    V holds the outer voltages, slot by slot. Leading axes, if any, list separate networks.
    """

    matrix: ComplexArray  # [function, function], symmetric
    drive: ComplexArray  # [function, port]
    direct: ComplexArray  # [port, port]: S with the outer faces covered

    def solve(self, exterior: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Voltages [function, port] and S [port, port]."""
        voltages = np.linalg.solve(self.matrix + exterior, self.drive)
        return voltages, self.direct + self.drive.mT @ voltages / 2

    def through_wall(self, own: ComplexArray, through: ComplexArray) -> "Network":
        """This network of inner faces, seen through the holes' admittances."""
        size = own.shape[-1]
        both = np.concatenate([through, self.drive], axis=-1)
        solved = np.linalg.solve(self.matrix + own, both)
        return Network(
            own - through @ solved[..., :size],
            -through @ solved[..., size:],
            self.direct + self.drive.mT @ solved[..., size:] / 2,
        )


def row_network(interior: Interior, slots: Slots, short: float | None = None) -> Network:
    """Slots in one guide. Port 1 is towards -x; port 2, or a short at x = `short`, towards +x.

    Both ports are referred to x = 0, and y is from the guide's centre line.
    """
    guide, form, frequency = interior.guide, interior.form, interior.frequency
    require_slots(guide, form, slots, frequency)
    require_row(slots, short)
    beta = guide.phase_constant(frequency)
    network = inner_network(
        interior.matrix(slots, short),
        block_diagonal(waves.coupling(guide, form, slots, frequency)),
        block_diagonal(waves.dipole_coupling(interior, slots)),
        block_diagonal(waves.background(guide, form, slots, frequency)),
        waves.transfer(slots.x, beta, short),
        *waves.incident(slots.x, beta, short),
    )
    if not form.thickness:
        return network
    return network.through_wall(*map(block_diagonal, holes(form, slots, frequency)))


def lone_networks(interior: Interior, slots: Slots) -> Network:
    """Each slot alone in a matched guide, referred to its own centre: [slot, ...]."""
    guide, form, frequency = interior.guide, interior.form, interior.frequency
    require_slots(guide, form, slots, frequency)
    network = centred_network(
        interior.own(slots),
        waves.coupling(guide, form, slots, frequency),
        waves.dipole_coupling(interior, slots),
        waves.background(guide, form, slots, frequency),
    )
    if not form.thickness:
        return network
    return network.through_wall(*holes(form, slots, frequency))


def centred_network(
    admittance: ComplexArray, bare: ComplexArray, added: ComplexArray, background: ComplexArray
) -> Network:
    """The `inner_network` of each slot alone at x = 0 in a matched guide."""
    centre = np.zeros(1)
    transfer, (incident, empty) = waves.transfer(centre, 0, None), waves.incident(centre, 0, None)
    return inner_network(admittance, bare, added, background, transfer, incident, empty)


def holes(form: SlotForm, slots: Slots, frequency: float) -> ComplexArray:
    """Admittances [own or through, slot, i, j] of the holes in the wall."""
    k = wavenumber(frequency)
    return over_lengths(lambda n: hole_admittance(form, n, k), slots.length).swapaxes(0, 1)


def block_diagonal(blocks: ComplexArray) -> ComplexArray:
    """The matrix with these blocks [slot, row, column] on its diagonal."""
    count, rows, columns = blocks.shape
    matrix, every = np.zeros((count, rows, count, columns), blocks.dtype), np.arange(count)
    matrix[every, :, every] = blocks
    return matrix.reshape(count * rows, -1)


def inner_network(
    admittance: ComplexArray,
    bare: ComplexArray,
    added: ComplexArray,
    background: ComplexArray,
    transfer: ComplexArray,
    incident: ComplexArray,
    empty: ComplexArray,
) -> Network:
    """Add the line dipoles, to all orders of the TE10 wave, to admittances with `bare` coupling."""
    reverse = np.arange(len(transfer)) ^ 1
    scattered = np.linalg.solve(np.eye(len(transfer)) - background @ transfer, background)
    coupling = bare + added
    heard = coupling @ transfer @ scattered
    sent, sent_bare = (transfer @ c.mT[..., reverse, :] / 2 for c in (coupling, bare))
    return Network(
        admittance + bare @ sent_bare - (coupling + heard) @ sent,
        (coupling + heard) @ incident,
        empty + incident[reverse].T @ scattered @ incident,
    )
