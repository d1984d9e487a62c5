"""What an antenna is made of: sheets of dielectric, and metal."""

import math
from dataclasses import dataclass

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, FloatArray, wavenumber


@dataclass(frozen=True)
class Layer:
    """An endless sheet of dielectric. Its permittivity is ε' (1 - j tan δ)."""

    thickness: float
    permittivity: complex

    def lossy(self, loss_tangent: float) -> "Layer":
        return Layer(self.thickness, self.permittivity.real * (1 - 1j * loss_tangent))

    @property
    def loss_tangent(self) -> float:
        return abs(self.permittivity.imag) / self.permittivity.real


Stack = tuple[Layer, ...]  # from the slotted wall outwards


def stack(*layers: Layer) -> Stack:
    """Those that have a thickness, with like neighbours as one."""
    found: list[Layer] = []
    for layer in (each for each in layers if each.thickness > 0):
        alike = found and found[-1].permittivity == layer.permittivity
        thickness = layer.thickness + (found.pop().thickness if alike else 0)
        found.append(Layer(thickness, layer.permittivity))
    return tuple(found)


def total_thickness(layers: Stack) -> float:
    return sum(layer.thickness for layer in layers)


def lossless(layers: Stack) -> Stack:
    return tuple(layer.lossy(0) for layer in layers)


def static_permittivity(layers: Stack, beyond: float, rate: FloatArray | float) -> FloatArray:
    """What a static field that fades as exp(-rate z) sees of some layers on a half space."""
    seen = np.array(beyond)
    for layer in reversed(layers):
        own, tanh = layer.permittivity.real, np.tanh(rate * layer.thickness)
        seen = own * (seen + own * tanh) / (own + seen * tanh)
    return seen


@dataclass(frozen=True)
class Metal:
    """A good conductor [S/m], and the rms height of its surface's roughness."""

    conductivity: float = math.inf
    roughness: float = 0.0

    def skin_depth(self, frequency: float) -> float:
        return math.sqrt(2 / (wavenumber(frequency) * FREE_IMPEDANCE * self.conductivity))

    def recession(self, frequency: float) -> complex:
        """Z_s / jωμ: the depth behind its surface at which a perfect wall would act alike.

        It is K (1 - j) δ / 2, where K = 1 + (2/π) atan(1.4 (roughness / δ)²) is the factor of
        Hammerstad and Jensen (1980).
        """
        if not (depth := self.skin_depth(frequency)):
            return 0j
        rough = 1 + 2 / math.pi * math.atan(1.4 * (self.roughness / depth) ** 2)
        return rough * (1 - 1j) * depth / 2


PERFECT = Metal()


@dataclass(frozen=True)
class Losses:
    """The loss tangents and the metal, which a design's recipe leaves out."""

    filling: float = 0.0
    sheet: float = 0.0
    cover: float = 0.0
    metal: Metal = PERFECT


LOSSLESS = Losses()
