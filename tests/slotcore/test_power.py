"""No power is the remainder of others, so an error in any one of them fails the balance."""

from dataclasses import replace

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.antennas import linear_array, radome
from slotcore.antennas import planar_analysis as analysis
from slotcore.antennas.radial_guide import RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.design.rlsa import circuit
from slotcore.design.rlsa.linear import circuit as ring_circuit
from slotcore.ports.cylindrical import Ports
from slotcore.shapes.slots import Slots
from tests.support import point

FREQUENCY = 12e9
LOSSY = {"diameter": 0.2, "loss_tangent": 2e-3, "row_model": "isolated"}


def plate(loss_tangent, feed="centre", rim="absorbing"):
    """Nine tilted slots round one side of the feed, which scatter into many orders."""
    azimuth, radius = np.linspace(0, 4, 9), np.linspace(0.03, 0.07, 9)
    slots = Slots.of(radius * np.cos(azimuth), radius * np.sin(azimuth), 0.011, 1e-3, azimuth + 1)
    return FullWave(slots, RadialGuide(5e-3, 1.5, 0, loss_tangent), 0.17, feed, rim)


def spoil(monkeypatch, owner, name, change):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: change(right(*arguments)))


def halved(name):
    return lambda found: replace(found, **{name: getattr(found, name) / 2})


def assert_unbalanced(antenna, frequency=FREQUENCY):
    with pytest.raises(Infeasible, match="powers sum to"):
        antenna.solve(frequency)


@pytest.mark.parametrize("ends", [("centre",), ("centre", "reflecting"), ("edge",)])
@pytest.mark.parametrize("loss_tangent", [1e-4, 0.05])
def test_the_full_wave_balances_at_any_loss(loss_tangent, ends):
    found = plate(loss_tangent, *ends).solve(FREQUENCY)
    others = found.powers.radiated + found.powers.reflected + found.powers.termination
    assert found.powers.dielectric == pytest.approx(1 - others, rel=0.005)


@pytest.mark.parametrize(
    ("method", "change", "rim"),
    [
        ("flow", halved("residual"), "absorbing"),
        ("flow", halved("reflected"), "reflecting"),
        ("_sent", lambda waves: waves / 2, "absorbing"),
    ],
)
def test_a_wrong_port_fails_the_lossy_full_wave(monkeypatch, method, change, rim):
    spoil(monkeypatch, Ports, method, change)
    assert_unbalanced(plate(1e-3, rim=rim))


@pytest.fixture(scope="module")
def spiral():
    return point("rlsa.single_layer", **LOSSY).stage("antenna")


@pytest.fixture(scope="module")
def rings():
    return point("rlsa.linear", slot_set="plain", coupling=10, **LOSSY).stage("antenna")


@pytest.mark.parametrize("power", ["radiated", "transmitted", "dissipated"])
@pytest.mark.parametrize(
    ("name", "module"),
    [("spiral", circuit), pytest.param("rings", ring_circuit, marks=pytest.mark.slow)],
)
def test_a_wrong_power_fails_a_lossy_circuit(request, monkeypatch, name, module, power):
    antenna = request.getfixturevalue(name)
    assert antenna.solve(FREQUENCY).powers.dielectric > 0.03
    spoil(monkeypatch, module, "solve_rows", halved(power))
    assert_unbalanced(antenna)


def test_a_wrong_radiation_conductance_is_not_taken_for_loss(monkeypatch, spiral):
    spoil(monkeypatch, type(spiral.table), "at", halved("radiation"))
    assert_unbalanced(spiral)


def test_a_wrong_power_through_a_radome_fails(monkeypatch):
    covered = radome.Covered(plate(0), radome.Sheet(0.3), 0.01)
    assert (
        covered.solve(FREQUENCY).powers.radiated < 0.95 * plate(0).solve(FREQUENCY).powers.radiated
    )
    spoil(monkeypatch, radome, "_loaded", lambda found: (found[0], found[1] / 2, found[2]))
    assert_unbalanced(covered)


def test_a_wrong_reflection_fails_the_linear_array(monkeypatch):
    antenna = point("waveguide.linear_array", slot_count=3).stage("antenna")
    spoil(monkeypatch, linear_array, "row_network", lambda n: replace(n, direct=n.direct / 2))
    assert_unbalanced(antenna, 9.375e9)


def test_a_wrong_reflection_fails_the_planar_array(monkeypatch):
    antenna = point("waveguide.planar_array", rows=4, refine=False).stage("antenna")
    found = analysis.solve(antenna, 9.6e9)
    assert found.powers.radiated == pytest.approx(1 - abs(found.s11) ** 2, abs=1e-6)
    spoil(monkeypatch, analysis.System, "solve", lambda found: (found[0], found[1] / 2, found[2]))
    with pytest.raises(Infeasible, match="powers sum to"):
        analysis.solve(antenna, 9.6e9)
