"""Radial line antennas: circuit models, spirals and rings."""
