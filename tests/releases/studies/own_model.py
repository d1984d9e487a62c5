"""A user's model with a helper, a library and data files. Pythons unparse its text differently."""

import numpy as np
from own_helper import LIGHT_SPEED

from workflows import Infeasible, InputFile


def guide(width, frequency, table: InputFile):
    ratio = LIGHT_SPEED / frequency / (2 * width)
    if ratio >= 1:
        raise Infeasible(f"{'below'} cut-off, by {ratio:.2f}")
    with open("spiral.csv") as file:
        rows = len(file.readlines())
    return {
        "wavelength": 2 * width * ratio / np.sqrt(1 - ratio**2),
        "size": [rows, len(table.name)],
    }
