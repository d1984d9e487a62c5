"""Check one value against its parameter's declaration."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path

from workflows.errors import InputError, suggestion
from workflows.model.declare import InputFile, Parameter, Value
from workflows.study.labels import AS_TEXT, is_accident
from workflows.study.yaml_file import Raw, Written, value_of
from workflows.text import read_bytes
from workflows.units import convert, show, si_unit, split_quantity, unit_name

MAX_FILE_BYTES = 64 * 2**20
LIKELY_UNITS = {"m": ("mm", "um"), "Hz": ("GHz", "MHz"), "": ("%",)}
AMBIGUOUS_UNITS = {
    "C": '"degC" or "coulomb"',
    "[umkM]?Nm": '"N m" for a torque',  # to pint, a yarn count
    ".*W/mK": '"W/m/K" or "W/millikelvin"',
}
Number = int | Decimal


@dataclass
class ValueReader:
    """Reads a study's values, and notes the units met on parameters that declare none."""

    directory: Path
    units: dict[str, str] = field(default_factory=dict)

    def value(self, parameter: Parameter, raw: Raw, unit: str = "") -> Value:
        """What the model gets for a value that is no label; `unit` applies to a bare number."""
        if raw is None:
            if parameter.default is None:
                return None
            raise InputError("no value is given")
        if parameter.choices:
            return _choice(parameter, raw)
        if parameter.kind is InputFile:
            return self._file(parameter, str(raw))
        if parameter.kind is bool or _switches_count(parameter, raw):
            if not isinstance(truth := value_of(raw), bool):
                raise InputError(f'"{raw}" is neither true nor false')
            return truth
        if parameter.kind is str and not isinstance(raw, list | dict):
            if unit:
                raise InputError(f'it takes text, so "unit: {unit}" cannot apply. Leave that out.')
            return str(raw)
        return self.in_range(parameter, raw, unit)

    def in_range(self, parameter: Parameter, raw: Raw, unit: str = "") -> int | float:
        """A number of the parameter's type, refused outside its valid range."""
        return checked(parameter, self.number(parameter, raw, unit), _is_bare(raw) and not unit)

    def number(
        self, parameter: Parameter, raw: Raw, unit: str = "", difference: bool = False
    ) -> Number:
        """An exact number in the parameter's unit, whatever its range."""
        number, own_unit = split_number(raw)
        if not (unit := own_unit or unit):
            return number
        if parameter.unit is None:
            self.units.setdefault(parameter.name, _stored_unit(unit))
        return convert(Decimal(number), unit, self.unit_of(parameter), difference)

    def unit_of(self, parameter: Parameter) -> str:
        """The unit in which a parameter's numbers reach the model, as far as it is known."""
        return self.units.get(parameter.name, "") if parameter.unit is None else parameter.unit

    def _file(self, parameter: Parameter, name: str) -> InputFile:
        path = self.directory / Path(name.replace("\\", "/")).expanduser()
        file = InputFile(name, read_bytes(path, MAX_FILE_BYTES))
        try:
            if parameter.check:
                parameter.check(file)
        except ValueError as error:
            raise InputError(str(error)) from error
        return file


def _switches_count(parameter: Parameter, raw: Raw) -> bool:
    """A count whose default is true or false takes those too, and its model gets them as such."""
    truths = isinstance(parameter.default, bool) and isinstance(value_of(raw), bool)
    return parameter.kind is int and truths


def checked(parameter: Parameter, number: Number | float, bare: bool = False) -> int | float:
    """A number of the declared type, refused outside the valid range."""
    if parameter.unsigned:
        number = abs(number)  # type: ignore[assignment]
    value = float(number) + 0.0
    if not math.isfinite(value):
        raise InputError(f"{number} is not a finite number")
    if not _in_range(parameter, value):
        raise InputError(_out_of_range(parameter, value, bare))
    if parameter.kind is int and number != int(number):
        raise InputError(f"{value:g} is not a whole number")
    whole = parameter.kind is int or (parameter.kind is None and isinstance(number, int))
    return int(number) if whole else value


def valid_range(parameter: Parameter) -> str:
    """The values that a parameter takes, in words."""
    low, high = (show(limit, parameter.unit) for limit in (parameter.low, parameter.high))
    if parameter.choices:
        return ", ".join(parameter.choices)
    if parameter.low is None:
        return "" if parameter.high is None else f"{high} or less"
    return f"{low} or more" if parameter.high is None else f"{low} to {high}"


def _in_range(parameter: Parameter, value: float) -> bool:
    too_low = parameter.low is not None and value < parameter.low
    return not too_low and (parameter.high is None or value <= parameter.high)


def _out_of_range(parameter: Parameter, value: float, bare: bool) -> str:
    message = f"{show(value, parameter.unit)} is outside the valid range, {valid_range(parameter)}."
    for unit in LIKELY_UNITS.get(parameter.unit or "", ()) if bare else ():
        fraction = unit != "%" or (parameter.high or math.inf) <= 1
        if fraction and _in_range(
            parameter, float(convert(Decimal(value), unit, parameter.unit or ""))
        ):
            return f'{message} Did you mean "{value:g} {unit}"?'
    return message


def split_number(raw: Raw) -> tuple[Number, str]:
    """The number and the unit, possibly empty, of a value as written."""
    raw = value_of(raw)
    if isinstance(raw, Integral) and not isinstance(raw, bool):
        return int(raw), ""
    if isinstance(raw, Real | Decimal) and not isinstance(raw, bool):
        if not math.isfinite(raw):
            raise InputError(f"{raw} is not a finite number")
        return Decimal(str(raw)), ""
    if isinstance(raw, list | dict):
        raise InputError("expected one value here. Lists and ranges belong under sweep.")
    if found := split_quantity(str(raw)):
        return found
    if re.search(r"\d,\d", str(raw)):
        raise InputError(f'"{raw}" has a comma. Write decimals with a point, and lists in [ ].')
    raise InputError(f'"{raw}" is not a number, or a number with a unit')


def _is_bare(raw: Raw) -> bool:
    return not split_number(raw)[1]


def _stored_unit(unit: str) -> str:
    """The SI unit for a parameter that declares none."""
    name = unit_name(unit)
    if name is None:
        raise InputError(f'"{unit}" is not a known unit')
    for pattern, spellings in AMBIGUOUS_UNITS.items():
        if re.fullmatch(pattern, unit):
            raise InputError(f'"{unit}" may mean two units. Write {spellings}. {AS_TEXT}')
    if is_accident(unit) or (len(unit) == 1 and name.endswith("_constant")):
        raise InputError(f'"{unit}" would be "{name}". Check it, or spell it out. {AS_TEXT}')
    if (target := si_unit(unit)) is None:
        raise InputError(
            f'"{unit}" ({name}) cannot be converted to SI. Use another unit, or a bare number. '
            f"{AS_TEXT}"
        )
    return target


def label(parameter: Parameter, raw: Raw) -> Value:
    """What a parameter of no declared type gets for a value that is not read as a number."""
    if isinstance(raw, Written):
        return raw.value if isinstance(raw.value, bool) else raw.text
    if raw is None and parameter.default is not None:
        raise InputError("no value is given")
    if raw is None or isinstance(raw, str | bool):
        return raw
    raise InputError(f"a {type(raw).__name__} cannot be kept in a store. Use numbers or text.")


def _choice(parameter: Parameter, raw: Raw) -> str:
    def squeezed(text: Raw) -> str:
        return re.sub(r"[\s_\-–−]", "", str(text)).lower()

    for spelling, choice in (
        *zip(parameter.choices, parameter.choices, strict=True),
        *parameter.aliases.items(),
    ):
        if squeezed(spelling) == squeezed(raw):
            return choice
    raise InputError(f'"{raw}" is not a choice. {suggestion(str(raw), parameter.choices)}')
