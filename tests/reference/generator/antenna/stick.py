"""A finite, shorted, free-standing guide with the same slots in both broad walls.

The plane midway between those walls is an electric wall, so the upper half is meshed.
"""

import fem3d
import guides
import ngsolve as ng
import numpy as np
from boxed import BoxedModel, sides_touched, slot_rows
from fem3d import BIG, TOL
from netgen import occ
from tube import AZIMUTH


def currents(model, field, k, gap):
    """Points, and weighted eta J and M, on a closed box `gap` outside the hull and its image."""
    low, high = model.hull[0] - [gap, gap, 0], model.hull[1] + gap
    t, w = np.polynomial.legendre.leggauss(3)
    rules = []
    for start, stop in zip(low, high, strict=True):
        cuts = np.linspace(start, stop, int((stop - start) / 2) + 2)
        half = np.diff(cuts)[:, None] / 2
        rules.append(((cuts[:-1, None] + half * (t + 1)).ravel(), (half * w).ravel()))
    faces = []
    for axis, sign in ((0, -1), (0, 1), (1, -1), (1, 1), (2, 1)):
        face = list(rules)
        face[axis] = [(high if sign > 0 else low)[axis]], [1.0]
        points, weights = (
            np.reshape(np.meshgrid(*part), (3, -1)) for part in zip(*face, strict=True)
        )
        where, normal = model.mesh(*points), np.outer(weights.prod(0), sign * np.eye(3)[axis])
        electric = np.cross(normal, 1j / k * ng.curl(field)(where))
        faces.append((points.T - [0, 0, low[2]], electric, np.cross(field(where), normal)))
    points, electric, magnetic = map(np.vstack, zip(*faces, strict=True))
    flip = np.array([1, 1, -1])
    pairs = (points, flip), (electric, -flip), (magnetic, flip)
    return [np.vstack([part, part * image]) for part, image in pairs]


def gains(sources, k, thetas, azimuths):
    """Realised gain [theta from +x, along the azimuth or theta, azimuth] of both halves."""
    (points, electric, magnetic), s, c, rows = sources, np.sin(azimuths), np.cos(azimuths), []
    for theta in thetas:
        out = np.transpose([np.cos(theta) + 0 * s, np.sin(theta) * s, np.sin(theta) * c])
        around, phase = np.transpose([0 * s, c, -s]), np.exp(1j * k * out @ points.T)
        far = phase @ electric + np.cross(phase @ magnetic, out)
        rows.append([(far * unit).sum(1) for unit in (around, np.cross(around, out))])
    return k**3 / (8 * np.pi) * np.abs(rows) ** 2  # each half has unit incident power


def solve(g, s, frequencies):
    a, wall, floor = g["a_mm"], g["wall_mm"], -g["b_mm"] / 2
    start, short = g["feed_end_mm"] + wall, g["short_mm"]
    hull = np.array([(start - wall, -a / 2 - wall, floor), (short + wall, a / 2 + wall, wall)])
    body = np.array([(*hull[0, :2], -BIG), hull[1]])
    step = 2.5 * s.h_rim * max(g["lengths_mm"])
    shape = fem3d.Structure(
        solids=[("guide", occ.Box((start, -a / 2, floor), (short, a / 2, 0)))],
        permittivity={},
        slots=slot_rows(g),
        wall=wall,
        extent=short,
        port=lambda c: "port1" if abs(c.x - start) < TOL else None,
        sharp=lambda edge: step if sides_touched(edge.center, body) == 2 else None,
        tip=lambda point: sides_touched(point, body) == 3,
    )
    model = BoxedModel(shape, s, frequencies, hull, occ.Box(*map(tuple, body)), grounded=True)
    model.assemble()
    beta = np.sqrt(model.k**2 - (np.pi / a) ** 2)
    matrix, field, info = model.solve(guides.port_load(model, "port1", np.pi / a)[None], beta)
    s11 = matrix[:, 0, 0] * np.exp(-2j * beta * start)

    i = abs(frequencies - g["pattern_ghz"]).argmin()
    k, e, air = model.k[i], field(i), s.air * model.wavelength
    boxes = [currents(model, e, k, share * air) for share in (0.5, 0.7, 0.9)]
    patterns = np.array([gains(box, k, [np.pi / 2], np.radians(AZIMUTH))[0] for box in boxes])
    t, w = np.polynomial.legendre.leggauss(24)
    sphere = gains(boxes[1], k, np.arccos(t), np.arange(24) * np.pi / 12)
    balance = {
        "frequency_ghz": frequencies[i],
        "missing_from_ports": 1 - abs(s11[i]) ** 2,
        "far_field": w @ sphere.sum(1).mean(1) / 2,
    }
    return {"s11": s11, "gain": patterns.mean(0)}, info | {
        "elements": model.mesh.ne,
        "power_balance": [balance],
        "gain_spread_between_boxes_db": np.ptp(10 * np.log10(patterns.sum(1)), axis=0).max(),
    }
