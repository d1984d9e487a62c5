"""Any region whose kernel depends on distance alone, with its sources repeated along y."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.special import erfc

from slotcore.constants import Values
from slotcore.currents import Currents, Images
from slotcore.numerics.quadrature import chebyshev_nodes, chebyshev_series
from slotcore.reaction import Kernel, Potentials
from slotcore.regions.region import Region

WINDOW = 3.5  # widths of the window either side of its middle; erfc(3.5) / 2 is 4e-7


class Periodic(Region):
    """G = Σ_p G(x, y - p period), for slots that together span `extent` along x and along y.

    Takada (1991), appendix A, sums Floquet modes. Here the sum is in space: near images are
    sources of their own, and the rest is smooth in x² and y², so it is interpolated.
    """

    def __init__(self, region: Region, period: float, extent: tuple[float, float]) -> None:
        super().__init__(region.frequency, region.permittivity, region.metal)
        self.depth, self.layers, self.repeated = region.depth, region.layers, region
        self.wavenumber, self.wall_factor = region.wavenumber, region.wall_factor
        near = int((extent[1] + 0.8 * max(extent)) / period)  # the others are 0.8 spans away
        self.sources = Images.moved(1j * period * np.array(sorted(range(-near, near + 1), key=abs)))
        self._squares = [max(side, 1e-3 * period) ** 2 for side in extent]
        self._far = self._far_images(period, near + 1)

    def singular(self, facing: bool = False) -> Kernel:
        return self.repeated.singular(facing)

    def smooth(self, first: Currents, second: Currents, facing: bool) -> Potentials:
        apart = first.position[:, :, None] - second.position[:, None, :]
        axes = zip((apart.real, apart.imag), self._far.scalar.shape, self._squares, strict=True)
        by_x, by_y = (chebvander(2 * at**2 / top - 1, count - 1) for at, count, top in axes)

        def interpolated(grid: Values) -> Values:
            return np.einsum("...n,...n->...", (by_x @ grid.view(float)).view(complex), by_y)

        return self._far.map(interpolated)

    def _far_images(self, period: float, first: int) -> Potentials:
        """The sum over p = ±first and beyond, as a Chebyshev series in x² and y².

        The series oscillates and barely decays, but converges fast under a smooth window. For a
        phase δ from term to term and a window W terms wide, the error is exp(-(δW/2)²).
        """
        k, turns = self.wavenumber.real, np.array(self.repeated.waves) * period / (2 * np.pi)
        width = (2 * WINDOW + 0.5) / (2 * np.pi * np.abs(turns - turns.round()).min())
        index = np.arange(first, first + 2 * WINDOW * width + 1)
        window = np.tile(erfc((index - first) / width - WINDOW) / 2, 2)
        x, y = (
            np.sqrt(chebyshev_nodes(6 + int(k * np.sqrt(top) / 2), 0, top)) for top in self._squares
        )
        distance = np.hypot(x[:, None, None], y[:, None] - np.r_[index, -index] * period)
        by_x, by_y = chebyshev_series(len(x)), chebyshev_series(len(y))
        return self.singular()(distance).map(lambda terms: by_x @ (terms @ window) @ by_y.T)
