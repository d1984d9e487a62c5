"""How far a recomputed output may lie from the stored one, and still be the same result."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Tolerance:
    """The larger of `absolute` and `relative` applies."""

    absolute: float = 0.0
    relative: float = 0.0  # of the value, or of an array's largest
    elementwise: bool = False  # `relative` is of each element of an array
    floor: float = -math.inf  # levels in dB below this all count as this
    period: float = 0.0  # of an angle


ROUNDING = Tolerance(relative=1e-7, elementwise=True)  # for a model whose accuracy is not known
