"""A system solved for a wave at each port in turn, and the powers that follow from it."""

from typing import NamedTuple, Protocol

import numpy as np

from slotcore.constants import ComplexArray, FloatArray
from slotcore.moments.pairs import Face
from slotcore.moments.system import System
from slotcore.regions.region import Region


class State(NamedTuple):
    """The result of some solves."""

    unknowns: ComplexArray  # [unknown, solve]
    leaving: ComplexArray  # b [case, port, solve]


class Solver(Protocol):
    """A factored or preconditioned system. As that is symmetric, it solves the adjoint too."""

    system: System

    def solve(
        self, incident: ComplexArray, currents: ComplexArray | None = None, tolerance: float = ...
    ) -> State:
        """For waves [port, solve] in every case, and further currents [unknown, solve].

        A solver that iterates stops at the `tolerance`.
        """

    def mutual_currents(self, face: Face, voltages: ComplexArray) -> ComplexArray:
        """Y V [slot, function] through a face's open region, less `Face.own`."""


class Solution:
    """S [case, out, in], and what lies behind it."""

    def __init__(self, solver: Solver) -> None:
        self.solver, self.system = solver, solver.system
        self.unknowns, self.scattering = solver.solve(np.eye(self.system.driven.shape[1]) + 0j)

    @property
    def outer(self) -> Face:
        """The upper face of the first openings, which is the one that radiates."""
        return self.system.openings[0].above

    def voltages(self, face: Face) -> ComplexArray:
        """[port, slot, function], rms."""
        return self.unknowns[self.system.unknowns[face]].transpose(2, 0, 1)

    def moments(self) -> ComplexArray:
        """[port, slot]: each outer face's magnetic dipole moment along its slot's angle."""
        return (self.outer.shape.unit_moments * self.voltages(self.outer)).sum(axis=-1)

    def power_into(self, region: Region, drive: ComplexArray) -> FloatArray:
        """Re(V* Y V) [case] under some incident waves: what the slots give to a region.

        For the half space that is the power radiated. An enclosure's is without its port's wave.
        """
        system, unknowns = self.system, self.unknowns @ drive
        currents = np.zeros_like(unknowns)
        for rows, columns, values in system.inside.get(region, ()):
            np.add.at(currents, rows, (values @ unknowns[columns, None])[..., 0])
        for face in system.faces(region):
            voltages = unknowns[at := system.unknowns[face]]
            currents[at] += (face.own @ voltages[..., None])[..., 0]
            if region not in system.inside and not system.apart:
                currents[at] += self.solver.mutual_currents(face, voltages)
        return np.bincount(system.case, (unknowns.conj() * currents).real).astype(float)
