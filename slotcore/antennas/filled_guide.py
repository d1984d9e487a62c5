"""What a radial line and a rectangular guide share: a height, and the dielectric that fills it."""

from dataclasses import Field, replace
from typing import ClassVar, Self

from slotcore.errors import Infeasible


class FilledGuide:
    """The base of a dataclass that has these fields, in its own order."""

    __dataclass_fields__: ClassVar[dict[str, Field[object]]]  # so that mypy allows `replace`
    height: float
    permittivity: float
    loss_tangent: float

    @property
    def lossy_permittivity(self) -> complex:
        return self.permittivity * (1 - 1j * self.loss_tangent)

    def as_built(self, height_error: float, permittivity_error: float, loss_tangent: float) -> Self:
        """The guide with the errors and the loss that a design does not know of."""
        height, permittivity = self.height + height_error, self.permittivity + permittivity_error
        if height <= 0 or permittivity < 1:
            raise Infeasible("the errors leave the guide no height, or a permittivity under 1")
        return replace(self, height=height, permittivity=permittivity, loss_tangent=loss_tangent)
