"""The highest lobes of a pattern, from its spectrum.

The spectrum's grid has two or three samples to a lobe. That finds the beam and the far lobes, but a
first sidelobe behind a shallow null hides beside the beam's skirt, so there the grid is made finer.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slotcore.constants import ComplexArray, FloatArray, IntArray
from slotcore.radiation.cover import Cover
from slotcore.radiation.polarization import Polarization, shares
from slotcore.radiation.spectrum import Spectrum

KEPT = 5  # lobes
AT_TOP = np.linspace(-0.75, 0.75, 19)  # steps of the grid, at which a top is searched for
NEAR_BEAM = np.arange(-24, 25) / 4


@dataclass(frozen=True)
class Lobe:
    """A local maximum of the co-polar intensity."""

    intensity: float
    u: float
    v: float


def find_lobes(spectrum: Spectrum, polarization: Polarization) -> list[Lobe]:
    """The highest few, highest first."""
    cosines, step = spectrum.cosines, spectrum.cosines[1] - spectrum.cosines[0]
    window, (of_x, of_y) = _real_space(len(cosines), cosines[0], polarization, spectrum.cover)
    field = spectrum.values[0, window, window] * of_x
    field += spectrum.values[1, window, window] * of_y
    rows, columns = (i + window.start for i in _local_maxima(np.abs(field)))
    if not len(rows):
        return []
    u, v, values = _around(spectrum, polarization, rows, columns, AT_TOP)
    i, j = np.divmod(values.reshape(len(rows), -1).argmax(axis=1), len(AT_TOP))
    each = np.arange(len(rows))
    # A top at the edge of its search, and beside the beam, may be the beam's own skirt.
    beside = np.maximum(abs(rows - rows[0]), abs(columns - columns[0])) < NEAR_BEAM[-1] - 1
    astray = beside & ((i % (len(AT_TOP) - 1) == 0) | (j % (len(AT_TOP) - 1) == 0)) & (each > 0)
    tops = np.array([values[each, i, j], u[each, i], v[each, j]]).T[~astray]
    lobes = [Lobe(*top) for top in tops.tolist()]
    for lobe in _near_beam(spectrum, polarization, rows[:1], columns[:1]):
        if all(max(abs(lobe.u - other.u), abs(lobe.v - other.v)) > step / 2 for other in lobes):
            lobes.append(lobe)
    return sorted(lobes, key=lambda lobe: -lobe.intensity)[:KEPT]


def intensity(
    moments: ComplexArray,
    u: FloatArray,
    v: FloatArray,
    polarization: Polarization,
    cover: Cover | None,
) -> FloatArray:
    """Co-polar, of the phased sums [xy, ...] towards (u, v); zero outside real space."""
    visible, precision = u**2 + v**2 <= 1 + 1e-12, moments.real.dtype
    of_x, of_y = shares(u.astype(precision), v.astype(precision), polarization, cover)
    return np.abs(of_x * moments[0] + of_y * moments[1]) ** 2 * visible


def _around(
    spectrum: Spectrum,
    polarization: Polarization,
    rows: IntArray,
    columns: IntArray,
    steps: FloatArray,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """u and v [place, step], and the intensity [place, u, v], round some places of the grid."""
    cosines, moments = spectrum.cosines, spectrum.around(rows, columns, steps)
    u, v = (cosines[at, None] + steps * (cosines[1] - cosines[0]) for at in (rows, columns))
    return u, v, intensity(moments, u[:, :, None], v[:, None], polarization, spectrum.cover)


def _near_beam(
    spectrum: Spectrum, polarization: Polarization, row: IntArray, column: IntArray
) -> list[Lobe]:
    """Those within the finer grid, each at the top of a parabola along u and one along v."""
    [u], [v], [values] = _around(spectrum, polarization, row, column, NEAR_BEAM)
    field, lobes = np.sqrt(values), []
    for i, j in np.transpose(_local_maxima(field, beyond=np.inf)).tolist():
        top = middle = float(field[i, j])
        for before, after in (field[i - 1 : i + 2 : 2, j], field[i, j - 1 : j + 2 : 2]):
            if before and after:  # and not at the horizon
                top += float((after - before) ** 2 / (8 * (2 * middle - before - after)))
        lobes.append(Lobe(top**2, float(u[i]), float(v[j])))
    return lobes


@lru_cache(maxsize=64)
def _real_space(
    size: int, first: float, polarization: Polarization, cover: Cover | None
) -> tuple[slice, ComplexArray]:
    """The part of a spectrum's grid that lies within ±1, and the `shares` there; 0 beyond it."""
    cosines = (1 - np.arange(size) / (size // 2)) * first
    inside = np.flatnonzero(np.abs(cosines) <= 1 + 1e-12)
    u, v = cosines[inside, None], cosines[inside]
    found = shares(u.astype(np.float32), v.astype(np.float32), polarization, cover)
    visible = np.array(found) * (u**2 + v**2 <= 1 + 1e-12)
    return slice(inside[0], inside[-1] + 1), visible.astype(np.complex64)


def _local_maxima(values: FloatArray, beyond: float = 0.0) -> tuple[IntArray, IntArray]:
    """Indices of the highest samples that top their eight neighbours; a plateau counts once."""
    padded = np.full(np.add(values.shape, 2), beyond, values.dtype)
    padded[1:-1, 1:-1] = values
    rows = np.maximum(np.maximum(padded[:, :-2], padded[:, 1:-1]), padded[:, 2:])
    before = np.maximum(rows[:-2], padded[1:-1, :-2])
    after = np.maximum(rows[2:], padded[1:-1, 2:])
    tops = np.flatnonzero((values > before) & (values >= after))
    return np.divmod(tops[np.argsort(-values.ravel()[tops], kind="stable")[:KEPT]], values.shape[1])
