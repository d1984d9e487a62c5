"""How the turns of a spiral couple along one radius, by every path but the TEM wave.

Each turn is taken for a straight line of sources. For moments per length p and p', at angles θ and
θ' to the normal and a distance x apart, the half space and the guide's first higher modes give

    Y = p p' k0 / 2η [sin θ sin θ' H0(k0 x) + cos θ cos θ' H1(k0 x) / k0 x]
    Y = -p p' exp(-γx) / (jωμ γ depth) [k² sin θ sin θ' + (k² + γ²) cos θ cos θ']

Fields that vary from slot to slot along a turn are left out, as the turns slide past each other.
"""

import numpy as np
from scipy.special import j0, j1, y0, y1

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, Values, j_omega_mu, wavenumber
from slotcore.currents import Currents, Rule
from slotcore.design.rlsa.circuit.samples import Samples
from slotcore.design.rlsa.rows import CLOSEST
from slotcore.regions.plates import Plates

POINTS = Rule(3, 1)  # they hold a slot's spread along the radius to 0.2 %
STEP = 0.05  # radians at the design frequency, between the distances at which kernels are taken


class Turns:
    """The geometry, which no frequency changes."""

    def __init__(self, samples: Samples, points: Currents, inward: bool, frequency: float) -> None:
        self._radii, skew, self._step = samples.radii, samples.skew, STEP / wavenumber(frequency)
        along = ((points.position - points.centre[:, None]) / points.axes).real
        x = along.reshape(len(skew), 2, -1) * np.cos(skew)[..., None]
        x = self._by_radius((x + samples.radius[..., None] * (-1 if inward else 1)) / self._step)
        turns, flat = x.shape[1], x.reshape(self._radii, -1).astype(np.float32)
        index = np.abs(flat[:, :, None] - flat[:, None]).astype(np.intp) + 1
        self._index = index.reshape(self._radii, turns, -1, flat.shape[1])
        each = np.arange(turns)
        index.reshape(self._radii, turns, -1, turns, x[0, 0].size)[:, each, :, each] = 0
        self._distance = (np.arange(index.max()) + 0.5) * self._step
        share = np.array([np.sin(skew), np.cos(skew)]) * np.sqrt(samples.density)
        self._tests, self._weight = share[..., None, None], samples.weight[..., None, None]

    def admittance(self, moments: ComplexArray, kernels: ComplexArray) -> ComplexArray:
        """Y [radius, turn, unknown, turn, unknown], for moments [pair, slot, point, unknown]."""
        radii, turns, points, _ = self._index.shape
        total = np.zeros((radii, turns, 2, 2 * turns), np.complex64)
        for share, kernel in zip(self._tests, kernels, strict=True):
            tests, sources = (
                self._by_radius(part).reshape(radii, turns, points, 2).astype(np.complex64).mT
                for part in (share * moments.conj(), share * self._weight * moments)
            )
            seen = sources @ np.r_[0, kernel].astype(np.complex64).take(self._index)
            total += tests @ seen.reshape(radii, 2 * turns, -1).mT.reshape(radii, turns, points, -1)
        return total.reshape(radii, turns, 2, turns, 2)

    def outside(self, frequency: float) -> ComplexArray:
        """The half space's kernels [sines or cosines, distance]."""
        k = wavenumber(frequency)
        z = np.maximum(k * self._distance, CLOSEST)
        return np.array([j0(z) - 1j * y0(z), (j1(z) - 1j * y1(z)) / z]) * (k / 2 / FREE_IMPEDANCE)

    def inside(self, plates: Plates) -> ComplexArray:
        """Those of the guide's first higher modes."""
        k, rate = plates.wavenumber.real, plates.decay_rate(1).real
        scale = -1 / (j_omega_mu(plates.frequency) * rate * plates.depth)
        return np.outer([k**2, k**2 + rate**2], np.exp(-rate * self._distance)) * scale

    def _by_radius(self, values: Values) -> Values:
        """[pair, ...] as [radius, turn, ...]."""
        return values.reshape(-1, self._radii, *values.shape[1:]).swapaxes(0, 1)
