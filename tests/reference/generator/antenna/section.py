"""The far field of an aperture in an endless conducting tube, by reciprocity.

A plane wave on the closed tube is a plane problem at any angle to the axis, for Hx (TE) or for Ex
(TM). Its reaction with the aperture's field is the far field, and nothing is cut off along x.
"""

import ngsolve as ng
import numpy as np
from netgen import occ


def lit(corners, kt, azimuths, points, order):
    """[Hx, dHx/dy, dEx/dz][azimuth, point] on the top face, for unit waves from the azimuths.

    `corners` are two of the outer section, as (y, z); `points` are values of y.
    """
    (y0, z0), (y1, z1) = corners
    size, wavelength = np.hypot(y1 - y0, z1 - z0), 2 * np.pi / kt
    radius, centre = size / 2 + wavelength / 3, ((y0 + y1) / 2, (z0 + z1) / 2)
    tube = occ.WorkPlane().MoveTo(y0, z0).Rectangle(y1 - y0, z1 - z0).Face()
    tube.edges.name, tube.edges.maxh, tube.vertices.hpref = "tube", size / 10, 1
    near, far = (occ.WorkPlane().Circle(*centre, radius + d).Face() for d in (0, wavelength))
    air, layer = near - tube, far - near
    layer.faces.name = "pml"
    mesh = ng.Mesh(occ.OCCGeometry(occ.Glue([air, layer]), dim=2).GenerateMesh(maxh=wavelength / 4))
    mesh.RefineHP(order, 0.2)
    mesh.Curve(order)
    on = mesh(points, 0 * points + z1 + 1e-9)
    mesh.SetPML(ng.pml.Radial(origin=centre, rad=radius, alpha=1j), "pml")
    cy, cz = ng.Parameter(0), ng.Parameter(0)
    wave = ng.exp(-1j * kt * (cy * ng.x + cz * ng.y))  # conjugated, as this PML is for exp(-iwt)
    slope, out = -1j * kt * ng.CF((cy, cz)) * wave, []
    for dirichlet in ("", "tube"):
        space = ng.H1(mesh, order=order, complex=True, dirichlet=dirichlet)
        (u, v), field = space.TnT(), ng.GridFunction(space)
        a = ng.BilinearForm((ng.grad(u) * ng.grad(v) - kt**2 * u * v) * ng.dx, symmetric=True)
        inverse = a.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        outwards = ng.specialcf.normal(2) * ng.CF((ng.x - centre[0], ng.y - centre[1]))
        normal = ng.IfPos(outwards, 1, -1) * ng.specialcf.normal(2)
        load, rows = ng.LinearForm(slope * normal * v * ng.ds("tube", bonus_intorder=4)), []
        for azimuth in azimuths:
            cy.Set(np.sin(azimuth)), cz.Set(np.cos(azimuth))
            if dirichlet:
                field.Set(-wave, definedon=mesh.Boundaries("tube"))
                field.vec.data -= inverse * (a.mat * field.vec).Evaluate()
            else:
                field.vec.data = inverse * load.Assemble().vec
            rows.append(ng.CF((field + wave, ng.grad(field) + slope))(on).conj())
        out.append(np.array(rows))
    return out[0][..., 0], out[0][..., 1], out[1][..., 2]


def gains(corners, points, weighted, k, thetas, azimuths, order=6):
    """Realised gain [theta from +x, TE or TM, azimuth] of a field as Model.aperture gives it."""
    ys, index = np.unique(points[:, 1].round(6), return_inverse=True)
    rows = []
    for theta in thetas:
        kx, kt = k * np.cos(theta), k * np.sin(theta)
        sums = np.zeros((len(ys), 2), complex)
        np.add.at(sums, index, weighted * np.exp(1j * kx * points[:, :1]))
        (ex, ey), (hx, dhx, dex) = sums.T, lit(corners, kt, azimuths, ys, order)
        rows.append([np.sin(theta) * (1j * kx / kt**2 * dhx @ ex - hx @ ey), dex @ ex / kt])
    return k**3 / (4 * np.pi) * np.abs(rows) ** 2


def radiated_power(corners, points, weighted, k):
    t, w = np.polynomial.legendre.leggauss(8)
    gain = gains(corners, points, weighted, k, np.arccos(t), np.arange(18) * np.pi / 9, order=5)
    return w @ gain.sum(1).mean(1) / 2
