"""A longitudinal slot as in guides.py, with a surface impedance (1 + j) Rs on the metal.

The mesh must resolve the skin depth at the slot's rims, where the loss gathers.
"""

import fem3d
import guides
import linear
import ngsolve as ng
import numpy as np


def solve(g, s, frequencies):
    end, cutoff, shape = guides.structure(g, s, frequencies)
    model = fem3d.Model(shape, s, frequencies)
    model.assemble()
    mesh, k, a, b, eps = model.mesh, model.k, g["a_mm"], g["b_mm"], g.get("eps_r", 1.0)
    z, beta = model.surface_impedance(), np.sqrt(eps * k**2 - cutoff**2)
    # To first order in z: the propagation constant, and the admittance that matches the port.
    gamma = 1j * beta + z * (2 * cutoff**2 / a + eps * k**2 / b) / (beta * k)
    matched = gamma * k / (1j * k + 2 * z / b)
    mode = ng.CF((0, 0, ng.cos(cutoff * ng.y) / np.sqrt(a * b / 2)))
    loads = model.load(mode, "port1")[None]
    odd = ~model.unknowns_on(mesh.Boundaries("mirror"))

    def both(keep, admittance):
        """With a magnetic, then an electric wall through the slot's centre."""
        return [model.solve(loads, admittance, mask) for mask in (keep, keep & odd)]

    def reflections(runs, gamma):
        return np.array([run[0][:, 0, 0] for run in runs]) * np.exp(2 * gamma * end)

    def two_port(even_odd):
        return {"s11": (even_odd[0] - even_odd[1]) / 2, "s21": even_odd.mean(axis=0)}

    runs, rows, balance = both(np.ones_like(odd), matched), [], []
    absorbers = [matrix.imag for matrix in model.matrices[:2]]  # only the PML's are complex
    for i, arriving in enumerate(np.exp(-2 * gamma.real * end)):
        fields = [run[1](i) for run in runs]
        x = np.array([field.vec.FV().NumPy()[model.free] for field in fields])
        curl, mass = (np.vdot(x, linear.product(matrix, x)).real for matrix in absorbers)
        row = {"radiated_fraction": (curl - k[i] ** 2 * mass) / 2 / arriving}
        square = sum(ng.Norm(field.Trace()) ** 2 for field in fields) / 2 / arriving
        for name in ("wall", "bore", "plate"):
            integral = ng.Integrate(square * ng.ds(name, bonus_intorder=4), mesh)
            row[f"{name}_loss_fraction"] = (k[i] / z[i]).real * integral
        rows.append(row)
        if i in (0, len(k) // 2, len(k) - 1):
            far = fem3d.radiated_power(*guides.whole_aperture(model, *fields), k[i])[0] / arriving
            row = {"frequency_ghz": frequencies[i], "into_pml": row["radiated_fraction"]}
            balance.append(row | {"far_field": far})
    perfect = ~model.unknowns_on(mesh.Boundaries(fem3d.LOSSY))
    closed = perfect & ~model.unknowns_on(mesh.Materials("hole|air.*"))
    ideal, ideal_empty = (reflections(both(keep, beta), 1j * beta) for keep in (perfect, closed))
    model.assemble(closed=True)
    empty = reflections(both(model.unknowns_on(mesh.Materials("guide")), matched), gamma)
    result = two_port(reflections(runs, gamma) / empty)
    result |= {key: np.array([row[key] for row in rows]) for key in rows[0]}
    # The walls' integral holds the waves' own attenuation between the ports, which is set apart.
    leaving, through = (
        abs(result["s11"]) ** 2 + abs(result["s21"]) ** 2,
        np.exp(-2 * gamma.real * end),
    )
    result["wall_loss_between_ports"] = walls = result["wall_loss_fraction"]
    result["excess_loss_fraction"] = excess = 1 - leaving - result["radiated_fraction"]
    result["wall_loss_fraction"] = (
        excess - result["bore_loss_fraction"] - result["plate_loss_fraction"]
    )
    integrated = walls - (1 / through - 1) - leaving * (1 - through)
    result |= {"attenuation_np_per_m": 1e3 * gamma.real, "beta_rad_per_m": 1e3 * gamma.imag}
    result["perfect_metal"] = two_port(ideal / ideal_empty)
    return result, runs[0][2] | {
        "cpu_direct": sum(run[2]["cpu_direct"] for run in runs),
        "elements": mesh.ne,
        "port_distance_mm": end,
        "lossy_plate_radius_mm": model.r_pml,
        "power_balance": balance,
        "power_in_walls_vs_integral": abs(result["wall_loss_fraction"] - integrated).max(),
        "empty_guide_max_abs_s11": abs(empty[0] + empty[1]).max() / 2,
        "empty_guide_max_s21_error": abs((empty[0] - empty[1]) / 2 - 1).max(),
    }
