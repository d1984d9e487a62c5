"""Tell labels from quantities, for a parameter whose type is not declared."""

import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real

from workflows.model.declare import Parameter, Value
from workflows.study.yaml_file import Raw, Written, value_of
from workflows.units import si_unit, split_quantity, unit_name

AS_TEXT = 'For text, annotate the parameter as "str".'
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)")
_ONE_LETTER = re.compile(r"[\d.]+[A-Za-z](-?\d)?")  # 2d, 5G, 1s2, 3V
_ONE_LETTER_UNIT = re.compile(r"[\d.]+([VWK]|m(-?\d)?)|[\d.]{2,}[shg]")
_SI_CAPITAL = re.compile(r"([\d.]+)([ACFHJNST])")
# With a prefix these spell words and miscased units: pins, cats, 3ph, 5 ma, 10 nh.
_PREFIXED_BY_ACCIDENT = re.compile(r".{3,}(year|day|hour|barn|inch|technical_atmosphere)")


def find(parameter: Parameter, items: Sequence[Raw]) -> list[bool]:
    """Which of a list's values are not numbers."""
    if _default_is_label(parameter):
        return [isinstance(item, Written) or not _is_number(item) for item in items]
    short = [isinstance(item, str) and bool(_ONE_LETTER.fullmatch(item)) for item in items]
    if not any(short):
        return [not _is_numeric(item) for item in items]
    # One letter is a unit only if some value is surely a number, and all are of one dimension.
    pairs = list(zip(items, short, strict=True))
    sure = any(_ONE_LETTER_UNIT.fullmatch(str(v)) if s else _is_numeric(v) for v, s in pairs)
    are_units = sure and all(_is_numeric(v) for v, s in pairs if s) and units_agree(items)
    return [not (are_units if s else _is_numeric(v)) for v, s in pairs]


def doubt(parameter: Parameter, values: list[Value]) -> str | None:
    """A warning if labels may well be quantities, as `[1A, 2A]` may and `[1A, 1B]` may not."""
    found = [_SI_CAPITAL.fullmatch(v) if isinstance(v, str) else None for v in values]
    letters = {match[2] if match else None for match in found}
    if _default_is_label(parameter) or len(letters) != 1 or not (first := found[0]):
        return None
    return f'"{first[0]}" is read as text. For a quantity, write "{first[1]} {first[2]}". {AS_TEXT}'


def units_agree(items: Sequence[Raw]) -> bool:
    """Whether all the values that end in a unit have one dimension."""
    quantities = (split_quantity(item) for item in items if isinstance(item, str))
    return len({si_unit(q[1]) for q in quantities if q and q[1] and unit_name(q[1])}) <= 1


def is_accident(unit: str) -> bool:
    """Whether a short word is a unit only by an unlikely prefix, as `nh` is a nanohour."""
    short = re.fullmatch(r"[A-Za-z](a|at|b|d|h|in)s?\d?", unit) and unit != "uin"
    return bool(short and _PREFIXED_BY_ACCIDENT.match(unit_name(unit) or ""))


def _default_is_label(parameter: Parameter) -> bool:
    """Whether the default is text such as "2d" or "007". "auto" and "50 ohm" are not."""
    if not isinstance(default := parameter.default, str) or not default[:1].isdigit():
        return False
    return find(Parameter(parameter.name), [default])[0]


def _is_number(raw: Raw) -> bool:
    raw = value_of(raw)
    return isinstance(raw, Real | Decimal) and not isinstance(raw, bool)


def _is_numeric(raw: Raw) -> bool:
    """Whether a value is a number, or text that ends in a unit."""
    if not isinstance(raw, str):
        return _is_number(raw)
    if (found := split_quantity(raw)) is None or _ORDINAL.fullmatch(raw):
        return False
    if not (unit := found[1]):
        return raw[0] in "−–"  # YAML takes a typographic minus for text
    if is_accident(unit) and (unit.endswith("s") or " " not in raw):
        return False
    return unit_name(unit) is not None
