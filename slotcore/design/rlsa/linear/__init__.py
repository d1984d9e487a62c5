"""Linearly polarised radial line antennas; Takada (1991), chapters 7 and 8."""
