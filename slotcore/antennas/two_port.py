"""Equivalent circuits of one slot in a guide, from its S [out, in]; Ghafoorzadeh (2009), §4."""

import numpy as np

from slotcore.constants import ComplexArray


def centred_reflection(s: ComplexArray) -> complex:
    """The reflection at the phase centre, where both ports' reflections have one phase.

    Such planes are a quarter wave apart; at this one the slot is a shunt of positive conductance.
    """
    return complex(-np.sqrt(s[0, 0] * s[1, 1]))


def phase_centre(s: ComplexArray, beta: float) -> float:
    """Its x, from the plane to which S is referred."""
    return float(-np.angle(s[0, 0] / centred_reflection(s)) / (2 * beta))


def shunt_admittance(s11: complex) -> complex:
    """Of the shunt element with this reflection, over the guide's."""
    return -2 * s11 / (1 + s11)


def t_network(s: ComplexArray) -> tuple[complex, complex]:
    """Each series impedance, and the shunt admittance, of the symmetric T at the phase centre."""
    s11, s21 = centred_reflection(s), complex(s[1, 0])
    return (1 + s11 - s21) / (1 - s11 + s21), ((1 - s11) ** 2 - s21**2) / (2 * s21)
