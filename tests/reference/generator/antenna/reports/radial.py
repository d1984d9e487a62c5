"""Reports of radial lines: probes, bends and whole antennas."""

import numpy as np
import probe
import rlsa
from cases import PRESETS, layers

from .figures import bound, largest

COAX = (
    "The coaxial line is filled with coax_eps_r up to the bottom plate's inner face, which is the "
    "reference plane. Its inner conductor goes on as a solid, flat-ended probe whose top is "
    "probe_height_mm above that face. s11 is the voltage reflection of the line's TEM wave, in the "
    "line's own impedance (49.08 ohm for 1.27 mm, 4.1 mm and 2.05); an open circuit is +1. "
)
PROBE = (
    "layers run from the bottom plate to the top one, and the guide is endless. A disc, if any, is "
    "the top disc_thickness_mm of the probe. Port 2 is the guide's lowest TM wave, Ez = f(z) "
    "(a H0^(2)(k n r) + b H0^(1)(k n r)) with n = effective_index, z upwards and f > 0 such that "
    "|a|^2 and |b|^2 are powers. s21 is a for a unit incident wave with the inner conductor "
    "positive; s22 is a / b with the line matched."
)
LOSSY_LAYER = (
    " A layer's permittivity is eps_r (1 - j loss_tangent). n and f are then complex: f is scaled "
    "as without loss, but with the integral of eps f^2 over the height taken without a conjugate, "
    "and Re f > 0. So S12 = S21, and |a|^2 is the power, traced back to the axis, only nearly."
)
BEND = (
    "z is upwards. The lower guide (layers) and the upper one (upper_layers, from its floor to its "
    "top plate) fill r < radius_mm, with a metal divider of divider_mm between them. The ring "
    "radius_mm < r < radius_mm + gap_mm spans the whole height, is filled as the lower guide is, "
    "and ends on a metal wall. In either guide the lowest TM wave is Ez = f(z) (a H0^(2)(k n r) + "
    "b H0^(1)(k n r)), with f > 0 such that |a|^2 and |b|^2 are powers, and n = effective_index "
    "below, upper_effective_index above. a is incident on the bend and b leaves it, so phases are "
    "those of the Hankel functions about the axis. Port 2 is the upper guide. "
)
STEPS = "Metal of a square section, step_mm a side, fills each of the ring's outer corners. "
BEND_ALONE = "Port 1 is the lower guide: s11 = b1 / a1, s21 = b2 / a1, s22 = b2 / a2."
BEND_FED = (
    "Port 1 is the line. s21 is b2 for a unit incident wave with the inner conductor positive and "
    "a2 = 0 (the upper guide is matched towards the axis); s22 is b2 / a2 with the line matched."
)
ANTENNA = (
    "The plate is in the x-y plane, seen from the radiating side +z: an air half space over an "
    "endless ground plane. The probe is at the origin. A row of slots is x_mm, y_mm, length_mm, "
    "width_mm, angle_deg (long axis, from +x towards +y); slots are square-ended and filled with "
    "air. The guide's permittivity is eps_r (1 - j loss_tangent). rim 'absorbing' is an endless "
    "guide; 'short' is a conducting wall at diameter_mm. Fractions and gains are of the incident "
    "power. 'probe_feed' is the antenna as built. 'ideal_feed' is the same solution over the "
    "outward wave: near the centre the mean of Ez over height and azimuth is a H0^(2)(kr) + "
    "b H0^(1)(kr), a is taken as the incident wave and s11 = b / a, as for a source that launches "
    "m = 0 and is matched to it. The probe's scattering of other orders, and the dielectric loss "
    "of its near field, stay in these values. "
    "Boresight values are for x polarisation; there is none along y, by symmetry. "
    "e_theta and e_phi are [frequency, phi, theta], at the first, middle and last frequency: "
    "|e|^2 is the realised gain, and the phase is that of E r exp(+j k r) about the origin on the "
    "plate's outer face, over the incident voltage (probe_feed) or over a (ideal_feed). "
    "slot_moments_mm2 [frequency, slot], at the same three, is the integral over the outer "
    "aperture of E . (-sin angle, cos angle), over a."
)
STACKED = (
    " layers, which are lossless, run from the bottom plate to the slotted one. In them a and b "
    "are those of the lowest TM wave, Ez = f(z) (a H0^(2)(k n r) + b H0^(1)(k n r)) with f > 0 "
    "such that |a|^2 and |b|^2 are powers; slot_moments_mm2 is over the mean Ez that a TEM wave of "
    "that power would have in the same height."
)
COVERED = (
    " covers are endless, lossless layers, from the plate's outer face up; the slots stay filled "
    "with air. radiated_fraction is the space wave alone, and the directivity is over that. "
    "surface_wave_fraction is what the covers guide away, TM and TE."
)


def cascade(first, load):
    """S11 of a two-port that ends in a reflection, and the wave that meets this."""
    wave = first["s21"] / (1 - first["s22"] * load)
    return first["s11"] + first["s21"] * load * wave, wave


def probe_case(g, f, results, info):
    before, best = results[-2:]
    checks = {key: info[key] for key in ("power_balance", "reciprocity_error")}
    description = "The 180 degree E-plane bend at the rim of a double-layer radial line."
    steps = STEPS if "step_mm" in g.get("bend", ()) else ""
    conventions, data = BEND + steps + BEND_ALONE, dict(best)
    if "probe_height_mm" in g:
        ratio = g["outer_diameter_mm"] / g["inner_diameter_mm"]
        line = 59.958492 * np.log(ratio) / g["coax_eps_r"] ** 0.5
        z = line * (1 + best["s11"]) / (1 - best["s11"])
        data["derived"] = {
            "line_ohm": line,
            "input_impedance_ohm": z,
            "s11_in_50_ohm": (z - 50) / (z + 50),
        }
        kind = "disc-headed" if "disc_diameter_mm" in g else "plain"
        fed = "a double-layer radial line" if "bend" in g else "an endless parallel-plate guide"
        description = f"A {kind} coaxial probe feeding {fed} without slots."
        conventions = COAX + (BEND + BEND_FED if "bend" in g else PROBE)
        conventions += LOSSY_LAYER if np.iscomplexobj(best["effective_index"]) else ""
    if "probe_height_mm" in g and "bend" in g:
        feed, bend = (
            probe.solve({key: g[key] for key in g if key != other}, PRESETS["probe"]["finest"], f)[
                0
            ]
            for other in ("bend", "probe_height_mm")
        )
        s11, wave = cascade(feed, bend["s11"])
        checks["s_vs_cascade_of_probe_and_bend"] = largest(
            {"s11": s11, "s21": wave * bend["s21"]}, best
        )
    return (
        description,
        conventions,
        "Axisymmetric nodal elements for r H_phi, graded towards the corners; Robin ports that are "
        "exact for the line's and the guide's wave. Runs differ in the ports' places too.",
        data,
        {"s_complex": bound(largest(before, best), 1e-4)},
        [{"s11_at_mid_band": r["s11"][len(f) // 2]} for r in results],
        checks,
    )


def feed_figures(r, ideal):
    a, three = r["outward"] if ideal else np.ones(len(r["s11"])), [0, len(r["s11"]) // 2, -1]
    out = {"s11": r["inward"] / a if ideal else r["s11"]}
    out["reflected_fraction"] = abs(out["s11"]) ** 2
    for key in ("radiated", "rim", "dielectric", "surface_wave"):
        if key in r:
            out[f"{key}_fraction"] = r[key] / abs(a) ** 2
    gain = abs(r["e_theta"][:, 0, 0] / a) ** 2
    out["boresight_gain_dbi"] = 10 * np.log10(gain)
    out["boresight_directivity_dbi"] = 10 * np.log10(gain / out["radiated_fraction"])
    out |= {key: (r[key] / a[:, None, None])[three] for key in ("e_theta", "e_phi")}
    return out | ({"slot_moments_mm2": r["slot_moments"][three]} if ideal else {})


def antenna_case(g, f, results, info):
    data = {"pattern_theta_deg": rlsa.THETA, "pattern_phi_deg": rlsa.PHI}
    error, checks = {}, {"power_balance": {"note": "The fractions' sum; each is found apart."}}
    for name, ideal in (("probe_feed", False), ("ideal_feed", True)):
        before, data[name] = (feed_figures(r, ideal) for r in results[-2:])
        error[name] = {
            key: bound(value - before[key], 0.01 if "dbi" in key else 1e-3)
            for key, value in data[name].items()
        }
        fractions = [value for key, value in data[name].items() if key.endswith("fraction")]
        checks["power_balance"][name] = sum(fractions)
    alone = g["feed"] | {"layers": g.get("layers") or layers((g["height_mm"], g["eps_r"]))}
    two, load = probe.solve(alone, PRESETS["probe"]["finest"], f)[0], data["ideal_feed"]["s11"]
    checks["s11_vs_lossless_axisymmetric_probe_loaded_by_ideal_feed_s11"] = abs(
        cascade(two, load)[0] - results[-1]["s11"]
    ).max()
    figures = [
        {
            f"ideal_feed_{key}_at_mid_band": value[len(f) // 2]
            for key, value in feed_figures(r, True).items()
            if value.ndim == 1
        }
        for r in results
    ]
    return (
        f"A whole x-polarised radial line slot antenna of {len(g['slots'])} slots, with a coaxial "
        f"probe and {'a shorted' if g['rim'] == 'short' else 'an absorbing'} rim."
        + " Its guide is layered." * ("layers" in g)
        + " Flat dielectric lies over its plate." * ("covers" in g),
        COAX + ANTENNA + STACKED * ("layers" in g) + COVERED * ("covers" in g),
        "H(curl) elements graded geometrically towards sharp edges, on the half y > 0; cylindrical "
        "PML; the band comes from a reduced basis. The far field is that of the outer apertures.",
        data,
        error,
        figures,
        checks,
    )
