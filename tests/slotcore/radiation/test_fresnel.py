"""Patterns at a finite range."""

import numpy as np
import pytest

from slotcore import Infeasible
from slotcore.radiation.fresnel import fresnel_field
from slotcore.radiation.pattern import Pattern
from slotcore.radiation.spectrum import Dipoles

RADIUS = 10.0  # wavelengths


def disc():
    x, y = np.mgrid[-RADIUS:RADIUS:0.4, -RADIUS:RADIUS:0.4].reshape(2, -1) + 0.2
    inside = np.hypot(x, y) < RADIUS
    return Pattern(Dipoles(x[inside], y[inside], np.outer([0j, 1], np.ones(inside.sum()))), "x")


def test_far_away_it_is_the_far_field():
    random = np.random.default_rng(0)
    moments = random.normal(size=(2, 30, 2)) @ [1, 1j]
    pattern = Pattern(Dipoles(*random.uniform(-3, 3, (2, 30)), moments), "x")
    theta = np.linspace(-np.pi / 2, np.pi / 2, 150)
    far = pattern.field(np.sin(theta) * np.cos(0.7), np.sin(theta) * np.sin(0.7))
    assert fresnel_field(pattern, theta, 0.7, 1e7) == pytest.approx(far, abs=1e-4)


@pytest.mark.parametrize("fraction", [2, 0.5, 0.25])
def test_on_the_axis_of_a_uniform_disc(fraction):
    """At a range r, the field is sinc(D² / 8λr) of the far one."""
    pattern, distance = disc(), fraction * (2 * RADIUS) ** 2
    found = abs(fresnel_field(pattern, np.zeros(1), 0.0, distance)[0, 0])
    assert found / np.sqrt(pattern.directivity()) == pytest.approx(
        np.sinc(1 / (8 * fraction)), 0.01
    )


def test_a_range_within_the_aperture_is_refused():
    with pytest.raises(Infeasible, match="clear the aperture"):
        fresnel_field(disc(), np.zeros(1), 0.0, RADIUS)
