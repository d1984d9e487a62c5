"""Electromagnetics of slot antennas: pure functions on NumPy arrays, SI units, exp(+jωt)."""

from slotcore.errors import Infeasible

__all__ = ["Infeasible"]
