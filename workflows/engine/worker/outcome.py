"""What a task leaves on its worker, and the short report that the driver fetches."""

from collections import Counter, deque
from contextlib import suppress
from dataclasses import dataclass, field

import cloudpickle
from distributed import get_worker

from workflows.engine.output_types import Forms, widened
from workflows.engine.worker.evaluate import Cache
from workflows.errors import InputError
from workflows.loading.inputs import Inputs
from workflows.store.layout import StoreLayout

KEPT_REPORTS = 256  # far more than one worker finishes before the driver asks


@dataclass
class Report:
    """The little that the driver hears of a task."""

    finished: bool = True
    points_done: int = 0  # in its block of `status`
    failed: Counter[str] = field(default_factory=Counter)
    worked: set[str] = field(default_factory=set)  # stages with a point that did not fail
    needs_widening: dict[str, Forms] = field(default_factory=dict)
    calls: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, float] = field(default_factory=dict)
    causes: list[str] = field(default_factory=list)  # of a probe's failures
    imported: set[str] = field(default_factory=set)  # packages that a user's model has loaded
    changed_globals: list[str] = field(default_factory=list)  # by which one call changed another
    printed: dict[str, str] = field(default_factory=dict)  # by the first point that did, by place
    handed: dict[str, tuple[str, int]] = field(default_factory=dict)  # see `Inputs`; by whom

    def widen(self, layout: StoreLayout) -> StoreLayout:
        """A layout that can hold what the task could not write."""
        for stage, forms in self.needs_widening.items():
            layout = widened(layout, stage, forms)
        return layout


@dataclass
class Outcome:
    """A task's result, which stays on its worker.

    Values are pickled by hand, since they may be of a user's classes, which a worker can unpickle
    only after loading the model.
    """

    report: Report
    pickled_values: bytes
    inputs: Inputs | None = None  # that a probe took in, to be recorded with its values

    def __sizeof__(self) -> int:
        return len(self.pickled_values)


_recent: deque[tuple[str, Report]] = deque(maxlen=KEPT_REPORTS)


def outcome_of(report: Report, values: Cache, inputs: Inputs | None = None) -> Outcome:
    """End the running task. Its report is also kept apart, for `recent_report`."""
    try:
        pickled = cloudpickle.dumps(dict(values))
    except Exception as error:
        raise InputError(
            f"a stage returned a value that cannot be sent between workers ({error}). "
            "Return plain data, such as arrays and dataclasses."
        ) from error
    with suppress(ValueError):  # there is no worker
        _recent.append((str(get_worker().get_current_task()), report))
    return Outcome(report, pickled, inputs)


def recent_report(key: str) -> Report:
    """The report of a task that this worker has just finished; `KeyError` if there is none."""
    return dict(_recent.copy())[key]
