"""YAML 1.2 as plain data, with exact decimals and the line of every value."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from workflows.errors import InputError, InputWarning, suggestion
from workflows.text import decode, read_bytes

MAX_BYTES = 4 * 2**20
MAX_VALUES = 500_000  # after aliases are expanded
MAX_DEPTH = 20

Key = tuple[str | int, ...]
Spec = TypeVar("Spec", bound=BaseModel)
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]{1,4})?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


class LocatedError(InputError):
    """An error that already names its file and line."""


@dataclass(frozen=True)
class Written:
    """A number, true or false, with its spelling, which a text parameter gets instead."""

    value: int | Decimal | bool
    text: str

    def __str__(self) -> str:
        return self.text


# A part of a study before it is checked, as a file or a caller in Python gives it.
Raw = bool | int | float | Decimal | str | Written | list["Raw"] | dict[str, "Raw"] | None


def value_of(raw: Raw) -> Raw:
    """A value without its spelling."""
    return raw.value if isinstance(raw, Written) else raw


@dataclass
class Document:
    """Data, and where each part of it came from."""

    name: str
    data: Raw = None
    places: dict[Key, str] = field(default_factory=dict)
    spellings: bool = False  # whether numbers, true and false are `Written`

    def place(self, key: Key) -> str:
        """The nearest known line."""
        known = (key[:n] for n in range(len(key), -1, -1))
        return next((self.places[k] for k in known if k in self.places), self.name)

    def error(self, key: Key, message: str) -> LocatedError:
        """An error that names the place and the last name in `key`."""
        label = next((f"{part}: " for part in reversed(key) if isinstance(part, str)), "")
        text = re.sub(r"(\S{150})\S{20,}", r"\1...", label + message)
        text = text if len(text) < 2000 else f"{text[:300]} ... {text[-300:]}"
        return LocatedError(f"{self.place(key)}: {text}")

    def warn(self, key: Key, message: str) -> None:
        """Issue an `InputWarning`, located as an error is."""
        warnings.warn(str(self.error(key, message)), InputWarning, stacklevel=2)

    @contextmanager
    def at(self, *key: str | int, label: str | None = None) -> Iterator[None]:
        """Give the errors raised inside the place of `key`."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error((*key, label) if label else key, str(error)) from error

    def validate(self, spec: type[Spec], data: Raw, *key: str | int) -> Spec:
        """Check a mapping's keys and types."""
        if not isinstance(data, dict):
            raise self.error(key, f"expected keys such as {', '.join(list(spec.model_fields)[:3])}")
        try:
            return spec.model_validate({name: value_of(item) for name, item in data.items()})
        except ValidationError as error:
            first = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
        where = (*key, *first["loc"])
        if first["type"] == "extra_forbidden":
            raise self.error(where, f"unknown key. {suggestion(str(where[-1]), spec.model_fields)}")
        if first["type"] == "missing":
            raise self.error(key, f'"{where[-1]}" is missing')
        message = first["msg"].removeprefix("Value error, ")
        raise self.error(where, message.replace("Input should be", "expected"))


def read_yaml(path: Path, spellings: bool = False) -> Document:
    """Read a file."""
    return parse_yaml(decode(read_bytes(path, MAX_BYTES), str(path)), str(path), spellings)


def parse_yaml(text: str, name: str, spellings: bool = False) -> Document:
    """Parse text. Tags are not acted on; `no` is text and `010` is ten."""
    text = text.replace("\xa0", " ").replace("\u202f", " ")
    try:
        root = YAML(typ="base", pure=True).compose(_bounded(text, name))
    except MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = f"not valid YAML: {error.problem}"
        if "\\t" in problem:
            problem = "YAML does not allow tabs here. Use spaces"
        raise InputError(f"{name}:{line}: {problem}.") from error
    except YAMLError as error:
        raise InputError(f"{name}: not valid YAML: {' '.join(str(error).split())}") from error
    except RecursionError:
        raise InputError(f"{name}: nested more than {MAX_DEPTH} deep") from None
    document = Document(name, spellings=spellings)
    document.data = None if root is None else _convert(root, (), document)
    return document


def _bounded(text: str, name: str) -> str:
    """Refuse at once what the parser would take long to find too large or too deep."""
    if text.count(",") + text.count("\n") > MAX_VALUES:
        raise InputError(f"{name}: more than {MAX_VALUES:,} values or lines. Use ranges.")
    if found := re.search(r"[\[{]" * (MAX_DEPTH + 1), text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"{name}:{line}: nested more than {MAX_DEPTH} deep")
    return text


def _convert(node: Node, key: Key, document: Document) -> Raw:
    document.places.setdefault(key, f"{document.name}:{node.start_mark.line + 1}")
    if len(key) > MAX_DEPTH:
        raise document.error(key, f"nested more than {MAX_DEPTH} deep")
    if len(document.places) > MAX_VALUES:
        raise document.error(key[:2], f"more than {MAX_VALUES:,} values. Use ranges.")
    if isinstance(node, SequenceNode):
        return _sequence(node, key, document)
    if isinstance(node, MappingNode):
        return _mapping(node, key, document)
    value = _scalar(node)
    if document.spellings and isinstance(value, int | Decimal):
        return Written(value, node.value)
    return value


def _sequence(node: SequenceNode, key: Key, document: Document) -> list[Raw]:
    _refuse_decimal_commas(node, key, document)
    result = []
    for i, item in enumerate(node.value):
        result.append(_convert(item, (*key, i), document))
    return result


def _mapping(node: MappingNode, key: Key, document: Document) -> dict[str, Raw]:
    result: dict[str, Raw] = {}
    for name_node, value in node.value:
        if not isinstance(name_node, ScalarNode):
            raise document.error(key, "a key must be a name")
        name = name_node.value
        document.places[(*key, name)] = f"{document.name}:{name_node.start_mark.line + 1}"
        if name in result:
            raise document.error((*key, name), "given twice. Remove one.")
        if node.flow_style and name[:1].isdigit() and value.value == "":
            raise document.error(key, f'stray "{name}" after a comma. Write decimals with a point.')
        result[name] = _convert(value, (*key, name), document)
    merged = result.pop("<<", {})
    for base in merged if isinstance(merged, list) else [merged]:
        if not isinstance(base, dict):
            raise document.error((*key, "<<"), "only a mapping can be merged")
        result = base | result
    return result


def _scalar(node: Node) -> Raw:
    text = node.value
    if getattr(node, "style", None) or (str(node.tag).endswith(":str") and node.ctag.handle):
        return text
    return plain_value(text)


def plain_value(text: str) -> Raw:
    """What a value that has no quotes stands for."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return Decimal(text)
    if text in (text.lower(), text.upper(), text.capitalize()):
        return _WORDS.get(text.lower(), text)
    return text


def _refuse_decimal_commas(node: SequenceNode, key: Key, document: Document) -> None:
    """`[1,5, 1,7]` is valid YAML for four numbers, but hardly what was meant."""
    pairs = list(pairwise(node.value))
    tight = [b.start_mark.index - a.end_mark.index == 1 for a, b in pairs]
    if not node.flow_style or not all(isinstance(item, ScalarNode) for item in node.value):
        return
    for (a, b), touching in zip(pairs, tight, strict=True):
        joined = touching and re.search(r"(^|[; ])[-+−]?\d+$", a.value) and b.value[:1].isdigit()
        alone = not all(tight) or ";" in b.value or re.match(r"0\d", b.value)
        if joined and (alone or (len(pairs) == 1 and not _DECIMAL.fullmatch(b.value))):
            raise document.error(
                key,
                f'"{a.value},{b.value}" looks like a decimal comma. '
                "Write decimals with a point, and put a space after each comma between values.",
            )
