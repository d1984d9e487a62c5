"""Planar arrays of longitudinal slots, fed from below through inclined coupling slots."""
