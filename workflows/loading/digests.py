"""Short hashes of bytes, of files, and of code whatever its comments, layout or Python."""

import ast
import hashlib
import os
from functools import lru_cache

MISSING = "missing"
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)
_Syntax = ast.AST | list["_Syntax"] | str | int | None  # a node, or one of its fields


def digest(content: bytes) -> str:
    """A short hash."""
    return hashlib.sha256(content).hexdigest()[:20]


def file_digest(path: str) -> str:
    """Hash of a regular file's bytes, or `MISSING`."""
    try:
        if not os.path.isfile(path):
            return MISSING
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:20]
    except OSError:
        return MISSING


@lru_cache(maxsize=512)
def code_digest(text: str) -> str:
    """Hash of the syntax tree. `ast.dump` and `ast.unparse` both vary with Python's version."""
    words: list[str] = []
    stack: list[_Syntax] = [ast.parse(text)]
    while stack:
        item = stack.pop()
        if isinstance(item, ast.Constant):
            words.append(hex(item.value) if type(item.value) is int else ascii(item.value))
        elif isinstance(item, ast.AST):
            fields = _fields(item)
            words.append(f"{type(item).__name__}({','.join(fields)})")
            stack += fields.values()
        elif isinstance(item, list):
            words.append(f"[{len(item)}]")
            stack += item
        else:
            words.append(ascii(item))
    return digest(" ".join(words).encode())


def _fields(node: ast.AST) -> dict[str, _Syntax]:
    """A node's parts, less docstrings, and less the empty ones, which each new Python adds to."""
    fields = dict(sorted(ast.iter_fields(node)))
    if isinstance(node, _DOCUMENTED) and ast.get_docstring(node) is not None:
        fields["body"] = node.body[1:]
    if isinstance(node, ast.JoinedStr):
        fields["values"] = _merged(node.values)
    return {name: value for name, value in fields.items() if value is not None and value != []}


def _merged(parts: list[ast.expr]) -> list[_Syntax]:
    """An f-string's parts. Pythons differ in how they cut its literal text."""
    merged: list[_Syntax] = [""]
    for part in parts:
        if isinstance(part, ast.Constant):
            merged[-1] = f"{merged[-1]}{part.value!s}"
        else:
            merged += [part, ""]
    return merged
