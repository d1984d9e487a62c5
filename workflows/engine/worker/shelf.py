"""Where an evaluator finds the values of `Kept` stages, and puts new ones."""

from collections.abc import Callable
from dataclasses import dataclass, field

from workflows.engine.no_value import NoValue, Result
from workflows.errors import InputError
from workflows.json_data import Json
from workflows.model.progress import Listener, listening
from workflows.store.kept import keep, recall
from workflows.store.location import Location


@dataclass(frozen=True)
class Shelf:
    """Values that are `known`, or in a store. Only the run that owns a store adds to it."""

    location: Location | None = None
    known: dict[str, Json] = field(default_factory=dict)
    listener: Listener | None = None

    def value(self, key: str, place: str, compute: Callable[[], Result]) -> Result:
        """The value under a key. A new one is safe in the store before anything uses it."""
        location, listener = self.location, self.listener
        if found := self.known.get(key) or (location and recall(location, key)):
            return found
        if location and not location.token:
            raise InputError(
                f"{location} does not hold this optimised design. Run its study to the end."
            )
        with listening(listener and (lambda news: listener(f"{place}: {news}" if place else news))):
            result = compute()
        if location and not isinstance(result, NoValue):
            keep(location, key, result)
        return result
