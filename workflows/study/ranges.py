"""Ranges, expanded in decimal so that their points are the numbers a person would write."""

from decimal import Context, Decimal

from workflows.errors import InputError
from workflows.study.schema import MAX_AXIS
from workflows.study.values import Number


def stepped(start: Number, stop: Number, step: Number) -> list[Number]:
    """From `start` in steps, as far as `stop` and including it if a step lands there."""
    if step == 0 or (stop - start) * step < 0:
        raise InputError("the step never gets from start to stop. Check its size and sign.")
    steps = Decimal(stop - start) / step + Decimal("1e-9")
    if steps >= MAX_AXIS:
        raise InputError(
            f"this range has {steps:.3g} values; the limit is {MAX_AXIS:,}. Has the step a unit?"
        )
    if int(steps) == 0 and stop != start:
        raise InputError("the step is longer than the whole range. Has it a unit?")
    return [start + i * step for i in range(int(steps) + 1)]


def spaced(start: Number, stop: Number, count: int, logarithmic: bool) -> list[Number]:
    """`count` values from `start` to `stop`."""
    start, stop = Decimal(start), Decimal(stop)
    if count == 1:
        if start != stop:
            raise InputError("one value cannot include both start and stop. Raise num.")
        return [start]
    if not logarithmic:
        return [start + (stop - start) * i / (count - 1) for i in range(count)]
    if start * stop <= 0:
        raise InputError("a log range needs a start and a stop of the same sign, and not zero")
    span, rounding = (stop / start).ln(), Context(prec=15)
    inner = [rounding.plus(start * (span * i / (count - 1)).exp()) for i in range(1, count - 1)]
    return [start, *inner, stop]
