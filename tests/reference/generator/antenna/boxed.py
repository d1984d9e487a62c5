"""A model whose air is a box within a Cartesian PML, for long or free-standing guides."""

from itertools import product

import fem3d
import ngsolve as ng
import numpy as np
from fem3d import TOL
from netgen import occ


class BoxedModel(fem3d.Model):
    """Air lies around the box `hull` (two corners), less the metal `body`.

    With `grounded`, a conducting plane through the hull's bottom ends the air.
    """

    def __init__(self, structure, settings, frequencies, hull, body=None, grounded=False):
        self.hull, self.body, self.grounded = np.array(hull, float), body, grounded
        super().__init__(structure, settings, frequencies)

    def exterior(self):
        air, depth = self.s.air * self.wavelength, self.s.pml * self.wavelength
        spans = [
            [
                ("", low - air, high + air),
                (axis, high + air, high + air + depth),
                (axis, low - air - depth, low - air),
            ]
            for axis, low, high in zip("xyz", *self.hull, strict=True)
        ]
        if self.grounded:
            spans[2] = [("", self.hull[0, 2], self.hull[1, 2] + air), spans[2][1]]
        named = []
        for cell in product(*spans):
            axes, low, high = zip(*cell, strict=True)
            box = occ.Box(low, high)
            name = "air_" + "".join(axes) if any(axes) else "air"
            named.append((name, box if self.body is None else box - self.body))
        return named

    def stretching(self, name):
        if not name.startswith("air_"):
            return None
        s = np.array([self.s.stretch if axis in name[4:] else 1 + 0j for axis in "xyz"])
        return [
            (
                ng.ParameterC(complex(s.prod() / s[i] ** 2)),
                ng.CF(tuple(np.diag(row).ravel()), dims=(3, 3)),
            )
            for i, row in enumerate(np.eye(3))
        ]


def sides_touched(point, corners):
    """On how many of a box's planes a point lies."""
    return int((abs(np.array([point.x, point.y, point.z]) - corners) < TOL).sum())


def slot_rows(g, origin=0.0):
    """Longitudinal slots as fem3d takes them, with x measured from `origin`."""
    rows = zip(g["positions_mm"], g["offsets_mm"], g["lengths_mm"], strict=True)
    return [(x - origin, y, length, g["width_mm"], 0) for x, y, length in rows]
