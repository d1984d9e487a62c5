"""Errors that are the user's to read, and help in wording them."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Bad input or a refusal. The message says where, what and the remedy; nothing was lost."""


class InputWarning(UserWarning):
    """Input that is valid, but may not say what was meant. The message says where, and why."""


class RunStopped(RuntimeError):
    """A run could not go on. What it had finished is in the store."""


class Infeasible(Exception):
    """Raised by a model to say that no such design exists; the message is kept as the reason."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest choice, or else all of them."""
    known = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word.lower(), known, n=1):
        return f'Did you mean "{known[close[0]]}"?'
    return f"Choose from: {', '.join(known.values())}." if known else "There are none."


def require_extra(module: str, extra: str) -> ModuleType:
    """Import a module of an optional feature, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package, command = module.partition(".")[0], f"pip install 'slotsweep[{extra}]'"
        raise InputError(f"this needs {package}. Install it with: {command}") from error
