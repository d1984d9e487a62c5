"""Radial line slot antennas, after Takada (1991)."""
