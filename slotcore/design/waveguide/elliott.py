"""An offset and a length for each slot of a resonant array, with mutual coupling.

Elliott's two design equations, for slot moments m under the line voltage U, are

    D_n m_n + Σ Z_nm m_m = c_n U        y = -Σ c_n m_n / U = 1

with c and D from the full-wave model of a lone slot and Z through the half space. Each Newton
step on them takes its residual from a solve of the whole array. What they leave out (higher modes
in the guide, the short's near field, odd currents) is therefore designed for too.
"""

from dataclasses import replace

import numpy as np

from slotcore.antennas.guide_limits import greatest_offset, length_range
from slotcore.antennas.guide_slot import natural_length, solve_slots
from slotcore.antennas.linear_array import LinearArray
from slotcore.antennas.rectangular_guide import RectangularGuide
from slotcore.antennas.response import Response
from slotcore.constants import BoolArray, ComplexArray, FloatArray, IntArray
from slotcore.design.waveguide.closed_form import conductances, stevenson
from slotcore.errors import Infeasible
from slotcore.moments.pairs import Face, mutual_matrix
from slotcore.ports.te10 import TE10
from slotcore.shapes.straight import SlotForm

TOLERANCE = 2e-5  # in S11, and in each moment over the largest
MOST_STEPS = 60
PATIENCE = 8  # steps in which the error must fall by a tenth
OFFSET_STEP, LENGTH_STEP = 0.06, 0.03  # the most in one step, of the guide's width and the length
DETUNING = 0.25  # the most that a slot's length may differ from the resonant one


def elliott(
    guide: RectangularGuide,
    form: SlotForm,
    weights: FloatArray,
    frequency: float,
    short_distance: float,
) -> LinearArray:
    """The matched array whose slots radiate in phase, in proportion to `weights`."""
    weights, reach = weights / weights.max(), greatest_offset(guide, form)
    shares = np.minimum(conductances(weights) / stevenson(guide, frequency), 0.8)
    offsets = np.minimum(guide.width / np.pi * np.arcsin(np.sqrt(shares)), max(reach, 0))
    length = natural_length(guide, form, float(offsets.mean()), frequency)
    shortest, longest = length_range(guide, form, frequency)
    limits = max(shortest, (1 - DETUNING) * length), min(longest, (1 + DETUNING) * length)
    array = LinearArray.resonant(guide, form, offsets, length, frequency, short_distance)
    at_wall = np.zeros(len(weights), int)
    history: list[float] = []
    for _ in range(MOST_STEPS):
        response = array.solve(frequency)
        scale = weights @ response.moments / (weights @ weights)
        errors = np.abs(response.moments / scale - weights)
        history.append(max(errors.max(), abs(response.s11)))
        if history[-1] < TOLERANCE:
            return array
        if min(history[-PATIENCE:]) > 0.9 * min(history[:-PATIENCE], default=np.inf):
            break
        y, lengths = _stepped(array, response, weights, scale)
        at_wall += np.abs(y) > 0.9 * reach
        slots = replace(array.slots, y=np.clip(y, -reach, reach), length=np.clip(lengths, *limits))
        array = replace(array, slots=slots)
    raise Infeasible(_failure(at_wall, np.isin(array.slots.length, limits), errors))


def lone_terms(
    guide: RectangularGuide, form: SlotForm, y: FloatArray, lengths: FloatArray, frequency: float
) -> ComplexArray:
    """c and D of each slot, [2, slot]: its coupling and its own admittance, per unit moment."""
    offsets = np.copysign(np.maximum(np.abs(y), 1e-9 * guide.width), y)
    lone = solve_slots(guide, form, offsets, lengths, frequency)
    [port], face, moments = lone.system.ports, lone.outer, lone.moments()[0]
    assert isinstance(port, TE10)
    even = port.overlaps(face.shape.currents(face.shape.coarsest)).mean(axis=-1)
    coupling = np.sum(even * lone.voltages(lone.outer)[0], axis=1) / moments
    line = (1 + lone.scattering[..., 0].sum(axis=1)) / 2  # the mean of U on its two sides
    return np.array([coupling, coupling * line / moments])


def _mutual(array: LinearArray, frequency: float) -> ComplexArray:
    """Z, from the first function alone."""
    face = Face(array.guide.exterior(frequency), array.form.shape(array.slots))
    moments = face.shape.unit_moments[:, 0]
    return mutual_matrix(face, 1)[:, 0, :, 0] / np.outer(moments, moments)


def _stepped(
    array: LinearArray, response: Response, weights: FloatArray, scale: complex
) -> tuple[FloatArray, FloatArray]:
    """Offsets and lengths after one Newton step; the third unknown is the moments' common scale."""
    y, length, count = array.slots.y, array.slots.length, len(weights)
    dy = -np.copysign(1e-4 * array.guide.width, y)  # both inwards, to stay within the limits
    dl = np.copysign(1e-4 * length, length.mean() - length)
    trials = np.concatenate([y, y + dy, y]), np.concatenate([length, length, length + dl])
    terms = lone_terms(array.guide, array.form, *trials, response.frequency).reshape(2, 3, count)
    terms[0] *= (-1.0) ** np.arange(count)  # the line voltage reverses from slot to slot
    (c, own), slopes = terms[:, 0], (terms[:, 1:] - terms[:, :1]) / np.array([dy, dl])

    line = 1 + response.s11
    target, matrix = scale * weights / line, np.diag(own) + _mutual(array, response.frequency)
    change = target - response.moments / line
    by_shape = np.hstack([np.diag(row) for row in slopes[0] - slopes[1] * target])
    by_scale = -np.append(matrix @ target, c @ target)
    jacobian = np.column_stack(
        [np.vstack([by_shape, -(slopes[0] * target).ravel()]), by_scale, 1j * by_scale]
    )
    residual = np.append(matrix @ change, 1 - (1 - response.s11) / line + c @ change)
    step = np.linalg.solve(
        np.vstack([jacobian.real, jacobian.imag]), np.concatenate([residual.real, residual.imag])
    )
    most_y, most_length = OFFSET_STEP * array.guide.width, LENGTH_STEP * length
    return (
        y + np.clip(step[:count], -most_y, most_y),
        length + np.clip(step[count:-2], -most_length, most_length),
    )


def _failure(at_wall: IntArray, stuck: BoolArray, errors: FloatArray) -> str:
    """The reason, from how often each slot met the side wall and whose length is at a limit."""
    if at_wall.any():
        return (
            f"the conductance that slot {np.argmax(at_wall) + 1} needs is out of reach, even at "
            "the side wall. Use more slots or a lower guide"
        )
    return (
        f"no offset and length give slot {np.argmax(stuck if stuck.any() else errors) + 1} its "
        "excitation against the coupling from its neighbours. Use a milder taper"
    )
