"""Several longitudinal slots in a guide that is matched at both ends, under a half space."""

import fem3d
import guides
import numpy as np
from boxed import BoxedModel, slot_rows
from netgen import occ


def solve(g, s, frequencies):
    a, b, wall, middle = g["a_mm"], g["b_mm"], g["wall_mm"], g["positions_mm"][-1] / 2
    slots = slot_rows(g, middle)
    corners = np.ravel([fem3d.corners(slot) for slot in slots])
    x, y = abs(corners.real).max(), abs(corners.imag).max()
    end = x + guides.port_distance(g, s, frequencies, min(2 * np.pi / a, np.pi / b))
    guide = occ.Box((-end, -a / 2, -b), (end, a / 2, 0))
    filling = {"guide": g.get("eps_r", 1.0)}
    shape = fem3d.Structure([("guide", guide)], filling, slots, wall, x, guides.ports_at(end))
    model = BoxedModel(shape, s, frequencies, [(-x, -y, wall), (x, y, wall)], grounded=True)
    result, fields, info = guides.two_port(model, end, np.pi / a)
    shift = np.exp(2j * np.sqrt(filling["guide"] * model.k**2 - (np.pi / a) ** 2) * middle)
    result |= {"s11": result["s11"] / shift, "s22": result["s22"] * shift}
    return result, {
        "power_balance": guides.power_balance(model, result, fields, frequencies, 48)
    } | info
