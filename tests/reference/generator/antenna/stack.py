"""The lowest TM wave between two plates, in layers listed from the bottom one up."""

import ngsolve as ng
import numpy as np
from scipy.optimize import brentq, newton


def permittivity(layer):
    tangent = layer.get("loss_tangent")
    return layer["eps_r"] * (1 - 1j * tangent) if tangent else layer["eps_r"]


def floors(layers, bottom):
    """The heights of the layers' lower faces, and of the top plate."""
    return bottom + np.cumsum([0] + [layer["thickness_mm"] for layer in layers])


def piecewise(values, layers, z):
    """One value in each layer, as a function of the height z above the bottom plate."""
    result = ng.CF(values[0])
    for value, floor in zip(values[1:], floors(layers, 0)[1:-1], strict=True):
        result = ng.IfPos(z - floor, value, result)
    return result


def filling(layers, z):
    return piecewise([permittivity(layer) for layer in layers], layers, z)


def lowest_wave(layers, k, z):
    """The wavenumber, and the magnetic field h(z), which is 1 on the bottom plate.

    Ez is proportional to h / eps, and waves are orthogonal under the integral of h h' / eps.
    """
    eps = np.array([permittivity(layer) for layer in layers])
    if len(layers) == 1:
        return k * eps[0] ** 0.5, ng.CF(1)
    heights = floors(layers, 0)

    def climb(q, eps):
        """(kz, h, h' / eps) at each floor, and h' / eps on the top plate, where it must vanish."""
        h, slope, states = 1, 0, []
        for e, d in zip(eps, np.diff(heights), strict=True):
            kz = np.sqrt(e * k**2 - q**2 + 0j)
            states.append((complex(kz), complex(h), complex(slope)))
            c, s = np.cos(kz * d), d * np.sinc(kz * d / np.pi)
            h, slope = c * h + e * s * slope, c * slope - kz**2 * s / e * h
        return states, slope

    def lossless(q):
        return climb(q, eps.real)[1].real

    grid = k * np.linspace(eps.real.max(), eps.real.min(), 100) ** 0.5
    i = np.flatnonzero(np.diff(np.sign([lossless(q) for q in grid])))[0]
    q = brentq(lossless, grid[i + 1], grid[i], xtol=1e-14)
    if np.iscomplexobj(eps):
        q = newton(lambda q: climb(q, eps)[1], complex(q), tol=1e-13)
    pieces = [
        h * ng.cos(kz * (z - floor)) + complex(e * slope / kz) * ng.sin(kz * (z - floor))
        for (kz, h, slope), e, floor in zip(climb(q, eps)[0], eps, heights[:-1], strict=True)
    ]
    shape = piecewise(pieces, layers, z)
    return q, shape if np.iscomplexobj(eps) else shape.real
