"""Far fields for other solvers: TICRA `.cut` and HFSS `.ffd`.

Both use exp(+jωt), as the solvers do, with phases referred to the plate's origin. There is no
field behind an endless plate.
"""

from pathlib import Path

import numpy as np

from slotcore.constants import FREE_IMPEDANCE, ComplexArray, FloatArray
from slotcore.radiation.polarization import Polarization, component
from workflows.exports.antenna import Radiation
from workflows.files import replacing

STEPS = (5.0, 3.0, 2.0, 1.0, 0.5, 0.25, 0.2, 0.1, 0.05)  # degrees; each divides 90


def write_cut(path: Path, radiation: Radiation) -> None:
    """Polar cuts over the whole sphere, scaled so that |E|² is realised gain.

    Components are right and left hand for a circularly polarised antenna, else Ludwig's third.
    """
    theta_step, phi_step = _steps(radiation)
    theta, phi = _angles(-180, 180, theta_step), _angles(0, 180, phi_step)[:-1]
    circular = radiation.pattern.polarization in ("right", "left")
    parts: tuple[Polarization, ...] = ("right", "left") if circular else ("x", "y")
    field = radiation.on_sphere(theta[None], phi[:, None])
    values = np.stack([component(field, part) for part in parts], axis=-1)
    with replacing(path) as draft, draft.open("w", encoding="ascii") as file:
        for azimuth, cut in zip(phi, values, strict=True):
            kind = 2 if circular else 3
            file.write("Field data in cuts\n")
            file.write(f"{theta[0]:.4f} {theta_step:.4f} {len(theta)} {azimuth:.4f} {kind} 1 2\n")
            file.write(_lines(cut))


def write_ffd(path: Path, radiation: Radiation) -> None:
    """r·Eθ and r·Eφ over the whole sphere, in peak volts for 1 W incident."""
    theta_step, phi_step = _steps(radiation)
    theta, phi = _angles(0, 180, theta_step), _angles(0, 360, phi_step)
    volts = np.sqrt(FREE_IMPEDANCE / (2 * np.pi))
    horizontal, vertical = volts * radiation.on_sphere(theta[:, None], phi[None])
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    values = np.stack([horizontal * cos + vertical * sin, vertical * cos - horizontal * sin], -1)
    with replacing(path) as draft, draft.open("w", encoding="ascii") as file:
        file.write(f"0 180 {len(theta)}\n0 360 {len(phi)}\n")
        file.write(f"Frequencies 1\nFrequency {radiation.frequency:.12g}\n")
        file.writelines(map(_lines, values))


def _steps(radiation: Radiation) -> tuple[float, float]:
    """Steps in θ and φ: four samples to a lobe in θ, and in φ one, as the sampling theorem asks."""
    lobe = np.degrees(1 / max(radiation.extent, 1))
    theta = next((step for step in STEPS if step <= min(lobe / 4, 1)), STEPS[-1])
    return theta, next((s for s in STEPS if s <= max(0.9 * lobe, 0.5) and 45 % s == 0), STEPS[-1])


def _angles(first: float, last: float, step: float) -> FloatArray:
    return np.linspace(first, last, round((last - first) / step) + 1)


def _lines(values: ComplexArray) -> str:
    """Re and Im of two components on each line."""
    numbers = np.ascontiguousarray(values).view(float).ravel().tolist()
    return ("%.7E %.7E %.7E %.7E\n" * len(values)) % tuple(numbers)
