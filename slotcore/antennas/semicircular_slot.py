"""Scattering, equivalent circuits and resonance of a semi-circular slot; Ghafoorzadeh (2009)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotcore.antennas.guide_limits import slot_wavelength
from slotcore.antennas.guide_slot import BAND_MARGIN
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.constants import ComplexArray, FloatArray, decibels, wavenumber
from slotcore.errors import Infeasible
from slotcore.numerics.resonance import resonance
from slotcore.radiation.pattern import Pattern
from slotcore.radiation.spectrum import Dipoles
from slotcore.shapes.arc import Arc, exterior, interior, sample_arc
from slotcore.waveguide.row import Network
from slotcore.waveguide.stub import stub_admittance
from slotcore.waveguide.waves import wall_field

LEAST_RATIO = 0.65  # of the inner radius to the outer
MOST_RATIO = 0.995


@dataclass(frozen=True)
class ArcSolution:
    """The slot under one watt from -x. S is referred to the centre of the circle."""

    guide: RectangularGuide
    arc: Arc
    frequency: float
    s: ComplexArray  # [out, in]
    voltages: ComplexArray  # [function], on the outer face, rms
    radiated: float
    detuning: float  # the first function's own reactance: positive below its resonance

    @property
    def centred_s11(self) -> complex:
        """The reflection at the phase centre, where both ports' reflections have one phase."""
        root = np.sqrt(self.s[0, 0] * self.s[1, 1])
        return complex(min(root, -root, key=lambda s11: abs(1 + s11 - self.s[1, 0])))

    @property
    def phase_centre(self) -> float:
        """Its x, from the centre of the circle."""
        turn = np.angle(self.s[0, 0] / self.centred_s11)
        return float(-turn / (2 * self.guide.phase_constant(self.frequency)))

    @property
    def admittance(self) -> complex:
        """Of a plain shunt element at the phase centre, over the guide's."""
        return -2 * self.centred_s11 / (1 + self.centred_s11)

    def t_network(self) -> tuple[complex, complex]:
        """Each series impedance, and the shunt admittance, of the symmetric T (§4)."""
        s11, s21 = self.centred_s11, complex(self.s[1, 0])
        return (1 + s11 - s21) / (1 - s11 + s21), ((1 - s11) ** 2 - s21**2) / (2 * s21)

    def aperture_field(self, angle: FloatArray) -> ComplexArray:
        """The mean radial field [V/m] across the outer face, `angle` from the end at tilt - π."""
        s = np.clip(2 * angle / np.pi - 1, -1 + 1e-15, 1 - 1e-15)
        shapes = self.arc.form(self.guide).basis.shapes(np.arccos(s))[0]
        return shapes @ self.voltages[: shapes.shape[-1]] / self.arc.width

    @cached_property
    def pattern(self) -> Pattern:
        """Its co-polar field lies along the guide."""
        points = sample_arc(self.arc, self.arc.form(self.guide), 20, 2)
        scale = wavenumber(self.frequency) / (2 * np.pi)
        moments = np.array([points.along @ self.voltages, points.across @ self.voltages])
        return Pattern(Dipoles(points.x * scale, points.y * scale, moments), "x")

    def cross_polarization(self) -> float:
        """The cross-polar peak over the co-polar peak [dB], in the plane along the guide."""
        theta = np.radians(np.arange(-90, 91.0))
        co, cross = (self.pattern.cut(theta, 0, hand).max() for hand in ("x", "y"))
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


def solve_arc(guide: RectangularGuide, arc: Arc, frequency: float) -> ArcSolution:
    """Solve eq. 8, with a stub between two apertures if the wall is thick."""
    beta = guide.phase_constant(frequency)
    require_arc(guide, arc)
    points = sample_arc(arc, arc.form(guide), 20, 2)
    waves = np.exp(-1j * beta * np.outer(points.x, [1, -1]))
    drive = 1j * wall_field(guide, frequency) * points.along.T @ waves
    network = Network(interior(guide, arc, frequency), drive, np.array([[0, 1], [1, 0]], complex))
    if guide.wall_thickness:
        network = network.through_wall(
            *stub_admittance(arc, arc.form(guide), wavenumber(frequency))
        )
    outside = exterior(guide, arc, frequency)
    voltages, s = network.solve(outside)
    radiated = float(np.vdot(voltages[:, 0], outside.real @ voltages[:, 0]).real)
    detuning = float(np.linalg.inv(network.matrix + outside)[0, 0].imag)
    return ArcSolution(guide, arc, frequency, s, voltages[:, 0], radiated, detuning)


def resonant_frequency(guide: RectangularGuide, arc: Arc) -> float:
    """The frequency near the half-wave resonance at which S21 has no phase, or NaN."""
    require_arc(guide, arc)
    low, high = guide.band
    return resonance(
        lambda frequency: _parts(solve_arc(guide, arc, frequency)),
        0.5 * slot_wavelength(guide, 1.0) / (np.pi * arc.radius),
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
        lambda inner: _parts(solve_arc(guide, replace(arc, inner_radius=inner), frequency)),
        slot_wavelength(guide, frequency) / np.pi - outer,
        arc.inner_radius,
        MOST_RATIO * outer,
    )
    return None if np.isnan(inner) else replace(arc, inner_radius=inner)


def _parts(solution: ArcSolution) -> tuple[float, float]:
    return solution.detuning, float(-solution.s[1, 0].imag)
