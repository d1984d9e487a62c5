"""Both sizes of each slot of a line, with mutual coupling; after Elliott (1979, 1983).

His design equations ask that the slots add in phase along the beam, in proportion to their
weights, and that the input be matched, or the load take its share. Here they are asked of the
whole array's solution, so higher modes, the short's near field and odd currents are designed for
too. A trust region damps Newton's steps, whose Jacobian is that of the same solution.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from slotcore.antennas.guide_gradient import Linearised, grouped
from slotcore.antennas.slotted_line import SlottedLine
from slotcore.constants import BoolArray, ComplexArray, FloatArray, wavenumber
from slotcore.design.waveguide.closed_form import conductances
from slotcore.design.waveguide.elements import Element
from slotcore.errors import Infeasible

TOLERANCE = 2e-5  # in S, and in each excitation over the largest
MET, ALLOWED = 0.005, 0.05  # the same errors: that do no harm, and that leave no such array
MOST_SHARE = 0.5  # that a load is given unasked
MOST_SOLVES = 60
PATIENCE = 8  # solves in which the error must fall by a tenth
DETUNING = 0.25  # the most that a slot's tuning may differ from the resonant one
ECHO_NULLS = 3.0  # turns of phase between the first slot's echo and the last's
USUAL_TILTS = np.radians([3.0, 15.0])
CREST = 0.7  # of the standing wave at the slots, below which the short is to blame
STRAY = 0.04  # an idle slot's susceptance, up to which it is left to the slots' tuning
PILOT = 9  # slots that show how such an array's sizes differ from a lone slot's
QUICK = 0.15  # the share of the error that a good step leaves
STEPS = 0.3, 0.03  # that count alike: of a slot's strength and of its tuning


@dataclass(frozen=True)
class Tuned:
    """`errors` are of each excitation over the largest, and lastly of S11 or S21."""

    array: SlottedLine
    errors: FloatArray

    @property
    def worst(self) -> float:
        return float(self.errors.max())


def usual_tilt(element: Element, count: int) -> float:
    """Towards the feed, which brings no grating lobe, and enough that the echoes cancel."""
    index = element.guide.phase_constant(element.frequency) / wavenumber(element.frequency)
    return -float(np.clip(np.arcsin(min(ECHO_NULLS * index / count, 1)), *USUAL_TILTS))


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


class _Finished(Exception):
    """The equations are met, or the search is getting nowhere."""


def tuned(
    element: Element,
    x: FloatArray,
    start: FloatArray,
    short: float | None,
    weights: FloatArray,
    beam: float = 0.0,
    wave: complex = 0j,
) -> Tuned:
    """The nearest that slots at x come to their weights along a `beam` u, from some sizes.

    `wave` is that which is to leave the last port: the feed, or else the load.
    """
    room, reach = element.room(x, start, short), np.full(len(x), element.strongest)
    lower = np.array([-reach, np.maximum((1 - DETUNING) * start[1], element.tunings[0])])
    upper = np.array([reach, np.minimum((1 + DETUNING) * start[1], room)])
    if (cramped := upper[1] <= lower[1]).any():
        raise _crowded(x, short, cramped)
    start = np.clip(start, lower, upper)
    units = np.abs(start) * np.array(STEPS)[:, None]
    units[0] += 0.1 * units[0].max()
    equations = _Equations(element.line(x, start, short), element.frequency, weights, beam, wave)

    def residuals(steps: FloatArray) -> FloatArray:
        return equations.residuals(start + (steps.reshape(2, -1) - 1) * units)

    def jacobian(steps: FloatArray) -> FloatArray:
        return equations.jacobian() * units.ravel()

    # The steps are 1 at the start, which sets the first radius of the trust region.
    bounds = [((limit - start) / units + 1).ravel() for limit in (lower, upper)]
    with suppress(_Finished):
        least_squares(residuals, np.ones(start.size), jacobian, bounds, gtol=None, xtol=1e-6)
    return min(equations.tried, key=lambda found: found.errors @ found.errors)


class _Equations:
    """The errors, as real and imaginary parts, of the array last solved."""

    def __init__(
        self, array: SlottedLine, frequency: float, weights: FloatArray, beam: float, wave: complex
    ) -> None:
        self._array, self._frequency, self._beam, self._wave = array, frequency, beam + 0j, wave
        self._weights, self._history = weights / weights.max(), list[float]()
        self.tried: list[Tuned] = []
        self._known: tuple[FloatArray, ...] = ()  # sizes, errors and Jacobian

    def residuals(self, sizes: FloatArray) -> FloatArray:
        array, history = self._array.resized(sizes[:, self._array.ties]), self._history
        try:
            array.require_webs()
            self._solved = Linearised(array, self._frequency)
        except Infeasible:
            if not self.tried:
                raise
            errors = np.full(len(self._weights) + 1, np.inf + 0j)  # the trust region shrinks
        else:
            self._shares = grouped(self._solved.shares(np.array([self._beam]))[0], array)
            errors = self._shares / self._scale(self._shares) - self._weights
            errors = np.append(errors, self._solved.leaving[-1] - self._wave)
            self.tried.append(Tuned(array, np.abs(errors)))
        history.append(float(np.linalg.norm(errors)))
        stalled = min(history[-PATIENCE:]) > 0.9 * min(history[:-PATIENCE], default=np.inf)
        if np.abs(errors).max() < TOLERANCE or stalled or len(history) == MOST_SOLVES:
            raise _Finished
        self._last = sizes.ravel(), np.r_[errors.real, errors.imag]
        return self._last[1]

    def jacobian(self) -> FloatArray:
        """After a step that cut the error well, Broyden's update of the last one serves."""
        sizes, errors = self._last
        if self._known and np.linalg.norm(errors) < QUICK * np.linalg.norm(self._known[1]):
            before, earlier, slopes = self._known
            step = sizes - before
            surprise = errors - earlier - slopes @ step
            slopes = slopes + np.outer(surprise, step / (step @ step))
        else:
            slopes = self._slopes()
        self._known = sizes, errors, slopes
        return slopes

    def _slopes(self) -> FloatArray:
        slopes = self._solved.share_slopes(self._beam).reshape(len(self._array.ties), -1)
        slopes, scale = grouped(slopes.T, self._array).T, self._scale(self._shares)
        rows = (slopes - np.outer(self._shares, self._scale(slopes) / scale)) / scale
        rows = np.vstack([rows, self._solved.leaving_slopes()[-1].ravel()])
        return np.vstack([rows.real, rows.imag])

    def _scale(self, shares: ComplexArray) -> ComplexArray:
        """The factor that fits the weights to the slots' shares."""
        return self._weights @ shares / (self._weights @ self._weights)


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
        raise _crowded(np.unique(array.places), array.short, cramped)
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


def _crowded(x: FloatArray, short: float | None, cramped: BoolArray) -> Infeasible:
    if short is not None and not cramped[:-1].any():
        return Infeasible(
            "the last slot would run into the short: set end_spacing: three_quarter, or put the "
            "short half a guide wavelength further on"
        )
    remedy = "Raise beam_tilt, or use" if short is None else "Use"
    return Infeasible(
        f"resonant slots {np.diff(x)[0] * 1e3:.4g} mm apart would touch. {remedy} a narrower "
        "guide or narrower slots"
    )
