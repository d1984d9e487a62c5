"""Reports of one slot in a rectangular guide under a half space."""

import numpy as np
import vias
from fem3d import C0
from scipy.interpolate import CubicSpline

from .figures import bound, largest, peak, zero

GUIDE = (
    "The guide runs along x, with port 1 at x < 0; the slot radiates towards +z into an air half "
    "space over an endless ground plane. a, b are inner dimensions. The slot is square-ended, "
    "filled with air, and centred at x = 0, y = offset_mm from the centre line. S-parameters are "
    "ratios of the dominant mode's transverse ELECTRIC field, with the same mode vector at both "
    "ports (the empty guide has S21 = +1, a short at the reference plane S11 = -1). Both reference "
    "planes are at the slot's centre. "
)
LOSSLESS = "radiated_fraction = 1 - |S11|^2 - |S21|^2. "
LOSSY = (
    "The guide's four walls, the slot's bore and the plate's outer face have the surface impedance "
    "(1 + j) sqrt(w mu0 / (2 conductivity)), up to their sharp edges; the filling is lossless. The "
    "outer face is perfect beyond lossy_plate_radius_mm from the slot's centre; doubling that "
    "radius would move about 0.5 Rs / (377 ohm) of the radiated power to the metal. The waves are "
    "those of the lossy guide, exp(-+(attenuation + j beta) x), traced to the slot's centre, so "
    "the empty lossy guide has S21 = 1 and S11 = 0. Fractions are of the incident power so traced. "
    "radiated_fraction is what leaves to space. excess_loss_fraction = 1 - |S11|^2 - |S21|^2 - "
    "radiated_fraction is the metal's loss beyond the attenuation of those waves. Of it, "
    "bore_loss_fraction and plate_loss_fraction are lost in the bore and on the outer face, and "
    "the rest, wall_loss_fraction, on the guide's walls. wall_loss_between_ports is all that those "
    "walls take within port_distance_mm of the slot's centre, attenuation included. perfect_metal "
    "is the same mesh without loss. Under checks, power_in_walls_vs_integral compares the two wall "
    "losses; what is left is the interference of the incident and reflected waves in a lossy guide."
)
SHUNT = "y = -2 S11 / (1 + S11); resonance is Im y = 0. "
VARIANTS = {  # a key of the geometry: description, conventions
    "tilt_deg": (
        "One compound (offset and tilted) slot in the broad wall of a matched rectangular guide.",
        "The long axis is tilt_deg from +x towards +y, seen from outside: with a positive offset "
        "and tilt, the end nearer port 2 is the farther from the centre line. S12 = S21.",
    ),
    "cover_mm": (
        "One longitudinal broad-wall slot in a matched rectangular guide, under a dielectric.",
        SHUNT + "The cover is endless and lossless and lies on the plate's outer face. "
        "radiated_fraction includes its TM0 surface wave, which power_balance lists apart.",
    ),
    "via_pitch_mm": (
        "One longitudinal slot in a matched substrate-integrated guide with rows of round vias.",
        SHUNT + "a_mm is between the rows' centres. Vias stand at x = n via_pitch_mm, so one pair "
        "is abreast of the slot's centre. The substrate (eps_r) ends on a conducting wall "
        "substrate_beyond_vias_mm outside each row's centre. In the model the rows run into solid "
        "walls of the same cut-off, whose mismatch (empty_guide_max_abs_s11) is taken out: S is of "
        "the rows' own wave. leakage_np_per_m "
        "and beta_rad_per_m are of the guide without the slot, at resonance_ghz, with the "
        "substrate and both plates endless beyond the rows.",
    ),
    "a_mm": ("One longitudinal broad-wall slot in a thin, filled guide with a thin wall.", SHUNT),
}


def guide_figures(f, r):
    out = {}
    if "s22" not in r:
        y = -2 * r["s11"] / (1 + r["s11"])
        out["resonance_ghz"] = zero(f, y.imag)
        out["g_at_resonance"] = float(CubicSpline(f, y.real)(out["resonance_ghz"]))
    if (f0 := zero(f, np.angle(r["s21"]))) is not None:
        out["s21_phase_zero_ghz"] = f0
        out["abs_s21_at_phase_zero"] = float(CubicSpline(f, abs(r["s21"]))(f0))
    radiated = 1 - abs(r["s11"]) ** 2 - abs(r["s21"]) ** 2
    out["peak_radiation_ghz"], out["peak_radiated_fraction"] = peak(f, radiated)
    return out


def via_figures(g, frequency):
    """Of the guide without its slot: what is derived, and the checks on it."""
    cutoff, wave = vias.cutoff(g), vias.leaky_wave(g, frequency)
    other = vias.leaky_wave(g, frequency, order=5, gap=2.5, depth=12.0)
    return {
        "cutoff_ghz": cutoff * C0 / (2 * np.pi * g["eps_r"] ** 0.5),
        "solid_wall_width_of_that_cutoff_mm": np.pi / cutoff,
        "leakage_np_per_m": -1e3 * wave.imag,
        "beta_rad_per_m": 1e3 * wave.real,
    }, {
        "cutoff_change_from_order_5_to_7": abs(vias.cutoff(g, 5) / cutoff - 1),
        "leakage_change_with_order_and_pml": abs(other.imag / wave.imag - 1),
    }


def guide_case(g, f, results, info):
    before, best = results[-2:]
    description, conventions = next(text for key, text in VARIANTS.items() if key in g)
    figures = [guide_figures(f, r) for r in results]
    derived = dict(figures[-1])
    checks = {key: info[key] for key in info if key.startswith(("power", "empty"))}
    rows, mismatch = "via_pitch_mm" in g, info["empty_guide_max_abs_s11"]
    if rows:
        row_figures, row_checks = via_figures(g, derived["resonance_ghz"])
        derived, checks = derived | row_figures, checks | row_checks
    derived["radiated_fraction"] = 1 - abs(best["s11"]) ** 2 - abs(best["s21"]) ** 2
    if "s22" not in best:
        derived["y"] = -2 * best["s11"] / (1 + best["s11"])
    percent = {
        key: bound(100 * (figures[-2][key] / value - 1), 0.05 if key.endswith("ghz") else 0.2)
        for key, value in figures[-1].items()
    }
    error = {
        "resonant_frequency_percent": max(v for key, v in percent.items() if key.endswith("ghz")),
        "s_complex": bound(largest(before, best), 1e-3 if rows else max(1e-3, mismatch)),
        "derived_percent": percent,
    }
    summary = (
        "H(curl) elements graded geometrically towards sharp edges, cylindrical PML, Robin ports "
        "for the dominant mode; the band comes from a reduced basis. "
        + ("" if "s22" in best else "Half the structure is solved twice, even and odd in x. ")
        + f"S is {'de-embedded with the fields' if rows else 'divided by that'} of the same mesh "
        "with the slot closed."
    )
    data = best | {"derived": derived}
    return (
        description,
        GUIDE + LOSSLESS + conventions.strip(),
        summary,
        data,
        error,
        figures,
        checks,
    )


def lossy_case(g, f, results, info):
    figures = []
    for r in results:
        row = dict(list(guide_figures(f, r).items())[:2])
        for key in [key for key in r if key.endswith("fraction")]:
            row[f"{key}_at_resonance"] = float(CubicSpline(f, r[key])(row["resonance_ghz"]))
        perfect = guide_figures(f, r["perfect_metal"])
        row["resonance_shift_mhz"] = 1e3 * (row["resonance_ghz"] - perfect["resonance_ghz"])
        row["g_change_percent"] = 100 * (row["g_at_resonance"] / perfect["g_at_resonance"] - 1)
        figures.append(row)
    percent = {
        key: bound(100 * (figures[-2][key] / value - 1), 0.05 if key.endswith("ghz") else 0.2)
        for key, value in figures[-1].items()
    }
    before, best = results[-2:]
    loss_change = before["excess_loss_fraction"] / best["excess_loss_fraction"] - 1
    return (
        "One longitudinal broad-wall slot in a matched rectangular guide of lossy metal.",
        GUIDE + SHUNT + LOSSY,
        "H(curl) elements graded geometrically towards the rims, to below the skin depth, with the "
        "surface impedance as a boundary condition (no perturbation); cylindrical PML; the band "
        "comes from a reduced basis. Half the structure is solved twice, even and odd in x. S is "
        "divided by that of the same mesh with the slot closed by the same metal.",
        {key: info[key] for key in ("port_distance_mm", "lossy_plate_radius_mm")}
        | best
        | {"derived": figures[-1] | {"y": -2 * best["s11"] / (1 + best["s11"])}},
        {
            "resonant_frequency_percent": percent["resonance_ghz"],
            "s_complex": bound(largest(before, best), 1e-3),
            "excess_loss_percent": bound(100 * loss_change, 1.0),
            "derived_percent": percent,
        },
        figures,
        {key: info[key] for key in info if key.startswith(("power", "empty"))},
    )
