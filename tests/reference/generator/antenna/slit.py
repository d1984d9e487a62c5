"""The static field of a slit with rounded rims in an endless wall: python slit.py OUT_DIR

The slit is 1 wide with 1 volt across it. A quarter is meshed: x across the slit, y through it.
"""

import pathlib
import sys
import time

import ngsolve as ng
import numpy as np
from netgen import occ
from publish import BASIS, write
from reports.figures import bound
from scipy.integrate import quad
from scipy.optimize import brentq

THICKNESSES, RADII = (0.1, 0.4, 0.8), (0.01, 0.03, 0.05, 0.1, 0.2)
PRESETS = {  # order, elements along the rim, radius of the model
    "coarse": (4, 6, 100.0),
    "fine": (6, 12, 300.0),
    "finest": (8, 24, 1000.0),
}


def fields(t, r, order, pieces, far):
    """The greatest field on the rim, its angle from the bore, and the field at the middle."""
    x, y = 0.5 + r, t / 2 - r  # the centre of the rim's arc

    def rim(degrees, radius=r):
        return x - radius * np.cos(np.radians(degrees)), y + radius * np.sin(np.radians(degrees))

    def path(*points):
        return (occ.Segment if len(points) == 2 else occ.ArcOfCircle)(
            *(occ.Pnt(*p, 0) for p in points)
        )

    arc = [(far * np.cos(a), t / 2 + far * np.sin(a)) for a in (0, np.pi / 4, np.pi / 2)]
    edges = [path((0, 0), (0.5, 0))]
    edges += [path((0.5, 0), rim(0))] if y > 1e-9 else []
    edges += [path(rim(0), rim(45), rim(90))] if r else []
    edges += [path(rim(90), arc[0]), path(*arc), path(arc[-1], (0, 0))]
    face = occ.Face(occ.Wire(edges))
    for edge in face.edges:
        c = edge.center  # the far arc is left free: there the potential depends on the angle alone
        edge.name = "middle" if c.x < 1e-9 else "metal" if 1e-9 < c.y < t else "free"
        if 0.5 + 1e-9 < c.x < x:
            edge.maxh = np.pi / 2 * r / pieces
    for vertex in face.vertices:
        if abs(vertex.p.x) + abs(vertex.p.y) < 5:
            vertex.maxh = 0.1 if r else 1e-4
    mesh = ng.Mesh(occ.OCCGeometry(face, dim=2).GenerateMesh(maxh=far / 3, grading=0.3))
    mesh.Curve(order)
    space = ng.H1(mesh, order=order, dirichlet="metal|middle")
    (u, v), potential = space.TnT(), ng.GridFunction(space)
    a = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx).Assemble().mat
    potential.Set(0.5, definedon=mesh.Boundaries("metal"))
    inverse = a.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    potential.vec.data -= inverse * (a * potential.vec).Evaluate()
    field, angles = ng.Norm(ng.grad(potential)), np.linspace(0, 90, 361)
    lift = 1 + 1e-4  # just off the rim, where the field falls as 1 / radius
    surface = lift * field(mesh(*rim(angles, r * lift))) if r else np.full(1, np.inf)
    return surface.max(), angles[surface.argmax()], field(mesh(1e-9, 1e-9))


def sharp_middle_field(t):
    """For square rims, by the map dz/du = c sqrt(cosh 2u - m) of the strip 0 < Im u < pi."""

    def width(m):
        return quad(lambda v: np.sqrt(m - np.cos(2 * v)), 0, np.pi)[0]

    def thickness(m):
        return 2 * quad(lambda u: np.sqrt(m - np.cosh(2 * u)), 0, np.arccosh(m) / 2)[0]

    m = brentq(lambda m: thickness(m) / width(m) - t, 1.001, 1e4)
    return width(m) / (np.pi * np.sqrt(m + 1))


def document():
    shapes = [(t, r) for t in THICKNESSES for r in RADII if r <= t / 2]
    runs, convergence = {}, []
    for name, preset in PRESETS.items():
        start = time.process_time()
        runs[name] = np.array([fields(*shape, *preset) for shape in shapes])
        seconds = float(f"{(time.process_time() - start) / len(shapes):.2g}")
        convergence.append({"run": name, "order": preset[0], "cpu_seconds_per_shape": seconds})
    for row in convergence:
        change = abs(runs[row["run"]][:, ::2] / runs["finest"][:, ::2] - 1).max(0)
        row["surface_field_change_percent"], row["middle_field_change_percent"] = 100 * change
    keys = "t_over_w", "r_over_w", "peak_surface_field", "peak_angle_deg", "middle_field"
    exact = np.array([sharp_middle_field(t) for t in THICKNESSES])
    found = np.array([fields(t, 0, *PRESETS["finest"])[2] for t in THICKNESSES])
    geometry = {"t_over_w": THICKNESSES, "r_over_w": RADII}
    return {
        "case": "P1",
        "description": "The static field of an endless slit with rounded rims in an endless wall.",
        "geometry": geometry,
        "conventions": "The slit is w wide, through a perfectly conducting wall t thick, with open "
        "space on both sides and a voltage V across it. Each of its four rims is a quarter circle "
        "of radius r <= t / 2. Fields are over V / w. peak_angle_deg is where on the rim the field "
        "is greatest, from the bore (0) to the wall's face (90). middle_field is midway across "
        "the slit and through the wall.",
        "method": {
            "solver": f"NGSolve {ng.__version__} (finite elements)",
            "summary": "Curved nodal elements for the potential on a quarter of the plane.",
        },
        "rows": [
            dict(zip(keys, (*shape, *row), strict=True))
            for shape, row in zip(shapes, runs["finest"], strict=True)
        ],
        "derived": {"middle_field_with_square_rims": exact},
        "estimated_error": {
            "basis": BASIS.replace("the band", "the rows"),
            "surface_field_percent": bound(convergence[-2]["surface_field_change_percent"], 0.01),
            "middle_field_percent": bound(convergence[-2]["middle_field_change_percent"], 0.01),
        },
        "convergence": convergence,
        "checks": {"square_rims_middle_field_vs_conformal_map": abs(found / exact - 1).max()},
        "generator_input": {"solver": "slit", "geometry": geometry},
    }


if __name__ == "__main__":
    ng.SetNumThreads(1)
    write(document(), pathlib.Path(sys.argv[1]))
