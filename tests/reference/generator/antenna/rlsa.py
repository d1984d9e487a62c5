"""A whole radial line slot antenna with its coaxial probe. The half y > 0 is meshed."""

from itertools import pairwise

import fem3d
import ngsolve as ng
import numpy as np
import stack
from fem3d import TOL, cylinder
from scipy.special import hankel1, hankel2

THETA, PHI = np.arange(0, 76, 15), np.arange(0, 181, 45)
COAX_DEPTH = 3.0


def guide_layers(g):
    single = {"thickness_mm": g.get("height_mm"), "eps_r": g.get("eps_r")}
    return g.get("layers") or [single | {"loss_tangent": g["loss_tangent"]}]


def structure(g, s, frequencies):
    slots, layers, feed = [tuple(row) for row in g["slots"]], guide_layers(g), g["feed"]
    h = stack.floors(layers, 0)[-1]
    assert all(any(is_image(p, q) for q in slots) for p in slots), "y = 0 must be a mirror plane"
    wavelength, rim = fem3d.C0 / np.mean(frequencies), g["diameter_mm"] / 2
    extent = max(abs(fem3d.corners(slot)).max() for slot in slots)
    r_pml = extent + s.air * wavelength
    inner, outer = feed["inner_diameter_mm"] / 2, feed["outer_diameter_mm"] / 2
    tip = feed["probe_height_mm"] - h
    pin = cylinder(inner, -h - 2 * COAX_DEPTH, tip)
    solids = [("coax", cylinder(outer, -h - COAX_DEPTH, -h) - pin)]
    for i, span in enumerate(pairwise(stack.floors(layers, 0) - h)):
        core = cylinder(rim if g["rim"] == "short" else r_pml, *span)
        solids.append((f"guide{i}", core - pin))
        if g["rim"] != "short":
            solids.append((f"guide{i}_side", cylinder(r_pml + s.pml * wavelength, *span) - core))

    def sharp(edge):
        for radius, z in ((inner, tip), (outer, -h)):
            ends = edge.start, edge.end
            if all(abs(np.hypot(p.x, p.y) - radius) + abs(p.z - z) < TOL for p in ends):
                return radius * 0.8 if edge.center.y > TOL else None
        return None

    return fem3d.Structure(
        solids=solids,
        permittivity={f"guide{i}": stack.permittivity(layer) for i, layer in enumerate(layers)}
        | {"coax": feed["coax_eps_r"]},
        covers=[(layer["thickness_mm"], layer["eps_r"]) for layer in g.get("covers", [])],
        slots=slots,
        wall=g["wall_mm"],
        extent=extent,
        port=lambda c: "port1" if abs(c.z + h + COAX_DEPTH) < TOL else None,
        mirror="y",
        sharp=sharp,
    )


def is_image(p, q):
    return np.allclose([p[0], -p[1], *p[2:4], np.sin(np.radians(p[4] + q[4]))], [*q[:4], 0])


def harmonics(mesh, field, layers, k, radii, orders):
    """Coefficients [radius, m] of cos(m phi) in the lowest TM wave; |c|^2 is power at m = 0."""
    t, w = np.polynomial.legendre.leggauss(10)
    floors, phi = stack.floors(layers, 0), (np.arange(90) + 0.5) * np.pi / 90
    halves = np.diff(floors)[:, None] / 2
    heights, w = (floors[:-1, None] + halves * (t + 1)).ravel() - floors[-1], (halves * w).ravel()
    q, shape = stack.lowest_wave(layers, k, ng.z + floors[-1])
    line = mesh(0 * heights, radii[0] + 0 * heights, heights)
    h, eps = shape(line)[:, 0], stack.filling(layers, ng.z + floors[-1])(line)[:, 0]
    r, p, z = (a.ravel() for a in np.meshgrid(radii, phi, heights, indexing="ij"))
    ez = field(mesh(r * np.cos(p), r * np.sin(p), z))[:, 2].reshape(len(radii), 90, -1) @ (w * h)
    ez *= 2 * k / q / np.sqrt(w @ (h * h / eps))
    return ez @ np.cos(np.outer(phi, orders)) * np.where(orders, 2, 1) / 90


def solve(g, s, frequencies):
    shape = structure(g, s, frequencies)
    model = fem3d.Model(shape, s, frequencies)
    model.assemble()
    mesh, feed, layers = model.mesh, g["feed"], guide_layers(g)
    h, eps = stack.floors(layers, 0)[-1], stack.filling(layers, ng.z + stack.floors(layers, 0)[-1])
    logarithm = np.log(feed["outer_diameter_mm"] / feed["inner_diameter_mm"])
    tem = ng.CF((ng.x, ng.y, 0)) / (ng.x**2 + ng.y**2) / np.sqrt(np.pi * logarithm)
    beta = model.k * feed["coax_eps_r"] ** 0.5
    matrix, field, info = model.solve(model.load(tem, "port1")[None], beta)
    outlines = [np.linspace(c, np.roll(c, 1), 50) for c in map(fem3d.corners, shape.slots)]
    near = np.linspace(feed["outer_diameter_mm"] / 2 + 1, abs(np.array(outlines)).min() - 1, 12)
    far, orders = np.linspace(shape.extent + 2, model.r_pml - 0.3, 6), np.arange(24)
    rows = []
    for i, k in enumerate(model.k):
        e, q = field(i), stack.lowest_wave(layers, k, ng.z)[0]
        # Unit power into the whole antenna, and the phase of the incident wave at the bottom plate.
        e.vec.FV().NumPy()[:] *= np.exp(1j * beta[i] * COAX_DEPTH) / np.sqrt(2)
        row = {"s11": matrix[i, 0, 0] * np.exp(2j * beta[i] * COAX_DEPTH)}
        waves = np.transpose([hankel2(0, q * near), hankel1(0, q * near)])
        mean = harmonics(mesh, e, layers, k, near, orders[:1])[:, 0]
        row["outward"], row["inward"] = np.linalg.lstsq(waves, mean)[0]
        row["rim"] = 0.0
        if g["rim"] != "short":
            assert not eps.is_complex
            waves = hankel2(orders, q * far[:, None])
            found = harmonics(mesh, e, layers, k, far, orders)
            c = (found * waves.conj()).sum(0) / (abs(waves) ** 2).sum(0)
            row["rim"] = np.sum(abs(c) ** 2 / np.where(orders, 2, 1))
        row["dielectric"] = 0.0
        if eps.is_complex:
            density, region = -2 * eps.imag * k**2 * ng.Norm(e) ** 2, mesh.Materials("guide.")
            row["dielectric"] = ng.Integrate(density, mesh, order=7, definedon=region)
        points, weighted = model.aperture(e)
        points = np.vstack([points, points * [1, -1]])
        weighted = np.vstack([weighted, weighted * [1, -1]])
        row["radiated"], surface = fem3d.radiated_power(points, weighted, k, shape.covers, 40)
        if shape.covers:
            row["surface_wave"] = surface
        theta = np.radians(THETA)
        on_plate = fem3d.through(shape.covers, k, k * np.sin(theta))[0][:, :, None]
        tm, te = fem3d.spectrum(points, weighted, k * np.sin(theta), np.radians(PHI)) / on_plate
        scale = 1j * np.sqrt(k**3 / np.pi)  # makes |E|^2 the realised gain
        row["e_theta"], row["e_phi"] = scale * tm.T, scale * te.T * np.cos(theta)
        row["slot_moments"] = moments(shape.slots, points, weighted) / (row["outward"] / 2 / h**0.5)
        rows.append(row)
    info |= {"elements": mesh.ne, "cpu_assembly": model.cpu_assembly}
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}, info


def moments(slots, points, weighted):
    """The integral over each outer aperture of the field across the slot."""
    result = []
    for x, y, length, width, angle in slots:
        turn = np.exp(1j * np.radians(angle))
        local = (points @ [1, 1j] - x - 1j * y) / turn
        inside = (abs(local.real) < length / 2 + TOL) & (abs(local.imag) < width / 2 + TOL)
        result.append(weighted[inside].sum(0) @ [-turn.imag, turn.real])
    return np.array(result)
