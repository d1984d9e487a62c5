"""Scattering and resonance of a semi-circular slot; Ghafoorzadeh (2009)."""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.antennas.guide_slot import BAND_MARGIN
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.response import Response
from slotcore.antennas.slotted_guide import FROM_PORT_1, respond, solve_alone
from slotcore.constants import ComplexArray, FloatArray, decibels
from slotcore.errors import Infeasible
from slotcore.moments.solution import Solution
from slotcore.numerics.resonance import resonance
from slotcore.radiation.pattern import Pattern
from slotcore.shapes.arc import Arc, Arcs, voltage_along

LEAST_RATIO = 0.65  # of the inner radius to the outer
MOST_RATIO = 0.995


@dataclass(frozen=True)
class SemicircularSlot:
    """A half ring in the middle of a matched guide's narrow wall; eq. 8.

    S is referred to the centre of the circle, and the co-polar field lies along the guide.
    """

    guide: RectangularGuide
    arc: Arc

    def solution(self, frequency: float) -> Solution:
        self.guide.phase_constant(frequency)
        require_arc(self.guide, self.arc)
        shape = Arcs([self.arc], np.zeros(1, complex), self.guide.wall_thickness)
        return solve_alone(self.guide, shape, frequency, narrow=True)

    def solve(self, frequency: float) -> Response:
        """Under one watt from -x."""
        return replace(respond(self.solution(frequency), FROM_PORT_1, True), polarization="x")

    def aperture_field(self, frequency: float, angle: FloatArray) -> ComplexArray:
        """The mean radial field [V/m] across the outer face, `angle` from the end at tilt - π."""
        found = self.solution(frequency)
        return voltage_along(found.voltages(found.outer)[0, 0], angle) / self.arc.width

    def detuning(self, frequency: float) -> tuple[float, float]:
        """The first function's own reactance, and -Im S21: both positive below resonance."""
        found = self.solution(frequency)
        first = np.arange(found.system.size) == found.system.unknowns[found.outer][0, 0]
        [[own]] = found.solver.solve(np.zeros((2, 1), complex), first[:, None] + 0j).unknowns[first]
        return float(own.imag), float(-found.scattering[0, 1, 0].imag)


def cross_polarization(pattern: Pattern) -> float:
    """The cross-polar peak over the co-polar peak [dB], in the plane along the guide."""
    theta = np.radians(np.arange(-90, 91.0))
    co, cross = (pattern.cut(theta, 0, hand).max() for hand in ("x", "y"))
    return decibels(cross) - decibels(co)


def require_arc(guide: RectangularGuide, arc: Arc) -> None:
    """Refuse a slot that cannot be cut, or that is not narrow."""
    if arc.inner_radius >= arc.outer_radius:
        raise Infeasible("the slot's inner radius is not less than its outer radius")
    if arc.outer_radius > guide.height / 2 * (1 + 1e-12):
        raise Infeasible(
            "the slot leaves the narrow wall: "
            f"its outer radius may be at most {guide.height / 2 * 1e3:.4g} mm"
        )
    if arc.inner_radius < LEAST_RATIO * arc.outer_radius * (1 - 1e-12):
        raise Infeasible(
            "the slot is too wide for the narrow-slot model: "
            f"its inner radius must be at least {LEAST_RATIO:g} of its outer radius"
        )


def resonant_frequency(guide: RectangularGuide, arc: Arc) -> float:
    """The frequency near the half-wave resonance at which S21 has no phase, or NaN."""
    require_arc(guide, arc)
    low, high = guide.lowest, guide.band[1]
    return resonance(
        SemicircularSlot(guide, arc).detuning,
        guide.half_wave_frequency(np.pi * arc.radius),
        low * (1 + BAND_MARGIN),
        high * (1 - BAND_MARGIN),
    )


def resonant_arc(
    guide: RectangularGuide, outer: float, tilt: float, frequency: float
) -> Arc | None:
    """The slot of this outer radius whose S21 has no phase, as in the paper's fig. 9."""
    arc = Arc(LEAST_RATIO * outer, outer, tilt)
    require_arc(guide, arc)
    guide.phase_constant(frequency)
    inner = resonance(
        lambda inner: SemicircularSlot(guide, replace(arc, inner_radius=inner)).detuning(frequency),
        guide.slot_wavelength(frequency) / np.pi - outer,
        arc.inner_radius,
        MOST_RATIO * outer,
    )
    return None if np.isnan(inner) else replace(arc, inner_radius=inner)
