"""One longitudinal slot in an endless guide that stands free, with air all round it."""

import fem3d
import guides
import numpy as np
import section
from boxed import BoxedModel, sides_touched
from fem3d import BIG
from netgen import occ

AZIMUTH = np.arange(0, 360, 10)


def solve(g, s, frequencies):
    end, cutoff, shape = guides.structure(g, s, frequencies)
    wall, half = g["wall_mm"], g["length_mm"] / 2
    outer = np.array([(-g["a_mm"] / 2 - wall, -g["b_mm"] - wall), (g["a_mm"] / 2 + wall, wall)])
    body = np.column_stack([(-BIG, BIG), outer])
    step = 2.5 * s.h_rim * g["length_mm"]
    shape.sharp = lambda edge: step if sides_touched(edge.center, body) == 2 else None
    hull = np.column_stack([(-half, half), outer])
    model = BoxedModel(shape, s, frequencies, hull, occ.Box(*map(tuple, body)))
    result, fields, info = guides.two_port(model, end, cutoff)

    i = abs(frequencies - g["pattern_ghz"]).argmin()
    k, (even, odd) = model.k[i], fields(i)
    aperture = outer, *guides.whole_aperture(model, even, odd), k
    result["gain"], rough = (
        section.gains(*aperture, [np.pi / 2], np.radians(AZIMUTH), order)[0] for order in (7, 5)
    )
    # At x = 0 the odd field has no Ey. The fields are for 2 w mu0 P = 1, in mm.
    t, w = np.polynomial.legendre.leggauss(41)
    across = model.mesh(0 * t - 1e-6, g["offset_mm"] + t * g["width_mm"] / 2, 0 * t + wall / 2)
    ey = even(across)[:, 1] / 2 * np.sqrt(2 * k * fem3d.ETA0)
    result["centre_field_v_per_m"] = 1e3 * abs(ey[len(t) // 2])
    result["centre_voltage_v"] = abs(w @ ey) * g["width_mm"] / 2
    balance = {
        "frequency_ghz": frequencies[i],
        "missing_from_ports": 1 - abs(result["s11"][i]) ** 2 - abs(result["s21"][i]) ** 2,
        "far_field": section.radiated_power(*aperture),
    }
    change = abs(10 * np.log10(rough.sum(0) / result["gain"].sum(0))).max()
    return result, info | {"power_balance": [balance], "gain_change_with_section_order_db": change}
