"""Reports of the models in a box of air: a tube, a stick and a line of slots."""

import numpy as np
from tube import AZIMUTH

from .figures import bound, largest
from .slot import LOSSLESS, SHUNT, guide_figures

FRAME = (
    "The guide runs along x, with port 1 towards -x; y is across the slotted wall, from its centre "
    "line, and z is up. a, b are inner dimensions. Slots are longitudinal, square-ended and filled "
    "with air. S-parameters are ratios of the dominant mode's transverse ELECTRIC field, with the "
    "same mode vector at every port (the empty guide has S21 = +1, a short at the reference plane "
    "S11 = -1). Every reference plane is at x = 0, the first slot's centre. "
)
FREE = "All four walls are wall_mm thick, with sharp corners, and air lies all round them. "
PATTERN = (
    "realised_gain_dbi is over the power incident at port 1, at pattern_ghz, in the directions "
    "square to the guide, at azimuth_deg from +z towards +y. It holds both polarisations; "
    "peak_axial_polarisation_dbi is the most that Ex has alone. "
)
MESH = (
    "H(curl) elements graded geometrically towards sharp edges, Cartesian PML, Robin ports for the "
    "dominant mode; the band comes from a reduced basis. "
)
CLOSED = "S is divided by that of the same mesh with the slots closed. "


def checks(info):
    return {key: info[key] for key in info if key.startswith(("power", "empty", "gain"))}


def decibels(result):
    return 10 * np.log10(result["gain"].sum(0))


def pattern(before, best):
    """The published pattern, and its error."""
    data = {
        "azimuth_deg": AZIMUTH,
        "realised_gain_dbi": decibels(best).round(3),
        "peak_axial_polarisation_dbi": round(10 * np.log10(best["gain"][1].max()), 1),
    }
    return data, {"realised_gain_db": bound(decibels(before) - decibels(best), 0.02)}


def tube_case(g, f, results, info):
    before, best = results[-2:]
    figures = [
        guide_figures(f, r) | {key: r[key] for key in ("centre_field_v_per_m", "centre_voltage_v")}
        for r in results
    ]
    percent = {
        key: bound(100 * (figures[-2][key] / value - 1), 0.05 if key.endswith("ghz") else 0.2)
        for key, value in figures[-1].items()
    }
    gain, gain_error = pattern(before, best)
    derived = figures[-1] | {
        "radiated_fraction": 1 - abs(best["s11"]) ** 2 - abs(best["s21"]) ** 2,
        "y": -2 * best["s11"] / (1 + best["s11"]),
    }
    return (
        "One longitudinal slot in the top broad wall of an endless, matched, free-standing guide.",
        FRAME + FREE + LOSSLESS + SHUNT + PATTERN + "centre_field_v_per_m is the peak (not rms) "
        "|Ey| at the slot's centre, midway through the wall, at pattern_ghz for a time-average "
        "incident power of 1 W; centre_voltage_v is its integral across the slot there.",
        MESH + "The tube runs on through the PML. Half the structure is solved twice, even and odd "
        "in x. " + CLOSED + "The gain is the reaction of the outer aperture's field with a plane "
        "wave on the closed, endless tube, which is a plane finite-element problem; no surface of "
        "integration is cut off. power_balance integrates that gain over the sphere.",
        {"s11": best["s11"], "s21": best["s21"], **gain, "derived": derived},
        {
            "resonant_frequency_percent": percent["resonance_ghz"],
            "s_complex": bound(largest(before, best), 1e-3),
            **gain_error,
            "derived_percent": percent,
        },
        figures,
        checks(info),
    )


def stick_case(g, f, results, info):
    before, best = results[-2:]
    gain, gain_error = pattern(before, best)
    s11 = best["s11"]
    derived = {"radiated_fraction": 1 - abs(s11) ** 2, "y_in": (1 - s11) / (1 + s11)}
    return (
        "A finite, shorted, free-standing guide with see-through slots in both broad walls.",
        FRAME + FREE + "Each slot is cut in the top wall and, at the same x and y, in the bottom "
        "one. The short's inner face is at x = short_mm, and its cap is wall_mm thick. The feed "
        "end is capped too, with its outer face at x = feed_end_mm and a matched port inside. "
        + PATTERN
        + "y_in = (1 - S11) / (1 + S11).",
        MESH + "The upper half is solved, over an electric wall. The gain is the mean of the "
        "transforms of three closed boxes around the whole stick; power_balance integrates the "
        "middle one's over the sphere.",
        {"s11": s11, **gain, "derived": derived},
        {"s_complex": bound(largest(before, best), 1e-3), **gain_error},
        [
            {"s11_at_mid_band": r["s11"][len(f) // 2], "gain_towards_z_dbi": decibels(r)[0]}
            for r in results
        ],
        checks(info),
    )


def line_case(g, f, results, info):
    before, best = results[-2:]
    radiated = 1 - abs(best["s11"]) ** 2 - abs(best["s21"]) ** 2
    return (
        "A line of longitudinal slots in a guide that is matched at both ends.",
        FRAME + "The slots radiate towards +z into an air half space over an endless ground "
        "plane. " + LOSSLESS + "S12 = S21.",
        MESH + CLOSED.strip(),
        best | {"derived": {"radiated_fraction": radiated}},
        {"s_complex": bound(largest(before, best), 1e-3)},
        [{f"{key}_at_mid_band": r[key][len(f) // 2] for key in ("s11", "s21")} for r in results],
        checks(info),
    )
