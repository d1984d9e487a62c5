"""Sizes that a study may leave unset. The models and their estimates both fill them in."""

LINE_SLOTS = 10  # of a linear array
PLANAR_ROWS = 8


def spacing_of(slot_set: str, angular_spacing: float | None) -> float:
    """The given spacing, or that of Takada (1991), Tables 5-1, 7-1 and 8-1."""
    return angular_spacing or (16.25e-3 if slot_set.startswith("parallel") else 12.5e-3)


def band_of(design_frequency: float, design_bandwidth: float | None) -> float:
    """The default is a band, as a plate optimised at one frequency is too sharp to build."""
    return 0.02 * design_frequency if design_bandwidth is None else design_bandwidth
