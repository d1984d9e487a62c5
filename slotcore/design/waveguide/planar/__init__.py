"""Planar arrays: lattice, feeds, excitation and design equations."""
