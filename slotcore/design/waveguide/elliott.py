"""Resonant and travelling-wave lines of slots, with mutual coupling; after Elliott (1979, 1983).

Each kind places its slots and finds a start for their `tuning`.
"""

import numpy as np

from slotcore.antennas.slotted_line import SlottedLine
from slotcore.constants import BoolArray, FloatArray, wavenumber
from slotcore.design.waveguide.closed_form import conductances
from slotcore.design.waveguide.elements import Element
from slotcore.design.waveguide.tuning import Tuned, crowded, tuned
from slotcore.errors import Infeasible

MET, ALLOWED = 0.005, 0.05  # errors that do no harm, and those that leave no such array
MOST_SHARE = 0.5  # that a load is given unasked
ECHO_NULLS = 3.0  # turns of phase between the first slot's echo and the last's
USUAL_TILTS = np.radians([3.0, 15.0, 30.0])  # the least, and the most each way
CREST = 0.7  # of the standing wave at the slots, below which the short is to blame
STRAY = 0.04  # an idle slot's susceptance, up to which it is left to the slots' tuning
PILOT = 9  # slots that show how such an array's sizes differ from a lone slot's


def usual_tilt(element: Element, count: int) -> float:
    """Enough that the echoes cancel: towards the load, unless that lets a grating lobe in."""
    index = element.guide.phase_constant(element.frequency) / wavenumber(element.frequency)
    least, backward, forward = np.sin(USUAL_TILTS)
    sine = np.clip(ECHO_NULLS * index / (count + ECHO_NULLS), least, forward)
    if 1 + sine < 2 * (index - sine) * (1 - ECHO_NULLS / count):
        return float(np.arcsin(sine))
    return -float(np.arcsin(np.clip(ECHO_NULLS * index / count, least, backward)))


def resonant(element: Element, weights: FloatArray, short_distance: float) -> SlottedLine:
    """The matched array whose slots radiate as their `weights`, half a guide wavelength apart.

    On a thin board an idle slot has a susceptance b that changes that wavelength. If their sum
    is great, slots lie (π - b) / β apart, where the standing wave has a crest at each.
    """
    (sizes, lone), count = element.start(conductances(weights)), len(weights)
    beta, stray = element.guide.phase_constant(element.frequency), -np.angle(lone.idle.sum())
    if abs(stray) > max(STRAY, 1 / count):
        x = np.arange(count) * (np.pi - stray) / beta
        sizes *= _coupling_factors(element, x[1]) if count > PILOT else 1
    else:  # the slots are detuned to cancel it
        x, total = np.arange(count) * np.pi / beta, stray * count
        sizes = np.array([sizes[0] * np.hypot(1, total), sizes[1] + lone.rate * total])
    return _realised(element, tuned(element, x, sizes, x[-1] + short_distance, weights))


def _coupling_factors(element: Element, spacing: float) -> FloatArray:
    """By which neighbours change a slot's sizes [size, 1], as the middle of a short array shows."""
    x, alone = np.arange(PILOT) * spacing, element.start(np.full(PILOT, 1 / PILOT))[0]
    array = tuned(element, x, alone, x[-1] + 1.5 * spacing, np.ones(PILOT)).array
    return array.sizes[:, np.searchsorted(array.ties, [PILOT // 2])] / alone[:, [PILOT // 2]]


def travelling_conductances(weights: FloatArray, share: float) -> FloatArray:
    """Each slot's power over that which passes it."""
    powers = conductances(weights) * (1 - share)
    return powers / (share + np.cumsum(powers[::-1])[::-1] - powers)


def travelling(element: Element, weights: FloatArray, tilt: float, share: float) -> SlottedLine:
    """The array whose beam leans `tilt` [rad] towards a load that takes this `share`.

    If that leaves the last slots too weak a wave, the load takes twice as much, and so on.
    """
    while True:
        last = 2 * share > MOST_SHARE
        sizes, lone = element.start(travelling_conductances(weights, share))
        if last or np.abs(sizes[0]).max() < element.ample:
            found = _leaning(element, weights, sizes, -float(np.angle(lone.idle[1])), tilt, share)
            if last or found.worst < MET or _cramped(element, found.array).any():
                return _realised(element, found)
        share *= 2


def _leaning(
    element: Element,
    weights: FloatArray,
    sizes: FloatArray,
    delay: float,
    tilt: float,
    share: float,
) -> Tuned:
    """An idle slot adds a `delay`, so slots lie d apart for β d + delay - π = k0 d sin(tilt)."""
    beta, sine = element.guide.phase_constant(element.frequency), float(np.sin(tilt))
    if (lag := beta - wavenumber(element.frequency) * sine) <= 0:
        raise Infeasible("the beam cannot lean so far towards the load: lower beam_tilt")
    x = np.arange(len(weights)) * (np.pi - delay) / lag
    passed = np.sqrt(share) * np.exp(-1j * (beta * x[-1] + len(x) * delay))
    return tuned(element, x, sizes, None, weights, sine, passed)


def _realised(element: Element, found: Tuned) -> SlottedLine:
    """The array, or else the reason that there is none."""
    if found.worst <= ALLOWED:
        return found.array
    (names, limit, remedy), array = element.words, found.array
    strength, beta = np.abs(array.sizes[0]), element.guide.phase_constant(element.frequency)
    if array.short is not None and abs(np.sin(beta * (array.short - array.places[-1]))) < CREST:
        raise Infeasible(
            "the short puts the slots near the nulls of the standing wave: short_distance should "
            "be about an odd number of quarter guide wavelengths"
        )
    if strength.max() > element.ample:
        raise Infeasible(
            f"the conductance that slot {array.ties[strength.argmax()] + 1} needs is out of reach, "
            f"even at {limit}. {remedy}"
        )
    if (cramped := _cramped(element, array)).any():
        raise crowded(np.unique(array.places), array.short, cramped)
    raise Infeasible(
        f"no {names} give slot {np.argmax(found.errors[:-1]) + 1} its excitation against the "
        "coupling from its neighbours. Use a narrower or taller guide, fewer slots or a "
        "milder taper"
    )


def _cramped(element: Element, array: SlottedLine) -> BoolArray:
    """Which slots are as long as their neighbours, or the short, let them be."""
    x, first = np.unique(array.places, return_index=True)
    room = element.room(x, sizes := array.sizes[:, first], array.short)
    return (sizes[1] > 0.995 * room) & (room < element.tunings[2])
