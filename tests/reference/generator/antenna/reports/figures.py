"""Figures of a sweep, and of the change between runs."""

import numpy as np
from scipy.interpolate import CubicSpline


def bound(change, floor):
    change = max(np.max(np.abs(change)), floor)
    unit = 10 ** np.floor(np.log10(change))
    return float(f"{np.ceil(change / unit - 1e-9) * unit:.1g}")


def zero(f, values):
    roots = CubicSpline(f, values).roots(extrapolate=False)
    return min(roots, key=lambda root: abs(root - f.mean()), default=None)


def peak(f, values):
    curve = CubicSpline(f, values)
    top = max(curve.derivative().roots(extrapolate=False), key=curve)
    return top, float(curve(top))


def largest(a, b, keys=("s11", "s21", "s22")):
    return max(abs(a[key] - b[key]).max() for key in keys if key in a)
