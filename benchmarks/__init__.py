"""Timings, each beside its baseline. Run one with `python -m benchmarks.NAME`."""

from benchmarks import timing  # noqa: F401 (limits threads before NumPy loads)
