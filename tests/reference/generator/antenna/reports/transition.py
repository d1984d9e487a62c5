"""The report of a coaxial probe in a rectangular guide."""

import numpy as np
from fem3d import C0
from transition import te11_cutoff

from .figures import bound, largest

CONVENTIONS = (
    "The guide runs along x and z is up; a, b are inner dimensions. The line enters the middle of "
    "the bottom broad wall at x = 0 and is filled with coax_eps_r up to that wall's inner face. "
    "Its inner conductor goes on as a solid, flat-ended pin whose top is probe_height_mm above "
    "that face; at a height of b it joins the top wall. The guide's filling (eps_r, otherwise air) "
    "touches the pin all round. A short closes the guide at x = -back_short_mm. Port 1 is the "
    "line's TEM wave, with the inner conductor positive, at the wall's inner face and in the "
    "line's own impedance, line_ohm; an open circuit has s11 = +1. Port 2 is TE10 towards +x, with "
    "Ez > 0, referred to the pin's axis; a short there has s22 = -1. |S|^2 are ratios of power, "
    "and S12 = S21. The line is endless for its TE11 wave too: above line_te11_cutoff_ghz, "
    "te11_fraction of the power incident at port 1 goes back down it in that wave."
)
SUMMARY = (
    "H(curl) elements graded geometrically towards sharp edges, on the half y > 0; Robin ports "
    "that are exact for TEM, the line's TE11 and TE10; the band comes from a reduced basis."
)


def transition_case(g, f, results, info):
    before, best = results[-2:]
    index = g["coax_eps_r"] ** 0.5
    line = 59.958492 * np.log(g["outer_diameter_mm"] / g["inner_diameter_mm"]) / index
    derived = {
        "line_ohm": line,
        "line_te11_cutoff_ghz": te11_cutoff(g) * C0 / (2 * np.pi * index),
        "input_impedance_ohm": line * (1 + best["s11"]) / (1 - best["s11"]),
        "te11_fraction": best["te11_fraction"],
    }
    return (
        "A coaxial probe feeding a rectangular guide that has a back short and no slots.",
        CONVENTIONS,
        SUMMARY,
        {key: best[key] for key in ("s11", "s21", "s22")} | {"derived": derived},
        {"s_complex": bound(largest(before, best), 1e-3)},
        [{"s11_at_mid_band": r["s11"][len(f) // 2]} for r in results],
        {key: info[key] for key in ("power_balance_error", "te11_cutoff_error")},
    )
