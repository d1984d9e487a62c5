"""The text of an expression as a tree. Python's parser gives the grammar; nothing is compiled."""

import ast
import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from workflows.errors import InputError
from workflows.units import unit_name

MAX_LENGTH, MAX_NODES = 1000, 400
_SIGNS = {"−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "^": "**"}
_SIGNS |= {"=": "==", "&&": " and ", "||": " or ", "AND": "and", "OR": "or", "NOT": "not"}
_TOKEN = re.compile(
    r"""(?P<text>"[^"]*"|'[^']*')|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)"""
    r"|(?P<name>[^\W\d]\w*)|[<>=!]=|&&|\|\||\S"
)
_WORD = r"°?[^\W\d]+(?:\^-?[1-4]|[234²³](?!\w))?"
_UNIT = re.compile(rf"\s*(%|{_WORD}|°)|\s+1?(/{_WORD})")
_MORE = re.compile(rf"[*/]({_WORD})(?![\w(])")
_KEYWORDS = ("and", "or", "not", "if", "else")


@dataclass(frozen=True)
class Literal:
    number: Decimal
    unit: str
    whole: bool  # as written


@dataclass(frozen=True)
class Syntax:
    """In the tree each number, name and quoted text stands as `_0`, `_1` and so on."""

    tree: ast.expr
    leaves: tuple[Literal | str, ...]
    spellings: tuple[str, ...]

    def leaf(self, node: ast.Name) -> Literal | str:
        return self.leaves[int(node.id[1:])]

    def text(self, node: ast.expr | None = None) -> str:
        """A part or the whole, evenly spaced."""
        return re.sub(
            r"_(\d+)", lambda n: self.spellings[int(n[1])], ast.unparse(node or self.tree)
        )


def words(text: str) -> set[str]:
    """All that could be a parameter's name in an expression."""
    return {token["name"] for token in _TOKEN.finditer(text) if token["name"]}


def parse(text: str, names: Collection[str]) -> Syntax:
    """A word after a number is its unit, and so are any joined to it that are not `names`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"an expression has at most {MAX_LENGTH:,} characters")
    if re.search(r"(?<![\w.])\d+,\d", text):
        raise InputError("write decimals with a point, and put a space after any other comma")
    parts, leaves, spellings, position = [], list[Literal | str](), [], 0
    while token := _TOKEN.search(text, position):
        word, position = _SIGNS.get(token[0], token[0]), token.end()
        if not token.lastgroup or word in _KEYWORDS:
            parts.append(" " * (word in _KEYWORDS) + word + " " * (word in _KEYWORDS))
            continue
        unit, position = _unit(text, position, names) if token["number"] else ("", position)
        parts.append(f" _{len(leaves)} ")
        leaves.append(Literal(Decimal(word), unit, word.isdigit()) if token["number"] else word)
        spellings.append(f"{word} {unit}".strip())
    return Syntax(_tree("".join(parts).strip(), text), tuple(leaves), tuple(spellings))


def _unit(text: str, position: int, names: Collection[str]) -> tuple[str, int]:
    """The unit that starts here, if any, and where it ends."""
    if not (found := _UNIT.match(text, position)):
        return "", position
    unit, end = found[1] or f"1{found[2]}", found.end()
    word = re.match(r"\s*1?/?(\w*)", text[position:])
    name = word[1] if word else ""
    if found[2] and "1/" not in found[0] and (name in names or not unit_name(unit)):
        return "", position  # a division
    if name.lower() in _KEYWORDS:
        return "", position
    if name in names and not found[2]:
        known = unit_name(unit)
        other = f", or {known} for the unit" if known else ""
        raise InputError(f'"{name}" after a number is a parameter. Write * {name}{other}.')
    while (more := _MORE.match(text, end)) and more[1] not in names and more[1] not in ("pi", "c"):
        if not unit_name(unit + more[0]):
            break
        unit, end = unit + more[0], more.end()
    if not unit_name(unit):
        raise InputError(f'"{name or unit}" is not a known unit')
    return unit, end


def _tree(plain: str, text: str) -> ast.expr:
    try:
        tree = ast.parse(plain, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hint = "Check its brackets and signs." if text.strip() else "It is empty."
        raise InputError(f'"{text[:200]}" is not an expression. {hint}') from None
    if sum(isinstance(node, ast.expr) for node in ast.walk(tree)) > MAX_NODES:
        raise InputError(f"an expression has at most {MAX_NODES} terms. Derive its parts first.")
    return tree
