"""Slot geometry, tapers, radiation and pattern figures shared by all antenna families."""
