"""Quadrature, interpolation and searches; no electromagnetics."""
