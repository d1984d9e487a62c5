"""Edge-element models of a slotted plate: mesh, matrices and the aperture's radiation.

Units are mm and GHz, time is exp(+jwt). The guide lies below z = 0 and the plate fills
0 < z < wall. Above it is a half space, closed by a cylindrical PML. Powers are 2 w mu0 P.
"""

import time
from dataclasses import dataclass

import linear
import ngsolve as ng
import numpy as np
from netgen import occ
from scipy.optimize import brentq

C0 = 299.792458
BIG, TOL = 500.0, 1e-5
ETA0 = 376.730313
LOSSY = "wall|bore|plate"  # of the guide, of the holes, and the outer face up to the PML


@dataclass
class Settings:
    order: int  # polynomial order away from sharp edges
    rim_orders: tuple  # orders of the successive element layers around sharp edges
    levels: int  # geometric layers there
    factor: float = 0.2  # their size ratio
    h_rim: float = 0.13  # element length along the slots' rims, in slot lengths
    h_far: float = 0.22  # largest element, in wavelengths
    h_coax: float = 5.0  # largest element in a coaxial line, mm
    air: float = 0.2  # air between the slots and the PML, in wavelengths
    pml: float = 0.35  # PML depth, in wavelengths
    stretch: complex = 1.2 - 2j
    decay: float = 4.0  # nepers of the first evanescent mode between slot and port
    grading: float = 0.7
    segments: float = 1.0  # per edge; below 1, short edges do not shrink their neighbours
    curvature: float = 1.5  # elements per radius


def corners(slot):
    """Of a slot (x, y, length, width, degrees from +x towards +y)."""
    x, y, length, width, angle = slot
    signs = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
    local = signs.real * length + 1j * signs.imag * width
    return x + 1j * y + local * np.exp(1j * np.radians(angle))


def outside(slots, point):
    """Negative within a slot's outline, zero on it."""
    if not slots:
        return np.inf
    x, y, length, width, angle = np.transpose(slots)
    local = (point.x - x + 1j * (point.y - y)) * np.exp(-1j * np.radians(angle))
    return np.maximum(abs(local.real) - length / 2, abs(local.imag) - width / 2).min()


def slot_face(slot):
    points = [occ.Pnt(c.real, c.imag, 0) for c in corners(slot)]
    return occ.Face(occ.Wire([occ.Segment(points[i - 1], points[i]) for i in range(4)]))


def cylinder(radius, bottom, top, x=0, y=0):
    return occ.Cylinder((x, y, bottom), occ.Z, radius, top - bottom)


@dataclass
class Structure:
    """What lies below the plate, and the plate. Names with 'side' or 'top' are PML regions."""

    solids: list  # (name, solid)
    permittivity: dict  # by name; otherwise 1
    slots: list
    wall: float
    extent: float  # radius about (0, centre_y) that holds the slots
    port: callable  # face's centre -> name of the port, or None
    centre_y: float = 0
    mirror: str = None  # "x" keeps x < 0, "y" keeps y > 0
    covers: tuple = ()  # (thickness, permittivity) of endless layers, from the plate up
    conductivity: float = None  # S/m; otherwise the metal is perfect
    sharp: callable = None  # edge -> element length if it is a further sharp edge, or None
    tip: callable = None  # point -> whether such edges meet there in a corner


class Model:
    def __init__(self, structure, settings, frequencies):
        self.g, self.s = structure, settings
        self.k = 2 * np.pi * np.asarray(frequencies) / C0
        self.wavelength = C0 / np.mean(frequencies)
        self.r_pml = structure.extent + settings.air * self.wavelength
        self.floors = np.cumsum([structure.wall, *(d for d, _ in structure.covers)])
        self.z_pml = self.floors[-1] + settings.air * self.wavelength
        start = time.process_time()
        self.make_mesh(self.make_shape())
        self.make_space()
        print(f"  {self.mesh.ne} elements, {len(self.free)} unknowns", flush=True)
        self.cpu_mesh = time.process_time() - start

    def permittivity(self, name):
        covers = {f"cover{i}": eps for i, (_, eps) in enumerate(self.g.covers)}
        return (self.g.permittivity | covers).get(name.split("_")[0], 1.0)

    def surface_impedance(self):
        """Over that of free space."""
        return np.sqrt(1e3j * self.k / (self.g.conductivity * ETA0))

    def exterior(self):
        """The named solids into which the slots radiate."""
        g, depth = self.g, self.s.pml * self.wavelength
        layers = [(f"cover{i}", *self.floors[i : i + 2]) for i in range(len(g.covers))]
        layers += [("air", self.floors[-1], self.z_pml)]
        layers += [("air_top", self.z_pml, self.z_pml + depth)]
        named = []
        for name, *span in layers:
            core, whole = (cylinder(self.r_pml + d, *span, y=g.centre_y) for d in (0, depth))
            named += [(name, core), (name + "_side", whole - core)]
        return named

    def make_shape(self):
        g, s = self.g, self.s
        named = [*g.solids, *self.exterior()]
        faces = [slot_face(slot) for slot in g.slots]
        named += [("hole", f.Extrude(occ.Vec(0, 0, g.wall))) for f in faces if g.wall]
        keep = occ.Box(
            (-BIG, 0 if g.mirror == "y" else -BIG, -BIG), (0 if g.mirror == "x" else BIG, BIG, BIG)
        )
        parts = []
        for name, body in named:
            for solid in (body * keep if g.mirror else body).solids:
                solid.mat(name)
                slow = 1 if "cover" in name else abs(self.permittivity(name)) ** 0.5
                solid.maxh = s.h_coax if name == "coax" else s.h_far * self.wavelength / slow
                parts.append(solid)
        shape = occ.Glue(parts + ([] if g.wall else [q for f in faces for q in (f * keep).faces]))
        owners = {}
        for solid in shape.solids:
            for face in solid.faces:
                owners.setdefault(face, []).append(solid.name)
        for face, names in owners.items():
            heights, c = [v.p.z for v in face.vertices], face.center
            level = np.ptp(heights) < TOL
            in_slot = level and all(outside(g.slots, v.p) < TOL for v in face.vertices)
            if in_slot and abs(c.z - g.wall) < TOL:
                face.name = "aperture"
            elif in_slot and abs(c.z) < TOL:
                face.name = "mouth"
            elif len(names) == 2:
                face.name = "pec" if level and abs(c.z) < TOL else "open"
            elif g.mirror and abs(getattr(c, g.mirror)) < TOL:
                face.name = "mirror"
            else:
                lossy = {"guide": "wall", "hole": "bore", "air": "plate"} if g.conductivity else {}
                face.name = g.port(c) or lossy.get(names[0], "pec")
        for edge in shape.edges:
            c = edge.center
            on_outline = all(abs(outside(g.slots, p)) < TOL for p in (c, edge.start, edge.end))
            if on_outline and min(abs(c.z), abs(c.z - g.wall)) < TOL:
                edge.name, edge.hpref = "rim", 1
                edge.maxh = s.h_rim * max(slot[2] for slot in g.slots)
                for vertex in edge.vertices:
                    if not g.mirror or abs(getattr(vertex.p, g.mirror)) > TOL:
                        vertex.hpref = 1
            elif g.sharp and g.sharp(edge):
                edge.name, edge.hpref, edge.maxh = "rim", 1, g.sharp(edge)
                for vertex in edge.vertices:
                    if g.tip and g.tip(vertex.p):
                        vertex.hpref = 1
        return shape

    def make_mesh(self, shape):
        s = self.s
        options = {
            "grading": s.grading,
            "curvaturesafety": s.curvature,
            "segmentsperedge": s.segments,
        }
        mesh = occ.OCCGeometry(shape).GenerateMesh(maxh=s.h_far * self.wavelength, **options)
        self.mesh = ng.Mesh(mesh)
        self.mesh.RefineHP(s.levels, s.factor)
        self.mesh.Curve(3)
        self.check_mesh(shape)

    def check_mesh(self, shape):
        volume = ng.Integrate(1, self.mesh) / sum(solid.mass for solid in shape.solids)
        assert abs(volume - 1) < 1e-3, "refinement lost elements"
        if not self.g.slots:
            return
        holes = ng.Integrate(1, self.mesh, definedon=self.mesh.Materials("hole"))
        area = sum(slot[2] * slot[3] for slot in self.g.slots) / (2 if self.g.mirror else 1)
        assert abs(holes - area * self.g.wall) < 1e-6 * area, "refinement lost elements"
        assert (
            abs(ng.Integrate(1, self.mesh, definedon=self.mesh.Boundaries("aperture")) - area)
            < 1e-6
        )

    def make_space(self):
        """The order rises layer by layer from the sharp edges; shared nodes take the higher."""
        mesh, s = self.mesh, self.s
        self.space = space = ng.HCurl(mesh, order=s.order, complex=True, dirichlet="pec")
        near = {v.nr for e in mesh.Elements(ng.BBND) if e.mat == "rim" for v in e.vertices}
        left = {e.nr: {v.nr for v in e.vertices} for e in mesh.Elements(ng.VOL)}
        order = np.full(mesh.ne, s.order)
        for p in s.rim_orders:
            for number in [n for n, vertices in left.items() if vertices & near]:
                order[number] = p
                near |= left.pop(number)
        nodes = {}
        for e in mesh.Elements(ng.VOL):
            for node in (*e.edges, *e.faces, ng.NodeId(ng.CELL, e.nr)):
                key = node.type, node.nr
                nodes[key] = max(nodes.get(key, 0), int(order[e.nr]))
        for key, p in nodes.items():
            if p != s.order:
                space.SetOrder(ng.NodeId(*key), p)
        space.UpdateDofTables()
        self.free = np.flatnonzero(list(space.FreeDofs()))

    def stretching(self, name):
        """A PML region's material tensor as (coefficient, projector) pairs; otherwise None."""
        if "side" not in name and "top" not in name:
            return None
        stretch, d = ng.ParameterC(self.s.stretch), ng.CF((ng.x, ng.y - self.g.centre_y, 0))
        r, sz = ng.Norm(d), stretch if "top" in name else 1
        radial, axial = ng.OuterProduct(d, d) / (r * r), ng.CF((0,) * 8 + (1,), dims=(3, 3))
        if "side" not in name:
            return [(sz, ng.Id(3) - axial), (1 / sz, axial)]
        sr, st = stretch, (self.r_pml + stretch * (r - self.r_pml)) / r
        around = ng.Id(3) - radial - axial
        return [(st * sz / sr, radial), (sr * st / sz, axial), (sr * sz / st, around)]

    def assemble(self, closed=False):
        """Set the stiffness, mass, port and lossy metal's matrices; if `closed`, of the guide."""
        start, (u, v) = time.process_time(), self.space.TnT()
        stiffness, mass = [], []
        for name in ["guide"] if closed else sorted(set(self.mesh.GetMaterials())):
            eps, parts = self.permittivity(name), self.stretching(name)
            if parts is None:
                stiffness.append(ng.curl(u) * ng.curl(v) * ng.dx(name, bonus_intorder=1))
                mass.append(eps * u * v * ng.dx(name, bonus_intorder=1))
                continue
            dx = ng.dx(name, bonus_intorder=2)
            direct, inverse = [c * p for c, p in parts], [1 / c * p for c, p in parts]
            stiffness.append((total(inverse).Compile() * ng.curl(u)) * ng.curl(v) * dx)
            mass.append(((eps * total(direct)).Compile() * u) * v * dx)
        forms = total(stiffness), total(mass), u.Trace() * v.Trace() * ng.ds("port.*")
        if self.g.conductivity:
            forms += (u.Trace() * v.Trace() * ng.ds("wall|mouth" if closed else LOSSY),)
        self.matrices = [linear.assemble(self.space, form, self.free) for form in forms]
        self.cpu_assembly = time.process_time() - start

    def load(self, mode, port):
        form = ng.LinearForm(
            mode * self.space.TestFunction().Trace() * ng.ds(port, bonus_intorder=4)
        )
        return form.Assemble().vec.FV().NumPy()[self.free].copy()

    def unknowns_on(self, region):
        return np.array(list(self.space.GetDofs(region)))[self.free]

    def solve(self, loads, beta, keep=None):
        """S at the port planes, a function giving the field for port 1, and diagnostics.

        Unknowns outside the mask `keep` are held at zero, which makes their faces conduct.
        """
        matrices, free = self.matrices, self.free
        if keep is not None:
            matrices, loads, free = [a[keep][:, keep] for a in matrices], loads[:, keep], free[keep]
        metal = [1j * self.k / self.surface_impedance()] if self.g.conductivity else []
        weights = np.array([np.ones_like(self.k), -(self.k**2), 1j * beta, *metal]).T
        response, coef, basis, info = linear.sweep(matrices, weights, loads, 2j * beta)

        def field(i):
            """At frequency i, for unit incident power on the part that is meshed."""
            e = ng.GridFunction(self.space)
            e.vec.FV().NumPy()[free] = 2j * np.sqrt(beta[i]) * coef[i, 0] @ basis
            return e

        return response - np.eye(len(loads)), field, info

    def aperture(self, field):
        """Quadrature points (x, y) of the outer apertures, and the weighted (Ex, Ey) there.

        A lossy plate counts as one, since it has a tangential field too.
        """
        if not hasattr(self, "quadrature"):
            rules = {shape: ng.IntegrationRule(shape, 5) for shape in (ng.TRIG, ng.QUAD)}
            rows = []
            for element in self.mesh.Elements(ng.BND):
                if element.mat in ("aperture", "plate"):
                    trafo = self.mesh.GetTrafo(element)
                    for point in rules[element.type]:
                        mapped = trafo(point)
                        rows.append((*tuple(mapped.point)[:2], point.weight * mapped.measure))
            where = self.mesh.MapToAllElements(rules, self.mesh.Boundaries("aperture|plate"))
            self.quadrature = where, np.array(rows)
            assert np.allclose(ng.CF((ng.x, ng.y))(where), self.quadrature[1][:, :2])
        where, rows = self.quadrature
        return rows[:, :2], field(where)[:, :2] * rows[:, 2:]


def total(terms):
    return sum(terms[1:], terms[0])


def spectrum(points, weighted, kr, phi):
    """The TM and TE parts of the aperture field's transform, on the grid kr x phi."""
    c, s = np.cos(phi), np.sin(phi)
    along = np.outer(c, points[:, 0]) + np.outer(s, points[:, 1])
    ex, ey = np.moveaxis([np.exp(1j * q * along) @ weighted for q in kr], -1, 0)
    return ex * c + ey * s, ey * c - ex * s


def through(covers, k, kr):
    """Tangential E and H on the plate, [TM or TE, kr], under a unit wave that leaves the covers.

    That wave's phase is traced back to the plate through air.
    """
    k0 = -1j * np.sqrt(kr**2 - k**2 + 0j)
    e, h = np.array([1 + 0 * k0] * 2), np.array([k**2 / k0, k0])
    for d, eps in reversed(covers):
        kz = np.sqrt(eps * k**2 - kr**2 + 0j)
        y, c, s = np.array([eps * k**2 / kz, kz]), np.cos(kz * d), 1j * np.sin(kz * d)
        e, h = np.array([c * e + s * h / y, c * h + s * y * e]) * np.exp(-1j * k0 * d)
    return e, h


def radiated_power(points, weighted, k, covers=(), azimuths=32):
    """Space-wave and surface-wave power of an aperture field under lossless layers."""
    phi = 2 * np.pi * np.arange(azimuths) / azimuths

    def density(kr):
        e, h = through(covers, k, kr)
        return h / e * np.mean(np.abs(spectrum(points, weighted, kr, phi)) ** 2, axis=2)

    t, w = np.polynomial.legendre.leggauss(48 if covers else 20)
    theta = (t + 1) * np.pi / 4
    kr = k * np.sin(theta)
    space, surface = np.sum(density(kr).real * kr * k * np.cos(theta) * w) / 8, 0.0
    for kind in (0, 1) if covers else ():

        def on_plate(q, kind=kind):
            return through(covers, k, q)[0][kind].real

        grid = k * np.sqrt(1 + np.geomspace(1e-8, 0.999999, 500) * (max(e for _, e in covers) - 1))
        for i in np.flatnonzero(np.diff(np.sign(on_plate(grid)))):
            pole = brentq(on_plate, grid[i], grid[i + 1], xtol=1e-15)
            step = 1e-5 * (pole - k)
            surface += abs(density(np.array([pole + step]))[kind, 0]) * step * pole / 2
    return space, surface
