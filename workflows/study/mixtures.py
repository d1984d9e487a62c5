"""Notice a bare number that seems to lack its neighbours' unit, as in `[1, 2, 3 GHz]`."""

import math
from decimal import Decimal

from workflows.study.values import split_number
from workflows.study.yaml_file import Raw
from workflows.units import convert

CLOSER = 3  # a number is stray if a neighbour's unit brings it this many times closer to them
SPREADS_IN_A_VALUE = 30  # a step or a sigma is compared with values as if this much larger


def stray_bare_number(numbers: list[Raw], spreads: list[Raw], target: str) -> str | None:
    """A warning for the first stray number. `spreads` are steps or sigmas; bare means `target`."""
    if not any(isinstance(raw, str) for raw in (*numbers, *spreads)):
        return None
    given = [(*split_number(raw), False) for raw in numbers]
    given += [(*split_number(raw), True) for raw in spreads]

    def size(number: int | Decimal, unit: str, is_spread: bool) -> float:
        value = abs(float(convert(Decimal(number), unit, target, is_spread)))
        return value * SPREADS_IN_A_VALUE if is_spread else value

    if not (units := list(dict.fromkeys(unit for _, unit, _ in given if unit))):
        return None
    sizes = list(filter(None, (size(number, unit, s) for number, unit, s in given if unit)))
    sizes = sizes or [size(1, unit, False) for unit in units]  # "0 mm" still suggests a scale
    low, high = min(sizes), max(sizes)

    def distance(value: float) -> float:
        return max(low / value, value / high, 1) if value and high else math.inf

    for number, is_spread in ((n, s) for n, unit, s in given if not unit):
        as_bare = distance(size(number, "", is_spread))
        for unit in units:
            if as_bare > CLOSER * distance(size(number, unit, is_spread)):
                return (
                    f"{number} has no unit, so it is {f'{number} {target}'.strip()}, far from the "
                    f'values in {unit}. Did you mean "{number} {unit}"? Give each value its unit.'
                )
    return None
