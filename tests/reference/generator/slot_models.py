"""The finite-element model of each kind of slot case, and the meshes to solve it on."""

import numpy as np
import slotfem as fem

PRESETS = {
    "coarse": fem.Settings(order=3, levels=2, factor=0.17, rim_orders=(1, 1, 2), h_rim=2.0),
    # For models too large for "fine".
    "medium": fem.Settings(order=3, levels=3, factor=0.2, rim_orders=(1, 2, 2, 3), h_rim=2.0),
    "fine": fem.Settings(order=4, levels=3, factor=0.2, rim_orders=(1, 2, 2, 3), h_rim=2.0),
    # For models too large for "finest".
    "finer": fem.Settings(
        order=4, levels=4, factor=0.2, rim_orders=(1, 2, 2, 3, 3), h_rim=2.0, stretch=1.4 - 2.2j
    ),
    # Another base mesh, higher rim orders, more layers, another PML, ports further away.
    "finest": fem.Settings(
        order=4,
        levels=4,
        factor=0.2,
        rim_orders=(1, 2, 2, 3, 4),
        h_rim=1.6,
        air=0.25,
        pml=0.4,
        stretch=1.4 - 2j,
        decay=5.0,
        grading=0.6,
    ),
}


def model(kind, g):
    if kind == "longitudinal":
        return fem.Model(
            g["a_mm"],
            g["b_mm"],
            g["wall_mm"],
            "broad",
            [fem.rectangle(g["offset_mm"], 0, g["length_mm"], g["width_mm"])],
            g["offset_mm"],
            g["length_mm"] / 2,
            eps_r=g.get("eps_r", 1.0),
        )
    if kind in ("elliptical", "round"):
        outline = fem.ellipse if kind == "elliptical" else fem.stadium
        return fem.Model(
            g["a_mm"],
            g["b_mm"],
            g["wall_mm"],
            "broad",
            [outline(g["offset_mm"], g["length_mm"], g["width_mm"])],
            g["offset_mm"],
            g["length_mm"] / 2,
        )
    if kind == "semicircular":  # local x = y - b/2 and local y = -x of the case's own frame
        return fem.Model(
            g["b_mm"],
            g["a_mm"],
            g["wall_mm"],
            "narrow",
            [fem.half_ring(g["r1_mm"], g["r2_mm"], g["t0_deg"])],
            0,
            g["r2_mm"],
        )
    if kind == "semicircular_pair":  # the same frame, with its origin midway between the centres
        middle = g["slots"][1]["z_mm"] / 2
        return fem.Model(
            g["b_mm"],
            g["a_mm"],
            g["wall_mm"],
            "narrow",
            [
                fem.half_ring(s["r1_mm"], s["r2_mm"], s["t0_deg"], s["z_mm"] - middle)
                for s in g["slots"]
            ],
            0,
            middle + max(s["r2_mm"] for s in g["slots"]),
            reference_z=-middle,
        )
    if kind in ("periodic", "stack"):
        rows = [(layer["thickness_mm"], layer["eps_r"]) for layer in g.get("layers", [])]
        thickness, eps = np.transpose(rows or [(g["height_mm"], g["eps_r"])])
        slots = [
            fem.stadium(s["x_mm"], s["length_mm"], s["width_mm"], s["z_mm"], s["theta_deg"])
            if g.get("ends") == "round"
            else fem.rectangle(s["x_mm"], s["z_mm"], s["length_mm"], s["width_mm"], s["theta_deg"])
            for s in g["slots"]
        ]
        extent = max(f(0).bounding_box[1].z for f in slots)
        return fem.Model(
            g["period_mm"],
            thickness.sum(),
            g["wall_mm"],
            "tem",
            slots,
            0,
            extent,
            eps_r=np.average(eps, weights=thickness),
            layers=g.get("layers"),
            side=[tuple(p) for p in g.get("cell_side_xz_mm", [])],
        )
    if kind == "array":  # the model's origin is the middle of the array
        n, d = len(g["offsets_mm"]), g["spacing_mm"]
        z = (np.arange(n) - (n - 1) / 2) * d
        slots = [
            fem.rectangle(x, zc, length, g["width_mm"])
            for x, zc, length in zip(g["offsets_mm"], z, g["lengths_mm"], strict=False)
        ]
        extent = np.hypot(z[-1] + max(g["lengths_mm"]) / 2, max(map(abs, g["offsets_mm"])))
        return fem.Model(
            g["a_mm"],
            g["b_mm"],
            g["wall_mm"],
            "broad",
            slots,
            0,
            extent,
            short_z=z[-1] + g["short_beyond_last_centre_mm"],
            reference_z=z[0],
        )
    raise ValueError(kind)
