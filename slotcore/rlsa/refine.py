"""Correcting a spiral's slot lengths and positions against the full-wave solve."""

from dataclasses import dataclass, replace

import numpy as np

from slotcore.aperture.polarization import component, far_field
from slotcore.constants import ComplexArray, FloatArray
from slotcore.errors import Infeasible
from slotcore.rlsa.coupling import CouplingCurve
from slotcore.rlsa.illumination import amplitude_of, saturated_coupling
from slotcore.rlsa.ports import Rim
from slotcore.rlsa.response import Response
from slotcore.rlsa.spiral import Plan, SpiralDesign, lay_out, spiral_full_wave

SMOOTHING = 0.15  # turns; the standard deviation over which pairs' errors are averaged
DAMPING = 0.8
# How far [dB] the amplitude may fall short where α is at its limit. The shortfall buys gain, since
# less power is left over; on a uniform aperture it lies in the last turns alone.
UNIFORM_DROOP = 3.0
TAPERED_DROOP = 0.5


@dataclass(frozen=True)
class _Trial:
    design: SpiralDesign
    field: ComplexArray  # co-polar, for each unit of area, at the spiral's samples
    merit: float  # power put into the wanted aperture field, to a constant
    gain: float
    sidelobe: float


def refined(
    curve: CouplingCurve, design: SpiralDesign, rounds: int, rim: Rim = "absorbing"
) -> SpiralDesign:
    """The best design found in `rounds` corrections, each of which costs one solve.

    The best puts most power into the wanted aperture field. It has no less gain than `design`
    and, if it is tapered, no higher sidelobe.
    """
    if rounds == 0:
        return design
    first = best = latest = _trial(curve, design, rim)
    step, lengths_too = DAMPING, True
    for _ in range(rounds):
        try:
            plan = _corrected(latest, step, lengths_too)
            trial = _trial(curve, lay_out(curve, design.diameter, design.hand, plan), rim)
        except Infeasible:
            step /= 2
            continue
        harmless = trial.gain >= first.gain and not trial.sidelobe > first.sidelobe
        if harmless and trial.merit > best.merit:
            best = trial
        if lengths_too and not harmless:  # the right amplitude costs gain: mend the phase alone
            latest, lengths_too = best, False
        elif trial.merit > latest.merit:
            latest = trial
        else:
            step /= 2
    return best.design


def _trial(curve: CouplingCurve, design: SpiralDesign, rim: Rim) -> _Trial:
    response = spiral_full_wave(design, curve.cell, rim).solve(design.frequency)
    spiral, plan = design.spiral, design.plan
    pairs, turn = _pair_fields(response), design.slot_turn.mean(axis=1)
    nearby = np.exp(-(((spiral.turn[:, None] - turn) / SMOOTHING) ** 2) / 2)
    field = nearby @ pairs / nearby.sum(axis=1) / curve.spacing_at(spiral.length)
    gain = response.gain()
    if not plan.tapered or plan.amplitude is None:
        return _Trial(design, field, gain, gain, np.nan)
    merit = abs(pairs @ np.interp(turn, spiral.turn, plan.amplitude)) ** 2
    return _Trial(design, field, merit, gain, response.pattern.sidelobe_level())


def _pair_fields(response: Response) -> ComplexArray:
    angle, broadside = response.slots.angle, np.zeros(1)
    moments = response.moments * np.array([np.cos(angle), np.sin(angle)])
    field = component(far_field(moments, broadside, broadside), response.polarization)
    return field.reshape(-1, 2).sum(axis=1)


def _corrected(trial: _Trial, step: float, lengths_too: bool) -> Plan:
    """Take what the solve found beyond the design's own model as a fixed error, and cancel it."""
    plan, field = trial.design.plan, trial.field
    lead = plan.lead + step * np.angle(field / (field @ plan.radius))
    if plan.amplitude is None or not lengths_too:
        return replace(plan, lead=lead)
    excess: FloatArray = np.abs(field) / amplitude_of(plan.radius, plan.coupling)
    droop = np.inf if plan.for_gain else TAPERED_DROOP if plan.tapered else UNIFORM_DROOP
    amplitude = plan.amplitude / excess
    wanted = saturated_coupling(plan.radius, amplitude, plan.limit, plan.matching, droop)
    return replace(plan, lead=lead, coupling=plan.coupling * (wanted / plan.coupling) ** step)
