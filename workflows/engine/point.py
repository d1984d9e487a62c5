"""Evaluate one point of a study in this process, for its intermediate values."""

from collections.abc import Mapping
from dataclasses import replace

from workflows.engine.graph import Graph
from workflows.engine.no_value import NoValue, Result, as_notes
from workflows.engine.worker.evaluate import Evaluator
from workflows.engine.worker.shelf import Shelf
from workflows.errors import InputError
from workflows.loading.loader import load_model
from workflows.model.declare import ModelValue, Value
from workflows.store.layout import STATES
from workflows.store.location import Location
from workflows.store.notes import notes_in
from workflows.study.study import Study


class Point:
    """A study with each swept parameter pinned. Every stage is run at most once.

    The values of `Kept` stages are those of a `store`, if one is given.
    """

    def __init__(
        self, study: Study, values: Mapping[str, Value], store: Location | None = None
    ) -> None:
        follows = {name: leader for name, leader in study.follows.items() if name not in values}
        self.model = load_model(study.source)
        outputs = None if self.model.open_stage else tuple(self.model.outputs)
        derived = {name: formula for name, formula in study.derived.items() if name not in values}
        study = replace(study, fixed={**study.fixed, **values}, axes=(), outputs=outputs)
        self.study = replace(study, follows=follows, derived=derived)
        self._store, shelf = store, Shelf(store)
        self._evaluator = Evaluator(Graph(self.study, self.model), shelf=shelf)

    def at_frequency(self, frequency: float) -> "Point":
        return Point(self.study, {"frequency": frequency}, self._store)

    def parameter(self, name: str) -> ModelValue:
        return self.study.value_at(name, {})

    def outcome(self, name: str) -> Result:
        """What a stage returns here, or a `NoValue`."""
        return self._evaluator.value_at(self._evaluator.graph.value_nodes[name], {})

    def notes(self) -> list[str]:
        """What the model's checks find here."""
        findings = [as_notes(self.outcome(check)) for check in self._evaluator.graph.checks]
        return list(dict.fromkeys(notes_in(findings)))

    def stage(self, name: str) -> ModelValue:
        """What a stage returns here; `InputError` if the point is infeasible or fails."""
        if isinstance(value := self.outcome(name), NoValue):
            raise InputError(f"this point is {STATES[value.state]}: {value.cause}")
        return value

    def output(self, name: str) -> ModelValue:
        return self.stage(self.model.producer(name))[name]
