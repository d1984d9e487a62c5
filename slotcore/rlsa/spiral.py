"""Circularly polarised designs: pairs of slots along a spiral; Takada (1991), §5-2 and §6-3."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.integrate import cumulative_trapezoid

from slotcore.aperture.slots import Slots, touching_pairs
from slotcore.constants import FloatArray
from slotcore.errors import Infeasible
from slotcore.rlsa.coupling import CouplingCurve
from slotcore.rlsa.full_wave import FullWave
from slotcore.rlsa.guide import Cell
from slotcore.rlsa.illumination import DiscTaper, coupling_profile
from slotcore.rlsa.ports import Feed, Rim

Hand = Literal["right", "left"]
SAMPLES = 400
LEAST_TURNS = 2.0
MAX_SLOTS = 250_000


@dataclass(frozen=True)
class Spiral:
    """The track of the pairs' centres, sampled in the order in which the wave meets it."""

    turn: FloatArray  # from 0; the azimuth is 2π turn for the right hand
    radius: FloatArray
    length: FloatArray  # of the slots
    pair_spacing: FloatArray

    @property
    def inward(self) -> bool:
        return bool(self.radius[0] > self.radius[-1])

    def at(self, turn: FloatArray) -> "Spiral":
        """The track at other turns."""
        columns = (self.radius, self.length, self.pair_spacing)
        return Spiral(turn, *(np.interp(turn, self.turn, column) for column in columns))


@dataclass(frozen=True)
class SpiralDesign:
    """An antenna's plate. Slots come in pairs, in the order in which the wave meets them."""

    frequency: float
    diameter: float
    hand: Hand
    spiral: Spiral
    slots: Slots
    slot_turn: FloatArray  # [pair, 2], each slot's place on the spiral


def spiral_full_wave(design: SpiralDesign, cell: Cell, rim: Rim = "absorbing") -> FullWave:
    """The design in a cell's guide, with every slot coupled to every other."""
    feed: Feed = "edge" if design.spiral.inward else "centre"
    return FullWave(
        design.slots,
        cell.guide,
        design.diameter,
        feed,
        rim,
        design.hand,
        slot_model=cell.slot_model,
    )


def double_layer(
    curve: CouplingCurve,
    diameter: float,
    inner_radius: float,
    coupling: float,
    hand: Hand = "right",
) -> SpiralDesign:
    """Like slots in an inward wave, from the rim to the absorber at `inner_radius`; §5-2-4."""
    length = np.full(SAMPLES, curve.length_for_decay(coupling))
    outer = _outermost_radius(curve, diameter, inner_radius, length[0])
    radius = np.linspace(outer, inner_radius, SAMPLES)
    return _design(curve, diameter, hand, _wind(curve, radius, length))


def single_layer(
    curve: CouplingCurve,
    diameter: float,
    inner_radius: float,
    coupling_limit: float,
    taper: DiscTaper = "uniform",
    taper_level: float = 0.0,
    hand: Hand = "right",
) -> SpiralDesign:
    """Slots that lengthen outwards, so that an outward wave lights the wanted taper; §6-3."""
    curve.require_reachable(coupling_limit)
    longest = float(curve.length_for(np.array(coupling_limit)))
    outer = _outermost_radius(curve, diameter, inner_radius, longest)
    radius = np.linspace(inner_radius, outer, SAMPLES)
    coupling = np.minimum(
        coupling_profile(radius, coupling_limit, taper, taper_level), coupling_limit
    )
    return _design(curve, diameter, hand, _wind(curve, radius, curve.length_for(coupling)))


def _outermost_radius(
    curve: CouplingCurve, diameter: float, inner_radius: float, length: float
) -> float:
    """Where the track must end for every slot to lie inside the diameter."""
    corner = (length + curve.slot_width) / np.sqrt(8)
    outer = np.sqrt(max(diameter**2 / 4 - corner**2, 0)) - corner - curve.pair_spacing(length) / 2
    if outer - inner_radius < LEAST_TURNS * curve.spacing.max():
        raise Infeasible(
            f"the aperture holds fewer than {LEAST_TURNS:g} turns of slots: "
            "widen the diameter or reduce the inner radius"
        )
    if inner_radius < curve.spacing.max() / 2:
        raise Infeasible("the inner radius is under half a guide wavelength, where the feed sits")
    if 2 * np.pi * outer**2 / (curve.cell.period * curve.spacing.min()) > MAX_SLOTS:
        raise Infeasible(f"the aperture would have more than {MAX_SLOTS:,} slots")
    return float(outer)


def _wind(curve: CouplingCurve, radius: FloatArray, length: FloatArray) -> Spiral:
    """One turn for each cycle of radiated phase: the continuous form of eq. 6-5 and 6-6."""
    spacing, phase = curve.spacing_at(length), curve.phase_at(length)
    turn = np.abs(cumulative_trapezoid(1 / spacing, radius, initial=0))
    turn -= (phase - phase[0]) / (2 * np.pi)
    if np.any(np.diff(turn) <= 0):
        raise Infeasible("the slots' phase changes faster than the spiral can follow")
    return Spiral(turn, radius, length, curve.pair_spacing(length))


def _design(curve: CouplingCurve, diameter: float, hand: Hand, spiral: Spiral) -> SpiralDesign:
    """Place pairs an angular spacing apart, each slot at 45° to its own radius."""
    count = (
        cumulative_trapezoid(2 * np.pi * spiral.radius, spiral.turn, initial=0) / curve.cell.period
    )
    place = np.arange(int(count[-1]))[:, None] + [0.25, 0.75]
    turn = np.interp(place, count, spiral.turn)
    track, side = spiral.at(turn), np.array([-1, 1])
    radius = track.radius + side * track.pair_spacing / (-2 if spiral.inward else 2)
    azimuth = 2 * np.pi * turn
    slots = Slots.of(
        x=(radius * np.cos(azimuth)).ravel(),
        y=(radius * np.sin(azimuth)).ravel(),
        length=track.length.ravel(),
        width=curve.slot_width,
        angle=(azimuth - side * np.pi / 4).ravel() % (2 * np.pi),
    )
    if len(touching := touching_pairs(slots)):
        where = radius.ravel()[touching[0, 0]]
        raise Infeasible(f"slots overlap at a radius of {where * 1e3:.0f} mm")
    slots = slots if hand == "right" else slots.mirrored()
    return SpiralDesign(curve.frequency, diameter, hand, spiral, slots, turn)
