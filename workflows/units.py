"""Quantities as people type them, and as they like to read them."""

import re
from decimal import Decimal
from functools import cache
from typing import Any

from workflows.errors import InputError

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_TERM = r"[^\W\d]{1,24}(?:\^?-?[1-4])?"
_QUANTITY = re.compile(rf"({_NUMBER})(?: *(%|/?{_TERM}(?:[ */]{_TERM}){{0,3}})| +1(/{_TERM}))?")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "µ": "u", "μ": "u", "⁻": "-", "¹": "1", "²": "2", "°": "deg", "º": "deg"}
    | {'"': "in", "″": "in", "Ω": "ohm", "\xa0": " ", "\u202f": " ", "\u2009": " "}
)
_SPELLINGS = {
    "mil": "thou",
    "mils": "thou",
    "%": "percent",
    "np/m": "1/m",
    **{unit.lower(): unit for unit in ("Hz", "kHz", "MHz", "GHz", "THz", "mm", "cm", "ohm", "deg")},
}
LEVELS = {unit.lower(): unit for unit in ("dB", "dBi", "dBW", "dBm", "dB/K", "dBHz", "dBW/m2")}
# What an undeclared parameter's quantity is converted to.
SI_UNITS = ("m", "Hz", "1/m", "s", "W", "V", "A", "ohm", "K", "S/m", "F", "H", "kg", "m^2", "m/s")
SCALES = {"m": ("mm", 1e-3), "Hz": ("GHz", 1e9)}


def split_quantity(text: str) -> tuple[Decimal, str] | None:
    """The number and the unit, possibly empty, of text such as `12GHz`; None if it is not one."""
    found = _QUANTITY.fullmatch(" ".join(text.translate(_TYPOGRAPHY).split()))
    return (Decimal(found[1]), found[2] or found[3] or "") if found else None


def convert(number: Decimal, unit: str, target: str) -> Decimal:
    """Convert in decimal, so that one value spelt two ways stays one value."""
    if not unit or unit == target:
        return number
    unit = " ".join(unit.translate(_TYPOGRAPHY).split())
    if unit.lower() in LEVELS or target.lower() in LEVELS:
        return _convert_level(number, LEVELS.get(unit.lower(), unit), target)
    if unit == "mHz":
        raise InputError('"mHz" is millihertz. Did you mean "MHz" or "GHz"?')
    factor = _factor(unit, target)
    if factor is None:
        wanted = f"cannot be converted to {target}" if target else "is not wanted on a plain number"
        raise InputError(f'the unit "{unit}" {wanted}')
    return number * factor


def si_unit(unit: str) -> str | None:
    """The stored unit for a quantity of an undeclared parameter; None if `unit` is no unit."""
    if unit.lower() in LEVELS:
        return LEVELS[unit.lower()]
    return next((t for t in ("", "degree", *SI_UNITS) if _factor(unit, t) is not None), None)


def engineering_unit(unit: str) -> tuple[str, float]:
    """The unit in which to show values stored in `unit`, and its size: mm for m, GHz for Hz."""
    return SCALES.get(unit, ("" if unit == "1" else unit, 1.0))


def show(value: Any, unit: str | None = "", digits: int = 6) -> str:
    """A value with its unit, as a study file would take it."""
    if isinstance(value, bool | str) or not isinstance(value, int | float | complex):
        return str(getattr(value, "name", value))
    name, size = engineering_unit(unit or "")
    if unit == "m" and abs(value) >= 2:
        name, size = "m", 1.0
    if unit == "Hz" and abs(value) < 1e9:
        name, size = ("MHz", 1e6) if abs(value) >= 1e5 else ("Hz", 1.0)
    return f"{value / size:.{digits}g} {name}".strip()


def _convert_level(number: Decimal, unit: str, target: str) -> Decimal:
    if unit == target or {unit, target} == {"dB", "dBi"}:
        return number
    if {unit, target} == {"dBm", "dBW"}:
        return number + (30 if target == "dBm" else -30)
    raise InputError(f'the unit "{unit}" cannot be converted to {target or "a plain number"}')


@cache
def _factor(unit: str, target: str) -> Decimal | None:
    if not re.fullmatch(rf"%|1?/?{_TERM}(?:[ */]{_TERM}){{0,3}}", unit):
        return None
    registry = _registry()
    try:
        one, goal = (registry.Quantity(Decimal(1), _for_pint(name)) for name in (unit, target))
        # To pint an angle is a plain number; only like root units may be converted here.
        if one.to_root_units().units != goal.to_root_units().units or (0 * one).to(goal.units).m:
            return None
        return Decimal(f"{one.to(goal.units).magnitude:.20g}")
    except Exception:  # pint reports unknown units in many ways
        return None


def _for_pint(unit: str) -> str:
    unit = _SPELLINGS.get(unit.lower(), unit)
    unit = re.sub(r"(?<=[^\W\d])\^?(-?[1-4])", r"**\1", unit)
    return "1" + unit if unit.startswith("/") else unit


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Decimal)
