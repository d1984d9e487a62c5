"""A coaxial probe in a rectangular guide, alone and before a line of slots."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.probe import Coax
from slotcore.design.waveguide.probe import matched_probe, reflections
from slotcore.materials import Metal
from tests.slotcore.cases import WR90, guide_probe
from tests.support import reference

SMA = Coax(1.27e-3, 4.1e-3, 2.05)


@pytest.mark.parametrize(
    ("case", "in_s11", "in_rest"),
    [("N1", 0.003, 0.003), ("N2", 0.002, 0.002), ("N3", 0.018, 0.022), ("N4", 0.009, 0.025)],
)
def test_matches_finite_elements(case, in_s11, in_rest):
    """Up to 0.98 of the coaxial line's TE11 cut-off, above which a point has a note."""
    (guide, probe), data = guide_probe(case), reference(case)
    frequencies = np.array(data["frequency_ghz"]) * 1e9
    at = np.flatnonzero(frequencies < 0.98 * probe.pin.coax.cutoff)[::-3]
    s = np.array([probe.scattering(guide, f) for f in frequencies[at]])
    assert s[:, 0, 0] == pytest.approx(data["s11"][at], abs=in_s11)
    assert s[:, 1, 0] == pytest.approx(data["s21"][at], abs=in_rest)
    assert s[:, 1, 1] == pytest.approx(data["s22"][at], abs=in_rest)
    assert s.conj().mT @ s == pytest.approx(np.tile(np.eye(2), (len(s), 1, 1)), abs=1e-6)


def test_a_designed_probe_is_matched_over_its_band():
    probe = matched_probe(WR90, SMA, 9.375e9, None, None)
    assert max(map(abs, reflections(probe, WR90, 9.375e9))) < 0.05
    given = matched_probe(WR90, SMA, 9.375e9, None, 7e-3)
    assert given.back_short == 7e-3
    assert given.pin.height != probe.pin.height


@pytest.mark.parametrize("conductivity", [np.inf, 1e6])
def test_an_array_behind_a_probe_keeps_its_pattern_and_its_balance(conductivity):
    guide, probe = guide_probe("N1")
    guide = replace(guide, metal=Metal(conductivity))
    bare = LinearArray.resonant(guide, WR90.form(1.5e-3), np.full(3, 3e-3), 0.015, 9e9, 0.012)
    before, found = (
        bare.solve(8.6e9),
        replace(bare, probe=replace(probe, distance=0.3)).solve(8.6e9),
    )
    assert sum(astuple(found.powers)) == pytest.approx(1, abs=1e-4)
    assert found.pattern.watts(8.6e9) == pytest.approx(found.powers.radiated, rel=2e-3)
    assert found.pattern.directivity() == pytest.approx(before.pattern.directivity())
    assert abs(abs(found.s11) - abs(before.s11)) > 0.02
    assert (found.powers.conductor > before.powers.conductor + 0.03) == (conductivity < np.inf)


@pytest.mark.parametrize(
    ("pin", "back_short", "message"),
    [
        ({"height": 0.011}, 6e-3, "taller than the guide"),
        ({"coax": Coax(3e-3, 9e-3, 2.05)}, 6e-3, "probe_diameter may be at most"),
        ({}, 2e-3, "back_short must be at least"),
    ],
)
def test_a_probe_that_does_not_fit_is_refused(pin, back_short, message):
    guide, probe = guide_probe("N1")
    with pytest.raises(Infeasible, match=message):
        replace(probe, pin=replace(probe.pin, **pin), back_short=back_short).scattering(guide, 1e10)
