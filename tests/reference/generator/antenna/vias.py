"""A guide between two rows of round vias: its solid, and the plane problems of one period."""

import fem3d
import linear
import ngsolve as ng
import numpy as np
import scipy.sparse as sp
from netgen import occ
from scipy.sparse.linalg import eigsh, splu


def guide(g, width, reach):
    """The ports' distance, and rows that end within `reach` on solid walls `width` apart."""
    a, b, pitch = g["a_mm"], g["b_mm"], g["via_pitch_mm"]
    count, edge = int(reach / pitch), a / 2 + g["substrate_beyond_vias_mm"]
    end = (count + 2) * pitch
    solid = occ.Box((-end, -width / 2, -b), (end, width / 2, 0))
    solid += occ.Box((-count * pitch, -edge, -b), (count * pitch, edge, 0))
    for x in pitch * np.arange(-count, count + 1):
        for y in (-a / 2, a / 2):
            solid -= fem3d.cylinder(g["via_diameter_mm"] / 2, -2 * b, b, x, y)
    return end, solid


def bloch_waves(g, model, runs, closed):
    """The rows' own forward and backward waves at x = 0, [even or odd run, frequency].

    The step to solid walls reflects a little. Between it and the port, a run is a sum of the two
    with the slot `closed`, which are a cosine and a sine at whole pitches. |wave|^2 is power.
    """
    y = np.linspace(-1, 1, 41) * g["a_mm"] / 4
    lines = [
        model.mesh(0 * y + x, y, 0 * y - g["b_mm"] / 2) for x in (-1e-6, -2 * g["via_pitch_mm"])
    ]
    (cosine, even), (_, odd) = (
        np.transpose([[field(i)(on)[:, 2].mean() for on in lines] for i in range(len(model.k))])
        for _, field, _ in closed
    )
    sine = odd / (1j * np.sqrt(1 - (even / cosine).real ** 2))
    measured, (opened, shorted) = (np.array([run[0][:, 0, 0] for run in r]) for r in (runs, closed))
    share = (measured - shorted) / (opened - shorted)
    voltage, current = np.array([share * cosine, (1 - share) * sine]) / np.sqrt(
        (cosine * sine.conj()).real
    )
    return voltage + current, voltage - current


def period(g, beyond, order, periodic=False):
    """The space of Ez on one period of the half y > 0, out to a wall `beyond` the row's centre."""
    row, pitch = g["a_mm"] / 2, g["via_pitch_mm"]
    via = occ.WorkPlane().Circle(0, row, g["via_diameter_mm"] / 2).Face()
    via.edges.name, via.edges.maxh = "pec", g["via_diameter_mm"] / 4
    cell = occ.WorkPlane().MoveTo(-pitch / 2, 0).Rectangle(pitch, row + beyond).Face()
    cell.edges.Max(occ.Y).name = "pec"
    cell -= via
    if periodic:
        cell.edges.Min(occ.X).Identify(cell.edges.Max(occ.X), "x", occ.IdentificationType.PERIODIC)
    mesh = ng.Mesh(occ.OCCGeometry(cell, dim=2).GenerateMesh(maxh=cell.faces[0].mass ** 0.5 / 5))
    mesh.Curve(order)
    space = ng.H1(mesh, order=order, dirichlet="pec", complex=periodic)
    return ng.Periodic(space) if periodic else space


def cutoff(g, order=7):
    """The dominant mode's cut-off wavenumber in the filling."""
    space = period(g, g["substrate_beyond_vias_mm"], order)
    (u, v), free = space.TnT(), np.flatnonzero(list(space.FreeDofs()))
    forms = ng.grad(u) * ng.grad(v) * ng.dx, u * v * ng.dx
    a, m = (linear.full(linear.assemble(space, form, free)) for form in forms)
    return eigsh(a, 1, m, sigma=-1e-3)[0][0] ** 0.5


def leaky_wave(g, frequency, order=6, gap=1.5, depth=8.0):
    """beta - j alpha, per mm, with the substrate open: a PML begins `gap` beyond the row."""
    space, k = period(g, gap + depth, order, periodic=True), 2 * np.pi * frequency / fem3d.C0
    (u, v), free = space.TnT(), np.flatnonzero(list(space.FreeDofs()))
    inside = (ng.y - g["a_mm"] / 2 - gap) / depth
    stretch = 1 - 8j * ng.IfPos(inside, inside**3, 0)
    (ux, uy), (vx, vy) = ng.grad(u), ng.grad(v)

    def matrix(integrand):
        form = ng.BilinearForm(integrand * ng.dx(bonus_intorder=4)).Assemble()
        return sp.csr_matrix(tuple(np.array(part) for part in form.mat.CSR()))[free][:, free]

    # Ez = u exp(-j q x) with u periodic gives (a + q b + q^2 m) u = 0, solved by Newton's method.
    m, b = matrix(stretch * u * v), matrix(1j * stretch * (ux * v - u * vx))
    a = matrix(stretch * ux * vx + uy * vy / stretch) - g["eps_r"] * k**2 * m
    q, x = np.sqrt(g["eps_r"] * k**2 - cutoff(g) ** 2) + 0j, np.ones(len(free), complex)
    for step in range(20):
        new = splu((a + q * b + q * q * m).tocsc()).solve((b + 2 * q * m) @ x)
        change, x = np.vdot(x, x) / np.vdot(x, new), new / np.linalg.norm(new)
        if step > 1:  # the first steps only find the mode's shape
            q -= change
            if abs(change) < 1e-10:
                return q
    raise RuntimeError("the leaky wave was not found")
