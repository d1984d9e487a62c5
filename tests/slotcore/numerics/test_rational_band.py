"""The matched band on an interpolant, against a fine scan of arrays whose poles are known."""

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.numerics.matched_band import MATCHED, matched_band
from slotcore.numerics.rational_band import Sample, rational_band

START, STEP = 10e9, 3e7


def resonators(seed, narrow=None):
    """Two ports behind a line, one not driven.

    A `narrow` pole is a sixth of a step wide, and no slot's moment shows it.
    """
    rng = np.random.default_rng(seed)
    poles = rng.uniform(-12, 12, 8) + 1j * rng.uniform(4, 12, 8)
    residues = rng.normal(size=(8, 42)).view(complex) * poles.imag[:, None]
    if narrow is not None:
        poles[0], residues[0] = narrow + 1j / 12, residues[0] / abs(residues[0]) / 2
        residues[0, 1:] = 0

    def solve(frequency):
        x = (np.asarray(frequency)[..., None] - START) / STEP
        values = (1 / (x - poles)) @ residues
        reflection = 0.15 * (values[..., 0] + np.sum(residues[:, 0] / poles)) + 0.05j * x[..., 0]
        reflection = reflection * np.exp(-0.1j * x[..., 0])
        return Sample(np.array([reflection, np.nan * reflection]), values[..., 1:])

    return solve


def scanned(solve):
    ways = (START + way * STEP * np.arange(0, 20, 2e-4) for way in (-1, 1))
    return [f[np.argmax(np.abs(solve(f).reflections[0]) > MATCHED)] for f in ways]


@pytest.mark.parametrize("seed", range(6))
def test_the_edges_take_far_fewer_solves(seed):
    solve, calls, walked = resonators(seed), [], []
    edges = rational_band(lambda f: calls.append(f) or solve(f), START, STEP, {})
    matched_band(lambda f: walked.append(f) or solve(f).reflections, START, STEP)
    lower, upper = scanned(solve)
    assert [e.frequency for e in edges] == pytest.approx([lower, upper], abs=3e-4 * (upper - lower))
    assert len(calls) < 0.75 * len(walked)


@pytest.mark.parametrize(("seed", "place"), [(2, 0.9), (2, 1.5), (3, -1.6), (3, -0.7)])
def test_a_mismatch_between_the_solves_ends_the_band(seed, place):
    solve = resonators(seed, place)
    exact = scanned(solve)
    assert abs(exact[place > 0] - START) < abs(place) * STEP
    edges = rational_band(solve, START, STEP, {})
    assert [edge.frequency for edge in edges] == pytest.approx(exact, abs=5e-3 * STEP)


@pytest.mark.parametrize(("start", "top"), [(START + 9 * STEP, np.inf), (START, START + STEP)])
def test_a_start_outside_the_band_or_a_refusal_is_left_to_the_direct_search(start, top):
    def solve(frequency):
        if frequency > top:
            raise Infeasible("the guide has other modes")
        return resonators(0)(frequency)

    direct = matched_band(lambda f: solve(f).reflections, start, STEP)
    assert repr(rational_band(solve, start, STEP, {})) == repr(direct)
