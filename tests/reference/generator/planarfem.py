"""Finite-element S11 and slot moments of a tiny one-port planar array, coupling slots included.

    python planarfem.py CASE.json PRESET

CASE.json is rewritten with the run added. It gives "band_ghz" and a "geometry" in mm: "a", "b",
"wall", "width", and "layers" from the top down, whose guides run along x, y and x in turn. A layer
has "guides" [axis, start, end] and "slots" [x, y, length, degrees from +x]. The lowest guide lies
on its axis 0, with the port towards its start, to which S11 is referred.
"""

import json
import pathlib
import sys
from unittest.mock import patch

import ngsolve as ng
import numpy as np
import slotfem as fem
from netgen import occ
from slot_files import pairs
from slot_models import PRESETS


def frame(g):
    """(x, z) of the mesh from (x, y) of the plate: the lowest guide must run along z."""
    return (lambda x, y: (x, y)) if len(g["layers"]) == 2 else (lambda x, y: (y, x))


def outline(g, slot):
    x, y, length, degrees = slot
    axis = frame(g)(np.cos(np.radians(degrees)), np.sin(np.radians(degrees)))
    return fem.rectangle(*frame(g)(x, y), length, g["width"], np.degrees(np.arctan2(*axis)))


def mesher(g):
    def build_mesh(m, s, freqs):
        lam = fem.C0 / np.mean(freqs)
        r_in = m.extent + s.air * lam
        port, solids, faces = -g["layers"][-1]["guides"][0][1] + 10, [], []
        for level, layer in enumerate(g["layers"]):
            top = -level * (g["b"] + g["wall"])
            for axis, start, end in layer["guides"]:
                start = -port if layer is g["layers"][-1] else start
                corners = [(start, axis - g["a"] / 2), (end, axis + g["a"] / 2)]
                (x0, z0), (x1, z1) = (frame(g)(*(c[::-1] if level == 1 else c)) for c in corners)
                solids.append(occ.Box((x0, top - g["b"], z0), (x1, top, z1)).mat("guide"))
            for slot in layer["slots"]:
                face = outline(g, slot)
                solids.append(face(top).Extrude(occ.Vec(0, g["wall"], 0)).mat("air"))
                faces += [face(top), face(top + g["wall"])]

        def dome(r):
            return occ.Sphere((0, m.wall, 0), r) * occ.Box((-2 * r, m.wall, -2 * r), (2 * r,) * 3)

        air, pml = dome(r_in).mat("air"), (dome(r_in + s.pml * lam) - dome(r_in)).mat("pml")
        shape = occ.Glue([*solids, air, pml])

        def coincide(p, q):
            return (p.center - q.center).Norm() < 1e-3 and abs(p.mass - q.mass) < 1e-3 * q.mass

        for face in shape.faces:
            lo, hi = face.bounding_box
            face.name = "port1" if hi.z < -port + 1e-4 and hi.y < 0 else "pec"
            if any(coincide(face, q) for q in faces):
                face.name = "aperture" if lo.y > m.wall / 2 else "open"
            elif any(coincide(face, q) for q in air.faces) and hi.y > m.wall + 1e-4:
                face.name = "open"
        rims = [edge for face in faces for edge in face.edges]
        for edge in shape.edges:
            if any(coincide(edge, q) for q in rims):
                edge.name, edge.maxh, edge.hpref = "rim", s.h_rim, 1
                for vertex in edge.vertices:
                    vertex.hpref = 1
        geometry = occ.OCCGeometry(shape)
        mesh = ng.Mesh(geometry.GenerateMesh(maxh=s.h_far * lam, grading=s.grading))
        mesh.RefineHP(s.levels, s.factor)
        mesh.Curve(3)
        return mesh, port, r_in

    return build_mesh


def run(case, preset):
    g, moments = case["geometry"], []
    slots = np.array(g["layers"][0]["slots"])
    centres, across = np.array(frame(g)(*slots[:, :2].T)).T, frame(g)(0, 1)
    extent = np.hypot(np.abs(slots[:, 0]) + slots[:, 2] / 2, slots[:, 1]).max()
    start = g["layers"][-1]["guides"][0][1]
    model = fem.Model(g["a"], g["b"], g["wall"], "broad", [slots], 0, extent, 1.0, 1.0, start)

    def power_and_moments(m, points, weighted_e, k, power=fem.far_field_power):
        nearest = np.linalg.norm(points[:, None, ::2] - centres, axis=2).argmin(axis=1)
        moments.append((weighted_e[:, ::2] @ across) @ np.eye(len(slots))[nearest])
        return power(m, points, weighted_e, k)

    frequencies = np.linspace(*case["band_ghz"])
    with patch.multiple(fem, build_mesh=mesher(g), far_field_power=power_and_moments):
        s, info = fem.solve(model, PRESETS[preset], frequencies)
    return {
        "unknowns": info["unknowns"],
        "cpu_seconds_per_frequency": round(info["cpu_direct"], 1),
        "power_balance": info["power_balance"],
        "s11": pairs(s[:, 0, 0]),
        "moments_over_first_at_band_ends_and_middle": pairs(np.array([m / m[0] for m in moments])),
    }


if __name__ == "__main__":
    ng.SetNumThreads(1)
    path, preset = pathlib.Path(sys.argv[1]), sys.argv[2]
    result = run(json.loads(path.read_text()), preset)
    case = json.loads(path.read_text())
    case.setdefault("runs", {})[preset] = result
    lines = ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in case.items())
    path.write_text("{\n" + lines + "\n}\n")
