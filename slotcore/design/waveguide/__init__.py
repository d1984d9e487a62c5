"""Resonant arrays in rectangular waveguide."""
