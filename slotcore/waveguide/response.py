"""What the analysis of an array of longitudinal slots finds at one frequency."""

import numpy as np

from slotcore.antennas.guide_slot import slot_moments
from slotcore.antennas.response import Powers, Response
from slotcore.constants import ComplexArray, wavenumber
from slotcore.radiation.spectrum import Dipoles
from slotcore.shapes.slots import Slots
from slotcore.shapes.straight import SlotForm


def slot_dipoles(form: SlotForm, slots: Slots, voltages: ComplexArray, frequency: float) -> Dipoles:
    """Two lines of dipoles in each slot, which radiate as its voltages [slot, function] do."""
    s, value, _ = form.samples(form.size + 1)
    half, scale = slots.length[:, None] / 2, wavenumber(frequency) / (2 * np.pi)
    x, y, moments = np.broadcast_arrays(
        slots.x[:, None] + half * s,
        slots.y[:, None] + form.spread * np.array([-1, 1])[:, None, None],
        voltages @ value.T * half / 2,
    )
    along = moments.ravel()
    return Dipoles(x.ravel() * scale, y.ravel() * scale, np.array([along, 0 * along]))


def guide_response(
    form: SlotForm,
    slots: Slots,
    voltages: ComplexArray,
    frequency: float,
    scattering: ComplexArray,
    drive: ComplexArray,
    radiated: float,
) -> Response:
    reflected, driven = scattering @ drive, np.tensordot(drive, voltages, 1)
    return Response(
        frequency,
        slots,
        scattering,
        slot_moments(form, slots.length, voltages),
        Powers(radiated, float(np.vdot(reflected, reflected).real)),
        "y",
        drive=drive,
        dipoles=slot_dipoles(form, slots, driven, frequency),
        centre_voltages=driven @ form.basis.shapes(np.array(np.pi / 2))[0],
    )
