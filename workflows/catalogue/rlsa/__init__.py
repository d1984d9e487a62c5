"""Radial line slot antenna models."""
