"""A rectangular guide's higher modes, summed one by one between slots that lie well apart.

With c = cos and s = sin of k_m (y + width / 2), a slot sends a mode along ±x in proportion to

    X = ±∫ M_x c exp(±γx)        Y = ∫ M_y s exp(±γx)

The `reaction` of two slots, on the kernels of `GuideSums`, then separates into TE and TM terms:

    jωμ Y = Σ_mn w_mn exp(-γ|x - x'|) (h h' + e e')
    h = k_c X - γ k_m Y / k_c        e = jk k_n Y / k_c
"""

import numpy as np

from slotcore.constants import FloatArray, Values
from slotcore.currents import Currents
from slotcore.regions.ewald import GuideSums
from slotcore.regions.region import Apart

NEPERS = 12.0  # a mode is dropped across a gap in which it falls to 6e-6, as Ewald's terms are
MOST_MODES = 80  # about; with more, Ewald's sum is the quicker


def least_gap(width: float, depth: float) -> float:
    """Across which `MOST_MODES` are enough, by Weyl's count: (γ² area + γ perimeter) / 4π."""
    area, half_way_round = width * depth, width + depth
    rate = (np.sqrt(half_way_round**2 + 4 * np.pi * MOST_MODES * area) - half_way_round) / area
    return float(NEPERS / rate)


class GuideModes:
    """The cut-off modes that cross a gap."""

    def __init__(self, sums: GuideSums, gap: float) -> None:
        order, rate, weight = sums.modes(NEPERS / gap)
        self.width, self.wavenumber, kept = sums.width, sums.wavenumber, (rate**2).real > 0
        self.order = order[kept]
        self.rate, self.weight = (
            v[kept] if self.wavenumber.imag else v[kept].real for v in (rate, weight)
        )
        self._single_rate = self.rate.astype(np.complex64 if self.wavenumber.imag else np.float32)

    def sent(self, currents: Currents, tm: bool) -> Values:
        """h, and with `tm` Y after it, as [towards -x or +x, slot, function, mode].

        Nothing cancels here, so single precision is enough.
        """
        across = np.pi / self.width * np.arange(self.order.max(initial=0) + 1)
        x = (currents.position - currents.centre[:, None]).real.astype(np.float32)[..., None]
        y = (currents.position.imag + self.width / 2).astype(np.float32)[..., None]
        growth, phase = np.exp(x * self._single_rate), y * across.astype(np.float32)
        axes = currents.axes[..., None, None]

        def overlaps(share: FloatArray, wave: np.ufunc) -> Values:
            weights = np.sum(share * currents.current, axis=1, dtype=np.float32).mT
            standing = wave(phase).take(self.order, axis=-1)
            return np.array([weights @ (standing / growth), weights @ (standing * growth)])

        cutoff, k_m = np.sqrt(self.rate**2 + self.wavenumber**2).real, across[self.order]
        te = overlaps(axes.real, np.cos) * (cutoff * np.array([-1, 1])[:, None, None, None])
        if not axes.imag.any():
            return te
        crosswise = overlaps(axes.imag, np.sin)
        te -= crosswise * (self.rate * k_m / cutoff)
        return np.concatenate([te, crosswise], axis=-1) if tm else te

    def reactions(self, first: Currents, second: Currents, pairs: Apart) -> Values:
        """jωμ Y [pair, i, j]. An image in a short sends one way what its slot sends the other."""
        i, j, images, _ = pairs
        tm = bool(first.axes.imag.any() and second.axes.imag.any())
        one = self.sent(first, tm)
        other = one if second is first else self.sent(second, tm)
        apart = (images.place(second.centre[j]) - first.centre[i]).real
        carried = self.weight * np.exp(-np.abs(apart)[:, None] * self.rate)
        if tm:
            k_m = np.pi / self.width * self.order
            share = k_m**2 / (self.rate**2 + self.wavenumber**2) - 1
            carried = np.hstack([carried, carried * (self.wavenumber**2 * share)])
        ahead, behind = (apart > 0).astype(int), (apart * images.x_sign < 0).astype(int)
        return (one[ahead, i] * carried[:, None]) @ other[behind, j].mT
