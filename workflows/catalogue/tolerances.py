"""How far each output of a bundled model may move in an upgrade before it counts as changed.

Each is a tenth or less of the models' error against finite elements or the full wave: about
0.1 % in resonance, 0.005 in S, 0.02 mm in a slot's length, 0.1 dB in gain and 0.5 dB in sidelobes.
"""

from workflows.model.tolerance import ROUNDING, Tolerance

BY_UNIT = {
    "dBi": Tolerance(0.01),
    "dB": Tolerance(0.01),
    "Hz": Tolerance(relative=1e-4),
    "m": Tolerance(2e-6),
    "degree": Tolerance(0.01),
    "": Tolerance(5e-4),
    "1/m": Tolerance(relative=5e-4),
    "ohm": Tolerance(relative=5e-4),
    "V": Tolerance(relative=5e-4),
    "V/m": Tolerance(relative=5e-4),
}
_LOBE = Tolerance(0.05, floor=-60)
_PATTERN = Tolerance(0.05, floor=-20)  # a null's depth is rounding
_BAND = Tolerance(relative=1e-3)  # a small difference of two frequencies
_PHASE = Tolerance(0.03, period=360)  # as 0.0005 is in S
BY_NAME = {
    **dict.fromkeys(("sidelobe_level", "wanted_sidelobe_level", "off_plane_level"), _LOBE),
    **dict.fromkeys(("cross_polarization", "row_reflection", "pattern_error"), _LOBE),
    **dict.fromkeys(("co_polar_pattern", "cross_polar_pattern", "uv_pattern"), _PATTERN),
    **dict.fromkeys(("bandwidth", "gain_bandwidth", "match_bandwidth"), _BAND),
    "radiation_phase": _PHASE,
    "slot_angles": Tolerance(0.01, period=180),
}


def tolerance(output: str, unit: str) -> Tolerance:
    return BY_NAME.get(output) or BY_UNIT.get(unit, ROUNDING)
