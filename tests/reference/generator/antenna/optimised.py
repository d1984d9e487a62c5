"""The plate of case H2, as JSON rows: python -m tests.reference.generator.antenna.optimised."""

import json

import numpy as np

from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.design.rlsa.optimiser.search import optimised
from slotcore.design.rlsa.optimiser.specification import Specification
from slotcore.shapes.slots import Slots

# Radius [mm], azimuths and turn of the slots in the half y > 0, which lie as for x polarisation.
RINGS = [(12, (35, 110), 90), (17, (75, 150), 0), (20, (20,), 0), (22, (115, 163), 0)]
RINGS += [(23, (48,), 90), (27, (14, 85), 90), (28, (138,), 90)]


def with_images(x, y, length, angle):
    return Slots.of(np.r_[x, x], np.r_[y, -y], np.tile(length, 2), 1e-3, np.r_[angle, -angle])


if __name__ == "__main__":
    radius, azimuth, turn = np.transpose([(r, a, t) for r, each, t in RINGS for a in each])
    place = 1e-3 * radius * np.exp(1j * np.radians(azimuth))
    slots = with_images(place.real, place.imag, 5e-3 + 0 * turn, np.radians(azimuth / 2 + turn))
    wanted = Specification(12e9, 0.3e9, {"s11": -15}, web=0.5e-3)
    for _ in range(8):  # rounding would break the symmetry in one long search
        antenna = FullWave(slots, RadialGuide(4.5e-3, 1.6), 0.0621, polarization="x")
        half = optimised(antenna, [], wanted, 7e-3, 45)[: len(place)]
        slots = with_images(half.x, half.y, half.length, half.angle)
    sizes = 1e3 * np.array([slots.x, slots.y, slots.length, slots.width])
    print(json.dumps(np.round([*sizes, np.degrees(slots.angle)], 3).T.tolist()))
