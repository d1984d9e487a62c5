"""A slot case's reference file, from its raw runs."""

import json

import ngsolve
import numpy as np
import slotfem as fem
from antenna import stack
from scipy.interpolate import CubicSpline
from slot_models import PRESETS

COMMON = (
    "All metal is PEC. The slots radiate into an air half space over an infinite ground plane. "
    "Time convention exp(+jwt). S-parameters are ratios of the dominant mode's transverse "
    "ELECTRIC field, with the same mode vector at both ports (the empty guide has S21 = +1, a "
    "short at the reference plane S11 = -1). Port 1 is at z < 0; its incident wave is "
    "exp(-j beta z). c = 299.792458 mm GHz. Complex numbers are [re, im]. "
)
BROAD = (
    "a, b are inner dimensions; the offset is from the broad wall's centre line to the slot's. "
    "Both reference planes are at the slot's centre. y = -2 S11 / (1 + S11); resonance is Im y = 0."
)
TEXT = {  # kind: (description, conventions)
    "longitudinal": (
        "One square-ended longitudinal slot in the broad wall of a matched rectangular guide.",
        BROAD,
    ),
    "elliptical": (
        "One elliptical longitudinal slot in the broad wall of a matched rectangular guide; "
        "length and width are the ellipse's full axes.",
        BROAD,
    ),
    "round": (
        "One round-ended longitudinal slot in the broad wall of a matched rectangular guide; "
        "the length is from tip to tip.",
        BROAD,
    ),
    "semicircular": (
        "One semi-circular slot in the narrow wall of a matched rectangular guide.",
        "The guide is 0 < x < a, 0 < y < b and the slotted wall -wall < x < 0. With "
        "y = b/2 + r cos t, z = r sin t the slot is r1 < r < r2, t0 - 180 deg < t < t0 "
        "(mostly on port 1's side). Both reference planes are at z = 0.",
    ),
    "semicircular_pair": (
        "Two semi-circular slots in the narrow wall of a matched rectangular guide.",
        "The guide is 0 < x < a, 0 < y < b and the slotted wall -wall < x < 0. With "
        "y = b/2 + r cos t, z = z_mm + r sin t a slot is r1 < r < r2, t0 - 180 deg < t < t0 "
        "(mostly on port 1's side). Both reference planes are at z = 0, the first circle's centre.",
    ),
    "periodic": (
        "Radial-line slot antenna unit cell: one infinite row (along x) of slots "
        "in the top plate of a dielectric-filled parallel-plate guide; TEM wave "
        "along z; air above. The slots' ends are square unless the geometry says otherwise.",
        "Periodic in x with no phase shift, inside and outside. period_mm is S, height_mm is "
        "du. A slot's long axis is (sin theta, cos theta) in (x, z). Both reference planes are "
        "at z = 0. radiated_fraction = 1 - |S11|^2 - |S21|^2, for incidence at port 1.",
    ),
    "stack": (
        "Radial-line slot antenna unit cell: one infinite row (along x) of square-ended, "
        "air-filled slots in the top plate of a layered parallel-plate guide; lowest TM wave "
        "along z; air above.",
        "layers run from the bottom plate to the slotted one. The dominant mode is the stack's "
        "lowest TM wave, beta = k effective_index, and its transverse electric field is the one "
        "normal to the plates; |S|^2 are ratios of power. Periodic in x with no phase shift, "
        "inside and outside. A slot's long axis is (sin theta, cos theta) in (x, z). Both "
        "reference planes are at z = 0. radiated_fraction = 1 - |S11|^2 - |S21|^2, for incidence "
        "at port 1.",
    ),
    "array": (
        "Resonant array of square-ended longitudinal slots in the broad wall of a short-circuited "
        "rectangular guide.",
        "a, b are inner dimensions. One port; S11 is referred to the centre of the first slot "
        "(the one nearest the source). y_in = (1 - S11) / (1 + S11).",
    ),
}


def zero_of(f, values):
    """The zero of a sampled curve that is nearest to mid band, or None."""
    roots = CubicSpline(f, values).roots(extrapolate=False)
    return float(min(roots, key=lambda r: abs(r - f.mean()))) if len(roots) else None


def peak_of(f, values):
    """Frequency and height of the largest interior maximum, or (None, None)."""
    curve = CubicSpline(f, values)
    tops = [r for r in curve.derivative().roots(extrapolate=False) if curve(r, 2) < 0]
    top = max(tops, key=curve, default=None)
    return (None, None) if top is None else (float(top), float(curve(top)))


def derived(kind, f, s):
    """Scalar figures of a sweep."""

    def at(freq, values):
        return None if freq is None else float(CubicSpline(f, values)(freq))

    s11, out = s[:, 0, 0], {}
    if kind in ("longitudinal", "elliptical", "round"):
        y = -2 * s11 / (1 + s11)
        out["resonance_ghz"] = f0 = zero_of(f, y.imag)
        out["g_at_resonance"] = at(f0, y.real)
    if kind == "array":
        y = (1 - s11) / (1 + s11)
        out["im_y_in_zero_ghz"] = f0 = zero_of(f, y.imag)
        out["g_in_there"] = at(f0, y.real)
        f0, depth = peak_of(f, -(abs(s11) ** 2))
        out["best_match_ghz"], out["abs_s11_at_best_match"] = f0, f0 and abs(depth) ** 0.5
        return out
    out["s21_phase_zero_ghz"] = f0 = zero_of(f, np.angle(s[:, 1, 0]))
    out["abs_s21_at_phase_zero"] = at(f0, abs(s[:, 1, 0]))
    out["peak_radiation_ghz"], out["peak_radiated_fraction"] = peak_of(
        f, 1 - np.sum(abs(s[:, :, 0]) ** 2, axis=1)
    )
    return out


def pairs(values):
    return np.round(np.stack([values.real, values.imag], -1), 6).tolist()


def load(path):
    data = json.loads(path.read_text())
    data["s"] = np.array(data["s"]) @ [1, 1j]
    return data


def publish(name, case, raw, out):
    """Write the finest run, unextrapolated; its error is taken as the last refinement's change."""
    runs = {
        p: load(raw / f"{name}_{p}.json") for p in PRESETS if (raw / f"{name}_{p}.json").exists()
    }
    if len(runs) < 2:
        return
    kind, (before, best) = case["kind"], list(runs.values())[-2:]
    f, s, info = np.array(best["f"]), best["s"], best["info"]
    figures, earlier = derived(kind, f, s), derived(kind, f, before["s"])
    geometry = {k: v for k, v in case["geometry"].items() if k != "cell_side_xz_mm"}
    doc = {
        "case": name,
        "description": f"{TEXT[kind][0]} {case.get('note', '')}".strip(),
        "geometry": geometry,
        "conventions": COMMON + TEXT[kind][1],
    }
    doc["method"] = {
        "solver": f"NGSolve {ngsolve.__version__} (finite elements, H(curl)), MKL PARDISO",
        "summary": "Mesh graded geometrically towards the slot rims, radial PML, "
        "dominant-mode Robin ports; the band comes from a Galerkin reduced basis "
        "built on one factorisation.",
        "order": best["settings"]["order"],
        "unknowns": info["unknowns"],
        "elements": info["elements"],
        "port_distance_mm": round(info["port_distance_mm"], 2),
        "reduced_basis_size": info["basis_size"],
        "settings": best["settings"],
    }
    doc["frequency_ghz"], doc["s11"] = np.round(f, 6).tolist(), pairs(s[:, 0, 0])
    if kind != "array":
        doc["s21"] = pairs(s[:, 1, 0])
    if kind in ("semicircular", "semicircular_pair", "periodic", "stack"):
        doc["s22"] = pairs(s[:, 1, 1])
    if kind == "stack":
        wavenumbers, layers = 2 * np.pi * f / fem.C0, geometry["layers"]
        index = [stack.lowest_wave(layers, k, ngsolve.y)[0] / k for k in wavenumbers]
        doc["effective_index"] = np.round(index, 6).tolist()
    doc["derived"] = {k: v and round(v, 5) for k, v in figures.items()}
    doc["derived"]["radiated_fraction"] = np.round(1 - np.sum(abs(s[:, :, 0]) ** 2, 1), 6).tolist()
    if kind in ("longitudinal", "elliptical", "round"):
        doc["derived"]["y"] = pairs(-2 * s[:, 0, 0] / (1 + s[:, 0, 0]))
    if kind == "array":
        doc["derived"]["y_in"] = pairs((1 - s[:, 0, 0]) / (1 + s[:, 0, 0]))

    def bound(change, floor):  # rounded up to one significant figure
        change = max(change, floor)
        unit = 10 ** np.floor(np.log10(change))
        return float(f"{np.ceil(change / unit - 1e-9) * unit:.1g}")

    shared = [k for k in figures if figures[k] and earlier[k]]
    doc["estimated_error"] = {
        "basis": "The change between the two finest runs under 'convergence' "
        "(largest over the band), "
        "rounded up and not below a floor (0.05 % in frequency, 0.001 in S, 0.2 % otherwise). "
        "An estimate, not a bound. The data are the finest run, not extrapolated.",
        "resonant_frequency_percent": bound(
            max(100 * abs(earlier[k] / figures[k] - 1) for k in shared if k.endswith("_ghz")), 0.05
        ),
        "s_magnitude": bound(abs(abs(s) - abs(before["s"])).max(), 1e-3),
        "s_complex": bound(abs(s - before["s"]).max(), 1e-3),
        "derived_percent": {
            k: bound(100 * abs(earlier[k] / figures[k] - 1), 0.05 if k.endswith("_ghz") else 0.2)
            for k in shared
        },
    }
    doc["convergence"] = [
        dict(
            run=p,
            unknowns=r["info"]["unknowns"],
            order=r["settings"]["order"],
            rim_layers=r["settings"]["levels"],
            **{k: v and round(v, 5) for k, v in derived(kind, f, r["s"]).items()},
            max_complex_s_difference_from_published=round(abs(r["s"] - s).max(), 5),
            cpu_seconds_per_frequency=round(r["info"]["cpu_direct"], 1),
        )
        for p, r in runs.items()
    ]
    checks = doc["checks"] = {
        "power_balance": [{k: round(v, 6) for k, v in row.items()} for row in info["power_balance"]]
    }
    if "coarse" in runs:
        checks["reduced_basis_vs_direct_solve_at_band_edge_coarse_run"] = float(
            f"{runs['coarse']['info']['reduced_vs_direct_at_band_edge']:.1e}"
        )
    if kind != "array" and (raw / f"{name}_empty.json").exists():
        empty = load(raw / f"{name}_empty.json")["s"]
        checks["empty_guide_max_s_error"] = float(f"{abs(empty - [[0, 1], [1, 0]]).max():.1e}")
    doc["cpu_seconds_per_frequency"] = round(info["cpu_direct"], 1)
    doc["cpu_seconds_note"] = (
        "One direct solve (ordering, factorisation, substitution) of the published model, "
        "in CPU time on a shared machine; "
        f"assembly, needed once, took {info['cpu_assembly']:.0f} s more. "
        f"The coarsest run listed took {next(iter(runs.values()))['info']['cpu_direct']:.1f} s."
    )
    doc["generator_input"] = case
    lines = ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in doc.items())
    (out / case["set"]).mkdir(parents=True, exist_ok=True)
    (out / case["set"] / f"{name}.json").write_text("{\n" + lines + "\n}\n")
