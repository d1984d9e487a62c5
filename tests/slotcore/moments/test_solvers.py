"""The two solvers against plain LAPACK and each other, and with parts that no antenna has yet."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from slotcore.antennas.periodic_cell import solve_row
from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.constants import FREE_IMPEDANCE, j_omega_mu, wavenumber
from slotcore.currents import Rule
from slotcore.design.rlsa.sets import circular_pair
from slotcore.moments.direct import Direct, assemble
from slotcore.moments.iterative import Iterative
from slotcore.moments.pairs import Face, mutual_matrix, radial
from slotcore.moments.solution import Solution
from slotcore.moments.system import Openings, System
from slotcore.moments.wall import wall_admittance
from slotcore.ports.cylindrical import Cylindrical
from slotcore.ports.plane_wave import PlaneWave
from slotcore.ports.port import Network
from slotcore.ports.te10 import TE10
from slotcore.reaction import Potentials, reaction
from slotcore.regions.half_space import HalfSpace
from slotcore.shapes.arc import Arc, Arcs
from slotcore.shapes.slots import Slots
from tests.slotcore.cases import WR90, meshed, scattered

GUIDE, FREQUENCY = RadialGuide(5e-3, 1.5), 12e9


def under_plane_wave(slots, guide, model="converged", ends="square", period=1.0, outside=HalfSpace):
    """Slots in an endless radial line, and a TEM wave along x with unit power in each period."""
    shape, plates = guide.shape(slots, model, ends, FREQUENCY), guide.region(FREQUENCY)
    openings = Openings(Face(plates, shape), Face(outside(FREQUENCY), shape))
    return System([openings], [PlaneWave(plates, period)])


def moments(system, solver=Iterative):
    return Solution(solver(system)).moments()[0]


def brute_force_moments(system, rule):
    """The first wave by a dense solve, with one fine rule for all pairs."""
    [(inner, outer)], guide = system.openings, system.ports[0].region
    at, count, size = inner.shape.currents(rule), len(inner.shape.slots), inner.shape.size

    def admittance(face):
        matrix, green = (
            np.zeros((count, size, count, size), complex),
            radial(face.region.singular()),
        )
        for i, j in zip(*np.triu_indices(count, 1), strict=True):
            a, b = at[i : i + 1], at[j : j + 1]
            matrix[i, :, j] = reaction(a, b, green(a, b))[0] / j_omega_mu(FREQUENCY)
        matrix = matrix.reshape(count * size, -1)
        return matrix + matrix.T + block_diag(*face.own)

    k, weights = guide.wavenumber, at.current[:, 0]
    scale = np.sqrt(k / (wavenumber(FREQUENCY) * FREE_IMPEDANCE * guide.depth))
    field = scale * np.exp(-1j * k * at.position.real) * np.sin(inner.shape.slots.angle)[:, None]
    drive, inside, outside = (
        np.einsum("sp,spf->sf", field, weights).ravel(),
        admittance(inner),
        admittance(outer),
    )
    if not inner.shape.thickness:
        voltages = np.linalg.solve(inside + outside, drive)
    else:
        holes = wall_admittance(inner.shape, guide, outer.region)[:, :size]
        own, through = block_diag(*holes[..., :size]), block_diag(*holes[..., size:])
        matrix = np.block([[inside + own, through], [through, outside + own]])
        voltages = np.linalg.solve(matrix, np.r_[drive, 0 * drive])[len(drive) :]
    return np.einsum("spf,sf->s", weights, voltages.reshape(count, -1))


def assert_close(found, exact, share):
    assert np.abs(found - exact).max() < share * np.abs(exact).max()


@pytest.mark.parametrize(
    ("guide", "model", "ends"),
    [
        (GUIDE, "converged", "square"),
        (RadialGuide(9.5e-3, 1.56, 5e-4, 2e-3), "converged", "square"),
        (RadialGuide(1e-3, 3.5, 3.5e-5), "converged", "square"),
        (GUIDE, "sinusoid", "square"),
        (RadialGuide(5e-3, 1.5, 3e-4), "converged", "round"),
    ],
)
def test_both_solvers_equal_brute_force(guide, model, ends):
    slots = scattered(1, 24)
    slots = slots if ends == "square" else replace(slots, width=np.full(len(slots), 6e-4))
    system = under_plane_wave(slots, guide, model, ends)
    exact = brute_force_moments(system, Rule(20, 3))
    assert_close(moments(system), exact, 2e-3)
    assert_close(moments(system, Direct), exact, 2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("gap", [2e-3, 5e-4, 1e-4, 3.1e-5, 2.5e-5])
def test_slots_that_nearly_touch(gap):
    """Side by side, end to end, and as a T."""
    x = [0, 1e-3 + gap, 0, -5.5e-3 - gap]
    slots = Slots.of(x, [0, -2e-3, 0.01 + gap, 1e-3], 0.01, 1e-3, [np.pi / 2] * 3 + [0])
    system = under_plane_wave(slots, GUIDE)
    assert_close(moments(system), brute_force_moments(system, Rule(96, 20)), 5e-3)


@pytest.mark.parametrize("wall", [0, 5e-4])
def test_a_long_row_equals_the_periodic_cell(wall):
    cell, count = Cell(RadialGuide(7.5e-3, 1.56, wall), 12.5e-3), 201
    pair = circular_pair(9.6e-3, 1e-3, 4.7e-3, cell.period)
    row = pair[np.tile([0, 1], count)]
    row = replace(row, y=row.y + cell.period * np.arange(count).repeat(2))
    middle = moments(under_plane_wave(row, cell.guide, period=cell.period)).reshape(count, 2)[
        80:121
    ]
    assert np.abs(middle / solve_row(cell, pair, FREQUENCY).moments()[0] - 1).max() < 0.01


def whole_matrix(system):
    terms = [
        *map(system.local, system.openings),
        *(t for each in system.inside.values() for t in each),
    ]
    terms += [c.terms() for each in system.connections.values() for c in each]
    [matrix] = assemble(system.size, np.arange(system.size)[None], terms)
    for face in system.open_faces:
        at = system.unknowns[face].ravel()
        matrix[np.ix_(at, at)] += mutual_matrix(face).reshape(len(at), -1)
    return matrix


@pytest.mark.parametrize("wall", [0, 1e-3])
def test_condensing_changes_nothing(wall):
    """Three layers of guides, under a wave at the port and currents on every other unknown."""
    array = meshed("centre_fed")
    system = replace(array, form=replace(array.form, thickness=wall)).system(9e9)
    matrix, [[port]], solver = whole_matrix(system), system.driven, Direct(system)
    assert solver.size < system.size - 7 * (wall > 0)
    assert_close(matrix, matrix.T, 1e-7)
    currents = np.random.default_rng(0).normal(0, 1e-3, (system.size, 2)).view(complex)
    currents[port] = 0
    unknowns, leaving = solver.solve(np.array([[0.7j]]), currents)
    assert unknowns[port] == pytest.approx(0.7j)
    currents[port] = -2 * leaving.item()
    assert matrix @ unknowns == pytest.approx(currents, abs=1e-7)


def in_radial_line(shape, port=Cylindrical):
    plates = GUIDE.region(FREQUENCY)
    openings = Openings(Face(plates, shape), Face(HalfSpace(FREQUENCY), shape))
    return System([openings], [port(plates, 0.005, 0.085, "centre", "reflecting")])


def straight(slots):
    return GUIDE.shape(slots, "converged", "square", FREQUENCY)


@pytest.mark.parametrize("solver", [Direct, Iterative])
@pytest.mark.parametrize("name", ["x", "length", "angle"])
def test_one_more_solve_gives_a_derivative_by_any_slot(solver, name):
    """For a cost gᵀx, solve A λ = g with the same solver. Then d(cost) = -λᵀ dA x."""
    slots, step = scattered(2, 10), {"angle": 1e-4}.get(name, 1e-6)
    system = in_radial_line(straight(slots))
    kept, cost = solver(system), np.zeros((system.size, 1), complex)
    cost[system.unknowns[system.openings[0].above][:, 0]] = 1
    forward, adjoint = (
        kept.solve(np.ones((1, 1))).unknowns,
        kept.solve(np.zeros((1, 1)), cost).unknowns,
    )
    change = step * (np.arange(len(slots)) == 3)
    moved = [
        in_radial_line(straight(replace(slots, **{name: getattr(slots, name) + d})))
        for d in (change, -change)
    ]
    more, less = (cost.T @ Solution(Direct(each)).unknowns for each in moved)
    found = -adjoint.T @ (whole_matrix(moved[0]) - whole_matrix(moved[1])) @ forward
    assert found == pytest.approx(more - less, rel=5e-3)


class Mismatched(Cylindrical):
    """The feed behind a lossless step, whose inner wave is an unknown of the port's own."""

    driven = np.array([[False, True]])
    reflects, passes = 0.6, 0.8j

    def network(self, copies, sources):
        """The wave a into the line obeys a = Γ b + T u, and b_u = T b + Γ u leaves the feed."""
        plain, ratio = super().network(copies, sources), self.passes / self.reflects
        matrix = np.pad(plain.matrix, [(0, 0), (0, 1), (0, 1)])
        matrix[0, -2:, -2:] += 2 * np.array(
            [[-1 / self.reflects, ratio], [ratio, self.reflects - self.passes * ratio]]
        )
        return Network(plain.coupling, matrix)


@pytest.mark.parametrize("solver", [Direct, Iterative])
def test_a_port_may_add_unknowns(solver):
    shape = straight(scattered(2, 10))
    bare = Solution(Direct(in_radial_line(shape))).scattering.item()
    found = Solution(solver(in_radial_line(shape, Mismatched))).scattering.item()
    assert found == pytest.approx(0.6 - 0.64 * bare / (1 - 0.6 * bare), abs=2e-3)


class Unlike(HalfSpace):
    """Charges and currents have kernels of their own, as they do under layers."""

    def singular(self, facing=False):
        def kernel(r):
            green = HalfSpace(self.frequency).singular()(r)
            currents = green.xx + 20 * np.exp(-((r / 0.02) ** 2))
            return Potentials(green.scalar, currents, currents, green.wavenumber)

        return kernel

    def distant(self, currents):
        return None


def test_a_region_may_have_two_kernels():
    system = under_plane_wave(slots := scattered(1, 24), GUIDE, outside=Unlike)
    exact = brute_force_moments(system, Rule(20, 3))
    assert np.abs(moments(under_plane_wave(slots, GUIDE)) - exact).max() > 0.1 * np.abs(exact).max()
    assert_close(moments(system), exact, 2e-3)
    assert_close(moments(system, Direct), exact, 2e-3)


def test_two_shapes_in_one_open_region_are_refused_and_not_left_uncoupled():
    plates, space = GUIDE.region(FREQUENCY), HalfSpace(FREQUENCY)
    shapes = [straight(Slots.of(x, 0, 0.01, 1e-3, 1)) for x in (0.02, 0.04)]
    with pytest.raises(NotImplementedError, match="one shape"):
        System([Openings(Face(plates, s), Face(space, s)) for s in shapes], [PlaneWave(plates, 1)])


def test_any_shape_goes_with_any_region():
    """Half rings in a radial line by both solvers, and a pair of them in a guide's broad wall."""
    arcs, centres = [Arc(3e-3, 4e-3, 0.4), Arc(3.2e-3, 4e-3, 2.0)], np.array([0.02, 0.034 + 0.004j])
    system = in_radial_line(Arcs(arcs, centres, 0.0))
    direct, iterative = (Solution(solver(system)) for solver in (Direct, Iterative))
    assert_close(iterative.moments(), direct.moments(), 2e-3)

    shape = Arcs(arcs, centres, 1e-3)
    guide = WR90.region(FREQUENCY, np.array([[0, 0.05]]), np.zeros((1, 2), bool), 8e-3)
    space = HalfSpace(FREQUENCY)
    found = Solution(
        Direct(System([Openings(Face(guide, shape), Face(space, shape))], [TE10(guide)]))
    )
    [s], [radiated] = found.scattering, found.power_into(space, np.array([1, 0j]))
    assert radiated > 0.01
    assert np.sum(np.abs(s[:, 0]) ** 2) + radiated == pytest.approx(1, abs=1e-4)
    assert s[0, 1] == pytest.approx(s[1, 0], abs=1e-9)
