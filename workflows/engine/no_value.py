"""What stands in for the value of a point that is infeasible or has failed."""

from dataclasses import dataclass
from typing import final

from workflows.model.declare import ModelValue
from workflows.store.layout import FAILED
from workflows.store.notes import one_line


@final
@dataclass(frozen=True)
class NoValue:
    """Stands in for the value of a point that has none."""

    state: int
    detail: str  # the cause, and then any traceback

    @property
    def cause(self) -> str:
        return self.detail.splitlines()[0]


Result = ModelValue | NoValue  # of a stage at one point


def failure(cause: str, trace: str = "") -> NoValue:
    """A failed point."""
    return NoValue(FAILED, f"{one_line(cause)}\n{trace}".strip())


def as_notes(finding: Result) -> ModelValue:
    """What a check returned, or a note that it could not be made."""
    if type(finding) is NoValue:
        return f"not checked against what was asked: {finding.cause}"
    return finding
