"""A coaxial probe in a rectangular guide with a back short. The half y > 0 is meshed."""

import dataclasses

import fem3d
import guides
import linear
import ngsolve as ng
import numpy as np
from fem3d import TOL, cylinder
from netgen import occ
from scipy.optimize import brentq
from scipy.special import jvp, yvp


class ClosedModel(fem3d.Model):
    def exterior(self):
        return []


def te11_cutoff(g):
    """The wavenumber, in the line's filling, at which its second mode starts."""
    radii = np.array([g["inner_diameter_mm"], g["outer_diameter_mm"]]) / 2

    def determinant(q):
        return np.linalg.det([jvp(1, q * radii), yvp(1, q * radii)])

    return brentq(determinant, 1.5 / radii.sum(), 2.5 / radii.sum())


def structure(g, s, frequencies):
    """The line's length, the guide's, and the structure."""
    a, b, tip = g["a_mm"], g["b_mm"], g["probe_height_mm"] - g["b_mm"]
    inner, outer = g["inner_diameter_mm"] / 2, g["outer_diameter_mm"] / 2
    second = np.pi * min(3 / a, np.hypot(1 / a, 1 / b))  # of the modes that are even in y
    depth, end = outer * s.decay / 2, outer + guides.port_distance(g, s, frequencies, second)
    pin = cylinder(inner, -b - 2 * depth, tip if tip < -TOL else b)
    guide = occ.Box((-g["back_short_mm"], -a / 2, -b), (end, a / 2, 0))

    def sharp(edge):
        for radius, z in [(outer, -b), (inner, tip)][: 2 if tip < -TOL else 1]:
            if all(
                abs(np.hypot(p.x, p.y) - radius) + abs(p.z - z) < TOL
                for p in (edge.start, edge.end)
            ):
                return radius * s.h_rim if edge.center.y > TOL else None
        return None

    def port(c):
        return "port1" if abs(c.z + b + depth) < TOL else "port2" if abs(c.x - end) < TOL else None

    solids = [("coax", cylinder(outer, -b - depth, -b) - pin), ("guide", guide - pin)]
    filling = {"coax": g["coax_eps_r"], "guide": g.get("eps_r", 1.0)}
    return depth, end, fem3d.Structure(solids, filling, [], 0, 0, port, mirror="y", sharp=sharp)


def solve(g, s, frequencies):
    depth, end, shape = structure(g, s, frequencies)
    s = dataclasses.replace(s, h_coax=s.h_rim * g["outer_diameter_mm"] / 2)
    model = ClosedModel(shape, s, frequencies)
    model.assemble()
    logarithm, k = np.log(g["outer_diameter_mm"] / g["inner_diameter_mm"]), model.k
    tem = ng.CF((ng.x, ng.y, 0)) / (ng.x**2 + ng.y**2) / np.sqrt(np.pi * logarithm)
    te10 = guides.port_load(model, "port2", np.pi / g["a_mm"])
    te11, cutoff = guides.port_mode(model, "port1", te11_cutoff(g))
    line = k * g["coax_eps_r"] ** 0.5
    guide = np.sqrt(model.permittivity("guide") * k**2 - (np.pi / g["a_mm"]) ** 2)
    beta = np.transpose([line, guide, -1j * np.sqrt(cutoff**2 - line**2 + 0j)])
    u, v = model.space.TnT()
    ports = [
        linear.assemble(model.space, u.Trace() * v.Trace() * ng.ds(name), model.free)
        for name in ("port1", "port2")
    ]
    weights = np.transpose([np.ones_like(k), -(k**2), 1j * line, 1j * guide])
    loads = np.array([model.load(tem, "port1"), te10, te11])
    response, _, _, info = linear.sweep([*model.matrices[:2], *ports], weights, loads, 2j * line)
    # The line's port has TEM's admittance. A change of rank one gives TE11 its own.
    r, extra = response / (2j * line[:, None, None]), 1j * (beta[:, 2] - line)
    r = r - (extra / (1 + extra * r[:, 2, 2]))[:, None, None] * r[:, :, 2:] * r[:, 2:, :]
    root, shift = np.sqrt(beta), np.exp(1j * beta.real * [depth, end, 0])
    matrix = 2j * r * root[:, :, None] * root[:, None, :] - np.eye(3)
    matrix *= shift[:, :, None] * shift[:, None, :]
    lost = abs(matrix[:, 2, :2]) ** 2 * (line > cutoff)[:, None]
    result = {"s11": matrix[:, 0, 0], "s21": matrix[:, 1, 0], "s22": matrix[:, 1, 1]}
    return result | {"te11_fraction": lost[:, 0]}, info | {
        "elements": model.mesh.ne,
        "power_balance_error": abs((abs(matrix[:, :2, :2]) ** 2).sum(1) + lost - 1).max(),
        "te11_cutoff_error": abs(cutoff / te11_cutoff(g) - 1),
    }
