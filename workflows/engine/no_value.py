"""What stands in for the value of a point that is infeasible or has failed."""

from dataclasses import dataclass
from typing import Any

from workflows.store.layout import FAILED
from workflows.store.notes import one_line


@dataclass(frozen=True)
class NoValue:
    """Stands in for the value of a point that has none."""

    state: int
    detail: str  # the cause, and then any traceback

    @property
    def cause(self) -> str:
        return self.detail.splitlines()[0]


def failure(cause: str, trace: str = "") -> NoValue:
    """A failed point."""
    return NoValue(FAILED, f"{one_line(cause)}\n{trace}".strip())


def as_notes(finding: Any) -> Any:
    """What a check returned, or a note that it could not be made."""
    if type(finding) is NoValue:
        return f"not checked against what was asked: {finding.cause}"
    return finding
