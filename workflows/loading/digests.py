"""Short hashes of bytes, of files, and of code whatever its comments, layout or Python."""

import ast
import hashlib
import os
from functools import lru_cache

MISSING = "missing"
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)
_EMPTY: tuple[object, ...] = (None, [])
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


@lru_cache(maxsize=1)
def syntax_tree(text: str) -> ast.Module:
    """Parsed once for all who read it in turn; none may change it."""
    return ast.parse(text)


@lru_cache(maxsize=512)
def code_digest(text: str, without_main: bool = False) -> str:
    """Hash of the syntax tree. `ast.dump` and `ast.unparse` both vary with Python's version."""
    words: list[str] = []
    stack: list[_Syntax] = [_as_imported(syntax_tree(text), without_main)]
    while stack:
        item = stack.pop()
        if isinstance(item, list):
            words.append(f"[{len(item)}]")
            stack += item
        elif not isinstance(item, ast.AST):
            words.append(ascii(item))
        elif type(item) is ast.Name:  # a third of all nodes, so spelt out at once
            words.append(f"Name(ctx,id) {item.id!a} {type(item.ctx).__name__}()")
        elif type(item) is ast.Constant:
            words.append(hex(item.value) if type(item.value) is int else ascii(item.value))
        else:
            fields = _fields(item)
            words.append(f"{type(item).__name__}({','.join(fields)})")
            stack += fields.values()
    return digest(" ".join(words).encode())


def is_main_guard(node: ast.stmt) -> bool:
    plain = isinstance(node, ast.If) and not node.orelse and ast.unparse(node.test)
    return plain in ("__name__ == '__main__'", "'__main__' == __name__")


def _as_imported(tree: ast.Module, without_main: bool) -> ast.Module:
    """Less what runs only as a script."""
    body = [node for node in tree.body if not is_main_guard(node)]
    if without_main and len(body) < len(tree.body):
        rest = [n for n in body if not (isinstance(n, ast.FunctionDef) and n.name == "main")]
        fields = (vars(node) for statement in rest for node in ast.walk(statement))
        if not any("main" in (each.get("id"), each.get("value")) for each in fields):
            body = rest
    return ast.Module(body, [])


def _fields(node: ast.AST) -> dict[str, _Syntax]:
    """A node's parts, less docstrings, and less the empty ones, which each new Python adds to."""
    parts = vars(node)
    if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
        parts = parts | {"body": node.body[1:]}
    elif isinstance(node, ast.JoinedStr):
        parts = parts | {"values": _merged(node.values)}
    return {name: parts[name] for name in sorted(node._fields) if parts[name] not in _EMPTY}


def _merged(parts: list[ast.expr]) -> list[_Syntax]:
    """An f-string's parts. Pythons differ in how they cut its literal text."""
    merged: list[_Syntax] = [""]
    for part in parts:
        if isinstance(part, ast.Constant):
            merged[-1] = f"{merged[-1]}{part.value!s}"
        else:
            merged += [part, ""]
    return merged
