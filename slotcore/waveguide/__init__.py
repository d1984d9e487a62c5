"""Slots in rectangular waveguide. The guide runs along x, under a plate in the x-y plane."""
