"""The whole-aperture solver against brute force, the periodic cell and invariants."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.special import hankel1, hankel2

from slotcore import Infeasible
from slotcore.antennas.periodic_cell import solve_row
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.antennas.radial_line import FullWave
from slotcore.constants import FREE_IMPEDANCE, wavenumber
from slotcore.design.rlsa.sets import circular_pair
from slotcore.kernels.green import HalfSpace, ParallelPlates
from slotcore.kernels.reaction import mutual_admittance, sample_slots, self_admittance
from slotcore.kernels.wall import wall_admittance
from slotcore.moments.iterative import System
from slotcore.shapes.basis import slot_basis
from slotcore.shapes.clearance import touching_pairs
from slotcore.shapes.profile import edge_profile
from slotcore.shapes.slots import Slots
from tests.support import reference, reference_row

GUIDE, FREQUENCY = RadialGuide(5e-3, 1.5), 12e9


def scattered(seed, count=40, radius=0.07):
    """Slots of many sizes, thrown on a disc; those that touch an earlier one are left out."""
    rng = np.random.default_rng(seed)
    place = rng.uniform(0.015, radius, count) * np.exp(2j * np.pi * rng.random(count))
    sizes = rng.uniform(5e-3, 13e-3, count), rng.uniform(6e-4, 1.5e-3, count)
    slots = Slots.of(place.real, place.imag, *sizes, rng.uniform(0, 2 * np.pi, count))
    return slots[np.setdiff1d(np.arange(count), touching_pairs(slots)[:, 1])]


def ring(radius, count, length):
    azimuth = 2 * np.pi * np.arange(count) / count
    place = radius * np.exp(1j * azimuth)
    return Slots.of(place.real, place.imag, length, 1e-3, azimuth + np.pi / 2)


def plane_wave_voltages(slots, guide, frequency, model="converged", period=1.0):
    """The system, and its voltages for a TEM wave along x with unit power in each period."""
    system, k = System(slots, guide, frequency, model), guide.wavenumber(frequency)
    scale = np.sqrt(k / (wavenumber(frequency) * FREE_IMPEDANCE * period * guide.height))
    field = scale * np.exp(-1j * k * system.samples.position.real) * np.sin(slots.angle)[:, None]
    return system, system.solve(np.einsum("sp,spf->sf", field, system.samples.current))


def moments_of(system, voltages):
    return np.einsum("spf,sf->s", system.samples.current, voltages[-1])


def brute_force_moments(slots, guide, model, along, across):
    """The same wave by a dense solve, with one fine rule for all pairs."""
    k0, k, wall = wavenumber(FREQUENCY), guide.wavenumber(FREQUENCY), guide.wall_thickness
    sizes = list(zip(slots.length, slots.width, strict=True))
    each = [(slot_basis(model, n, k0, edge_profile(wall / w)), n, w) for n, w in sizes]
    at = sample_slots(slots, [slot[0] for slot in each], along, across)
    apart = at.slot[:, None] != at.slot
    distance = np.hypot(at.x[:, None] - at.x, at.y[:, None] - at.y) + 0.01 * ~apart

    def admittance(region):
        kernel = region.fast(0.3)
        own = [self_admittance(*slot, kernel, region.wavenumber, k0) for slot in each]
        mutual = mutual_admittance(at, kernel(distance) * apart, region.wavenumber, k0)
        return mutual + block_diag(*own)

    inside, outside = admittance(ParallelPlates(k, guide.height)), admittance(HalfSpace(k0))
    scale = np.sqrt(k / (k0 * FREE_IMPEDANCE * guide.height))
    drive = scale * np.exp(-1j * k * at.x) @ at.current * np.sin(at.angle)
    if wall == 0:
        voltages = np.linalg.solve(inside + outside, drive)
    else:
        holes = zip(*(wall_admittance(*slot, wall, k0) for slot in each), strict=True)
        own, through = (block_diag(*blocks) for blocks in holes)
        matrix = np.block([[inside + own, through], [through, outside + own]])
        voltages = np.linalg.solve(matrix, np.r_[drive, 0 * drive])[len(drive) :]
    return (at.current @ voltages).reshape(len(slots), -1).sum(axis=1)


@pytest.mark.parametrize(
    ("guide", "model"),
    [
        (GUIDE, "converged"),
        (RadialGuide(9.5e-3, 1.56, 5e-4, 2e-3), "converged"),
        (RadialGuide(1e-3, 3.5, 3.5e-5), "converged"),
        (GUIDE, "sinusoid"),
    ],
)
def test_fast_product_equals_brute_force(guide, model):
    slots = scattered(1, 24)
    exact = brute_force_moments(slots, guide, model, 20, 3)
    fast = moments_of(*plane_wave_voltages(slots, guide, FREQUENCY, model))
    assert np.abs(fast - exact).max() < 2e-3 * np.abs(exact).max()


@pytest.mark.parametrize("gap", [2e-3, 5e-4, 1e-4, 3e-5])
def test_slots_that_nearly_touch(gap):
    """Side by side, end to end, and as a T."""
    x = [0, 1e-3 + gap, 0, -5.5e-3 - gap]
    slots = Slots.of(x, [0, -2e-3, 0.01 + gap, 1e-3], 0.01, 1e-3, [np.pi / 2] * 3 + [0])
    exact = brute_force_moments(slots, GUIDE, "converged", 64, 6)
    fast = moments_of(*plane_wave_voltages(slots, GUIDE, FREQUENCY))
    assert np.abs(fast - exact).max() < 5e-3 * np.abs(exact).max()


@pytest.mark.parametrize("wall", [0, 5e-4])
def test_a_long_row_equals_the_periodic_cell(wall):
    cell, count = Cell(RadialGuide(7.5e-3, 1.56, wall), 12.5e-3), 201
    pair = circular_pair(9.6e-3, 1e-3, 4.7e-3, cell.period)
    row = pair[np.tile([0, 1], count)]
    row = replace(row, y=row.y + cell.period * np.arange(count).repeat(2))
    solved = plane_wave_voltages(row, cell.guide, FREQUENCY, period=cell.period)
    middle = moments_of(*solved).reshape(count, 2)[80:121]
    endless = solve_row(cell, pair, FREQUENCY).moments
    assert np.abs(middle / endless - 1).max() < 0.01


@pytest.mark.parametrize(("feed", "side"), [("centre", 1), ("edge", -1)])
def test_a_wide_ring_reflects_as_the_finite_element_row(feed, side):
    """Reference B3: one slot in a 0.5 mm wall. The ring's curvature is 1/(kρ), about 2 %."""
    data, (cell, slot) = reference("B3"), reference_row("B3")
    index = len(data["s11"]) // 2
    frequency, count = data["frequency_ghz"][index] * 1e9, 100
    radius = count * cell.period / (2 * np.pi)
    slots = ring(radius, count, slot.length)
    slots = replace(
        slots, width=slot.width.repeat(count), angle=slots.angle - np.pi / 2 + slot.angle
    )
    found = FullWave(slots, cell.guide, 0.5, feed).solve(frequency)
    k = cell.guide.wavenumber(frequency)
    to_ring = (hankel1(0, k * radius) / hankel2(0, k * radius)) ** side
    if feed == "edge":
        to_ring *= hankel1(0, k * 0.25) / hankel2(0, k * 0.25)
    assert abs(found.s11 * to_ring - data["s11"][index]) < 0.03
    assert found.powers.termination == pytest.approx(abs(data["s21"][index]) ** 2, abs=0.03)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    ends=st.sampled_from(
        [("centre", "absorbing"), ("centre", "reflecting"), ("edge", "absorbing")]
    ),
    wall=st.sampled_from([0, 4e-4]),
    loss=st.sampled_from([0, 2e-3]),
    frequency=st.floats(9e9, 15e9),
)
def test_powers_sum_to_the_input(seed, ends, wall, loss, frequency):
    slots = replace(slots := scattered(seed), width=np.full(len(slots), 6e-4))
    found = FullWave(slots, RadialGuide(5e-3, 1.5, wall, loss), 0.17, *ends).solve(frequency)
    powers = [
        found.powers.radiated,
        found.powers.reflected,
        found.powers.termination,
        found.powers.dielectric,
    ]
    assert min(powers) >= 0
    assert sum(powers) == pytest.approx(1, abs=1e-3)


def test_idle_slots_leave_the_bare_guide():
    guide, idle = replace(GUIDE, loss_tangent=2e-3), ring(0.03, 3, 1.2e-3)
    k = guide.wavenumber(FREQUENCY)
    walled = FullWave(idle, guide, 0.2, rim="reflecting").solve(FREQUENCY)
    assert walled.s11 == pytest.approx(-hankel2(0, k * 0.1) / hankel1(0, k * 0.1), abs=1e-3)
    for feed in ("centre", "edge"):
        found = FullWave(idle, guide, 0.2, feed).solve(FREQUENCY)
        assert found.powers.dielectric == pytest.approx(1 - np.exp(0.2 * k.imag), abs=1e-4)


def test_a_wall_behind_a_ring_equals_the_cascade_of_their_reflections():
    slots = ring(0.07, 45, 0.009)  # so many that only the symmetric wave travels
    open_, inward = (
        FullWave(slots, GUIDE, 0.2, feed).solve(FREQUENCY) for feed in ("centre", "edge")
    )
    walled = FullWave(slots, GUIDE, 0.2, rim="reflecting").solve(FREQUENCY)
    assert inward.powers.termination == pytest.approx(
        open_.powers.termination, abs=2e-3
    )  # reciprocity
    echo = open_.powers.termination / abs(1 + inward.s11)
    assert abs(walled.s11 - open_.s11) == pytest.approx(echo, abs=2e-3)


def test_turning_and_mirroring_the_plate_turns_and_mirrors_the_beam():
    slots = scattered(3)
    turned = replace(slots, x=-slots.y, y=slots.x, angle=slots.angle + np.pi / 2)

    def gain(slots, polarization, beam):
        return FullWave(slots, GUIDE, 0.17, polarization=polarization, beam=beam).solve(12e9).gain()

    assert gain(turned, "y", (0, 0.3)) == pytest.approx(gain(slots, "x", (0.3, 0)), rel=2e-3)
    left = gain(slots.mirrored(), "left", (0.1, -0.2))
    assert left == pytest.approx(gain(slots, "right", (0.1, 0.2)), rel=2e-3)


def test_one_slot():
    found = FullWave(ring(0.05, 1, 0.011), GUIDE, 0.2).solve(FREQUENCY)
    assert found.polarization == "x"
    assert 3 < found.pattern.directivity() < 3.28  # between a short and a half-wave slot


@pytest.mark.parametrize(
    ("slots", "options", "reason"),
    [
        (ring(0.02, 30, 0.01), {}, "slots overlap: numbers 1 and 2"),
        (ring(0.001, 1, 0.01), {}, "of the centre"),
        (ring(0.05, 2, 0.03), {}, "longer than the wavelength"),
        (ring(0.1, 2, 0.01), {}, "cross the rim"),
        (Slots.of(0.05, 0, 0.01, 0.006, 0), {}, "not narrow"),
        (ring(0.05, 2, 0.01), {"feed": "edge", "rim": "reflecting"}, "cannot also reflect"),
    ],
)
def test_what_the_model_cannot_solve_is_refused(slots, options, reason):
    with pytest.raises(Infeasible, match=reason):
        FullWave(slots, GUIDE, 0.2, **options).solve(FREQUENCY)
